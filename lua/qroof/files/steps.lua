-- The ways in which an array may lay out a state. A layout is a sequence of these steps. Each gives another array, or a
-- list of arrays, or nothing if the shape does not allow it.
local array = require "qroof.files.array"
local limits = require "qroof.files.limits"

---@class Step
---@field name string
---@field says string
---@field is_option boolean whether an option of its own asks for it
---@field apply fun(source: Array): Array|Array[]|false|nil

local steps = {}

---@param name string
---@param says string
---@param apply fun(source: Array): Array|Array[]|false|nil
local function define(name, says, apply)
  steps[name] = { name = name, says = says, apply = apply, is_option = name == "header" or name == "index" }
end

--- Takes the halves of an axis, or its even and odd places, for real and imaginary parts.
---@param source Array
---@param axis integer
---@param alternates boolean
---@return Array|nil
local function join_along(source, axis, alternates)
  local half, step = (source.shape[axis] or 1) // 2, alternates and 2 or 1
  if source.imaginary or 2 * half ~= source.shape[axis] then
    return nil
  end
  return array.squeeze(array.join(array.slice(source, axis, 0, half, step),
    array.slice(source, axis, alternates and 1 or half, half, step)))
end

---@param source Array
---@param axis integer
---@return Array[]|false
local function unstack(source, axis)
  return #source.shape > 1 and source.shape[axis] <= limits.matrices and array.unstack(source, axis)
end

--- The matrix whose rows run over the first half of some axes, and whose columns run over the second.
---@param source Array
---@param are_paired boolean whether each subsystem has its row and its column side by side
---@return Array|nil
local function of_subsystems(source, are_paired)
  local count, order, dims = #source.shape // 2, {}, {}
  for k = 1, count do
    order[k], order[count + k] = are_paired and 2 * k - 1 or k, are_paired and 2 * k or count + k
    dims[k] = source.shape[order[k]]
    if dims[k] ~= source.shape[order[count + k]] then
      return nil
    end
  end
  local result = count > 1 and #source.shape == 2 * count and array.square(array.permute(source, order)) or nil
  if result then
    result.dims = dims
  end
  return result
end

define("plain", "the numbers as they stand", function(source) return source end)
define("header", "a header in the first row", function(source)
  return array.squeeze(array.slice(source, 1, 1, source.shape[1] - 1, 1))
end)
define("index", "an index in the first column", function(source)
  return #source.shape == 2 and array.squeeze(array.slice(source, 2, 1, source.shape[2] - 1, 1))
end)
define("alternating", "real and imaginary parts in turn", function(source)
  return join_along(source, #source.shape, true)
end)
define("halves", "real parts to the left of imaginary parts", function(source)
  return join_along(source, #source.shape, false)
end)
define("blocks", "real parts above imaginary parts", function(source)
  return #source.shape > 1 and join_along(source, 1, false)
end)
define("stack", "a stack along the first axis", function(source) return unstack(source, 1) end)
define("pages", "a stack along the last axis", function(source) return unstack(source, #source.shape) end)
define("squares", "square matrices one below another", function(source)
  local height, width = source.shape[1], source.shape[2]
  return #source.shape == 2 and height > width and height % width == 0
    and unstack(array.reshape(source, { height // width, width, width }), 1)
end)
define("flattened", "a matrix flattened row by row", function(source)
  return #source.shape == 1 and array.square(source)
end)
define("axes", "a matrix with an axis for each subsystem, rows first", function(source)
  return of_subsystems(source, false)
end)
define("paired", "a matrix with a pair of axes for each subsystem", function(source)
  return of_subsystems(source, true)
end)
define("amplitudes", "a ket with an axis for each subsystem", function(source)
  local ket = #source.shape > 1 and array.reshape(source, { array.count(source.shape) })
  if ket then
    ket.dims = source.shape
  end
  return ket
end)
define("transposed", "the transpose", function(source)
  return #source.shape == 2 and array.permute(source, { 2, 1 })
end)

return steps
