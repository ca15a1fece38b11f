-- The cells of a sweep's table: how a function's answer becomes cells, and a cell becomes text.
local check = require "qroof.check"
local decimal = require "qroof.files.decimal"
local matrix = require "qroof.native.matrix"
local is_result = require("qroof.files.results").is_result

local cells = {}

-- The fields of a result that a row has, but that a table shows only when asked.
local DETAILS = { "gap", "unit", "seed", "repaired" }

---@param value any
---@return boolean
function cells.is_scalar(value)
  local kind = type(value)
  return kind == "number" or kind == "string" or kind == "boolean"
end

-- A real 1x1 matrix as its number, and anything else as it is.
---@param value any
---@return any
function cells.unwrap(value)
  if matrix.is_matrix(value) and #value == 1 then
    local real, imaginary = string.unpack("dd", matrix.to_bytes(value))
    return imaginary == 0 and real or value
  end
  return value
end

-- The keys that are numbers, in order, then those that are strings.
---@param map table
---@return (number|string)[]
function cells.sorted_keys(map)
  local numbers, strings = {}, {}
  for key in next, map do
    if type(key) == "number" or type(key) == "string" then
      table.insert(type(key) == "number" and numbers or strings, key)
    end
  end
  table.sort(numbers)
  table.sort(strings)
  return table.move(strings, 1, #strings, #numbers + 1, numbers)
end

-- A result always brings `converged` along, so that no table shows an unfinished search as a finished one.
---@param row table
---@param name string
---@param value any
---@return nil
local function put(row, name, value)
  if is_result(value) then
    local prefix = name == "value" and "" or name .. "_"
    row[name] = value.value
    row[prefix .. "converged"], row[prefix .. "lower_bound"] = value.converged, value.lower_bound
    if value.interval then
      row[prefix .. "interval_low"], row[prefix .. "interval_high"] = value.interval[1], value.interval[2]
      row[prefix .. "proven"] = value.proven
    end
  elseif cells.is_scalar(value) then
    row[name] = value
  else
    error(("'%s' is %s, but a cell holds a real number, a string, a boolean or a result"):format(
      name, check.describe(value)), 0)
  end
end

-- A detail gives way to a parameter or a value of its name: beside a parameter `gap`, it is `value_gap`.
---@param answers table<string, any>
---@param row table
---@param point table
---@return table<string, number|string>
local function details_of(answers, row, point)
  local details = {}
  for name, value in pairs(answers) do
    for _, field in ipairs(is_result(value) and DETAILS or {}) do
      details[name == "value" and row[field] == nil and point[field] == nil and field or name .. "_" .. field] =
        value[field]
    end
  end
  return details
end

-- Raises an error if the answer does not fit in a row beside the point's parameters.
---@param answer any what the swept function returned
---@param point table
---@return table<string, number|string|boolean> cells
---@return table<string, number|string> details
function cells.from_answer(answer, point)
  if answer == nil then
    error("the function returned nothing; return {} to leave a point empty", 0)
  end
  local row, answers = {}, type(answer) == "table" and not is_result(answer) and answer or { value = answer }
  for name, value in pairs(answers) do
    if type(name) ~= "string" then
      error("the function returned a list; name its values, as in { upper = a, lower = b }", 0)
    end
    put(row, name, cells.unwrap(value))
  end
  for name, value in pairs(row) do
    if name == "error" then
      error("a value cannot be named 'error', the column that tells why a point failed", 0)
    elseif point[name] ~= nil and point[name] ~= value then
      error(("'%s' names both a parameter and a value"):format(name), 0)
    end
  end
  return row, details_of(answers, row, point)
end

-- Text that reads back as the same number.
---@param number number
---@return string
function cells.exact(number)
  return number ~= number and "nan" or decimal.format(number)
end

-- A number with a decimal point, whatever locale an embedding program has chosen.
---@param format string
---@param number number
---@return string
function cells.numeral(format, number)
  return (format:format(number):gsub("[^%w+-]+", "."))
end

-- A short text for any cell. Parameters may be lists, measures or matrices.
---@param value any
---@return string
function cells.label(value)
  if math.type(value) == "float" then
    return value ~= value and "nan" or cells.numeral("%.10g", value)
  elseif value == nil or cells.is_scalar(value) then
    return value == nil and "" or tostring(value)
  elseif matrix.is_matrix(value) then
    return ("%dx%d matrix"):format(value.rows, value.columns)
  elseif type(value) ~= "table" then
    return type(value)
  end
  local parts = {}
  for place, item in ipairs(value) do
    parts[place] = cells.is_scalar(item) and cells.label(item) or "..."
  end
  local name = rawget(value, "name")
  return type(name) == "string" and name or "{" .. table.concat(parts, ", ") .. "}"
end

return cells
