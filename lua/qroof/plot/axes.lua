-- The axes of a figure: their labels, scales and the extent of the data along them.
local check = require "qroof.check"

local axes = {}

---@class Axis
---@field label string?
---@field logarithmic boolean
---@field range number[]? as the user gave it
---@field least number
---@field most number
---@field in_range boolean some value lies within the range
---@field dropped integer values that a logarithmic scale cannot show

local NAMES = { "x", "y", "z" }
local AXIS_OF = { x = "x", y = "y", low = "y", high = "y", z = "z" }
axes.of_coordinate = AXIS_OF

---@param name string
---@param options table
---@param figure Figure
---@return Axis
local function new_axis(name, options, figure)
  local range, logarithmic = options[name .. "_range"], (options.log or ""):find(name, 1, true) ~= nil
  if range and not (type(range[1]) == "number" and type(range[2]) == "number" and #range == 2
    and range[1] < range[2] and range[2] - range[1] < math.huge) then
    check.fail("q.plot: %s_range must be two finite numbers, the smaller first", name)
  elseif range and logarithmic and range[1] <= 0 then
    check.fail("q.plot: %s_range must be positive on a logarithmic axis", name)
  end
  local label = options[name .. "_label"] or figure.names[name][1] and table.concat(figure.names[name], ", ") or name
  return { label = label, logarithmic = logarithmic, range = range, least = math.huge, most = -math.huge, dropped = 0 }
end

-- Returns the value, or NaN if the axis cannot show it.
---@param axis Axis
---@param value number
---@return number
local function admit(axis, value)
  if value - value ~= 0 then
    return 0 / 0
  elseif axis.logarithmic and value <= 0 then
    axis.dropped = axis.dropped + 1
    return 0 / 0
  end
  axis.in_range = axis.in_range or not axis.range or value >= axis.range[1] and value <= axis.range[2]
  axis.least, axis.most = math.min(axis.least, value), math.max(axis.most, value)
  return value
end

-- Also blanks, in the figure's layers, the values that cannot be shown.
---@param figure Figure
---@param options table
---@return { x: Axis, y: Axis, z: Axis }
function axes.measure(figure, options)
  if options.log and not options.log:find("^x?y?z?$") then
    check.fail("q.plot: log names the logarithmic axes, such as \"y\" or \"xy\", not '%s'", options.log)
  end
  local all = {}
  for _, name in ipairs(NAMES) do
    all[name] = new_axis(name, options, figure)
  end
  for _, layer in ipairs(figure.layers) do
    for place, coordinate in ipairs(layer.coordinates) do
      for _, point in ipairs(layer.points) do
        point[place] = admit(all[AXIS_OF[coordinate]], point[place])
      end
    end
  end
  for _, name in ipairs(NAMES) do
    if all[name].dropped > 0 then
      check.warn("q.plot: the logarithmic %s axis leaves out values that are not positive (%d)", name,
        all[name].dropped)
    end
  end
  return all
end

-- The name of an axis that the figure uses, but that would show nothing.
---@param figure Figure
---@param all { x: Axis, y: Axis, z: Axis }
---@return string?
function axes.empty(figure, all)
  for _, layer in ipairs(figure.layers) do
    if layer.kind == "heatmap" and all.z.least > all.z.most then
      return "z"
    end
  end
  return not all.x.in_range and "x" or all.y.least > all.y.most and "y" or nil
end

return axes
