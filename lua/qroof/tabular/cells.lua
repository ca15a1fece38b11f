-- The values that a table's cells hold, and their text.
local decimal = require "qroof.display.decimal"
local matrix = require "qroof.native.matrix"

local cells = {}

-- The values that are written as words.
cells.WORDS = { ["true"] = true, ["false"] = false, nan = 0 / 0, inf = math.huge, ["-inf"] = -math.huge }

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
