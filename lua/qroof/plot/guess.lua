-- The series that suit a sweep's table, when the user names none.
local cells = require "qroof.tabular.cells"
local check = require "qroof.check"

local MOST_CURVES_GUESSED = 8

-- The parameters that take several values, the one with most first.
---@param rows SweepTable
---@return { name: string, count: integer, numeric: boolean }[]
local function varying_parameters(rows)
  local varying = {}
  for _, name in ipairs(rows.parameters) do
    local parameter, seen = { name = name, count = 0, numeric = true }, {}
    for _, row in ipairs(rows) do
      local label = cells.label(row[name])
      parameter.count, seen[label] = parameter.count + (seen[label] and 0 or 1), true
      parameter.numeric = parameter.numeric and type(row[name]) == "number"
    end
    varying[#varying + 1] = parameter.count > 1 and parameter or nil
  end
  if #varying == 2 and varying[2].numeric and (varying[2].count > varying[1].count or not varying[1].numeric)
    and not (varying[1].numeric and varying[1].count > MOST_CURVES_GUESSED) then
    return { varying[2], varying[1] }
  end
  return varying
end

--- The columns of a value's error bars, if the table has them under the names that a sweep gives to the ends of
--- q.confidence or of a proven interval.
---@param rows SweepTable
---@param name string
---@return string? low
---@return string? high
---@return string? style
local function bar_columns(rows, name)
  local prefix, has = name == "value" and "" or name .. "_", {}
  for _, column in ipairs(rows.columns) do
    has[column] = true
  end
  if has[prefix .. "low"] and has[prefix .. "high"] and has[prefix .. "converged"] then
    return prefix .. "low", prefix .. "high"
  elseif has[prefix .. "interval_low"] and has[prefix .. "interval_high"] and has[prefix .. "proven"] then
    return prefix .. "interval_low", prefix .. "interval_high", "line_and_points"
  end
end

---@param rows SweepTable
---@param x string
---@param y string
---@param by string?
---@return table
local function curve(rows, x, y, by)
  local low, high, style = bar_columns(rows, y)
  return { data = rows, x = x, y = y, low = low, high = high, by = by, style = style }
end

---@param rows SweepTable
---@return string[]
local function numeric_values(rows)
  local names, is_bar = {}, {}
  for _, name in ipairs(rows.columns) do
    local low, high = bar_columns(rows, name)
    if low then
      is_bar[low], is_bar[high] = true, true
    end
  end
  for place = #rows.parameters + 1, #rows.columns do
    for _, row in ipairs(rows) do
      if type(row[rows.columns[place]]) == "number" and not is_bar[rows.columns[place]] then
        names[#names + 1] = rows.columns[place]
        break
      end
    end
  end
  return names
end

-- One parameter gives a curve for each value; two give a family of curves or, if both take many values, a heatmap.
---@param rows SweepTable
---@return table[]
return function(rows)
  local varying, values = varying_parameters(rows), numeric_values(rows)
  if #values == 0 or #varying == 0 or #varying > 2 or not varying[1].numeric then
    check.fail("q.plot: say which columns to draw, as in q.plot { data = t, x = \"p\", y = \"value\" }; the table "
      .. "has %s", table.concat(rows.columns, ", "))
  end
  local x, other = varying[1].name, varying[2]
  if other and other.numeric and other.count > MOST_CURVES_GUESSED then
    return { { data = rows, x = x, y = other.name, z = values[1] } }
  elseif other then
    return { curve(rows, x, values[1], other.name) }
  end
  local list = {}
  for place, name in ipairs(values) do
    list[place] = curve(rows, x, name)
  end
  return list
end
