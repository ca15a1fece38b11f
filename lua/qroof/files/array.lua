-- What every reader produces: numbers in a buffer, with the way to walk it. Most operations copy nothing.
local fault = require "qroof.files.fault"
local limits = require "qroof.files.limits"
local matrices = require "qroof.native.matrix"
local planes = require "qroof.native.planes"

---@class Plane the real or the imaginary parts of an array
---@field bytes string
---@field type string such as "<f8"
---@field offset integer bytes before the first number
---@field step integer|nil bytes from one number to the next, as a reader gives it
---@field strides integer[]|nil bytes along each axis

---@class Array
---@field shape integer[]
---@field real Plane
---@field imaginary Plane|nil
---@field members Array[]|nil in place of the planes, for a list whose matrices are stored apart
---@field dims integer[]|nil the subsystems that the file states
---@field likely_dims integer[]|nil subsystems that are stored beside it, which may be another array's
---@field remarks string[]|nil its name, and the titles and footnotes that were passed over
---@field labels string[]|nil those of its first row and its first column
---@field may_be_labels { header: boolean, index: boolean }|nil whether the first row or column may be labels

local array = {}

array.NATIVE_ORDER = string.pack("=I2", 1) == "\1\0" and "<" or ">"

--- Checks a shape before anything of that size is allocated.
---@param shape number[]
---@return integer count of the elements
function array.count(shape)
  local count = 1.0
  for _, length in ipairs(shape) do
    count = count * length
    if length < 1 then
      fault.raise("the array is empty")
    end
  end
  if #shape > limits.axes then
    fault.raise("the array has %d axes: the limit is %d", #shape, limits.axes)
  elseif count > limits.elements then
    fault.raise("an array of %.0f elements is too large: the limit is %d", count, limits.elements)
  elseif #shape == 3 and shape[1] > limits.matrices then
    fault.raise("a list of %d matrices is too long: the limit is %d", shape[1], limits.matrices)
  end
  limits.check_memory(16 * count)
  return math.tointeger(count)
end

---@param shape integer[]
---@param real Plane
---@param imaginary Plane|nil
---@param is_column_major boolean|nil whether the first axis runs fastest
---@return Array
function array.of_planes(shape, real, imaginary, is_column_major)
  for _, plane in ipairs { real, imaginary } do
    local stride = plane.step
    plane.strides = {}
    for k = 1, #shape do
      local axis = is_column_major and k or #shape + 1 - k
      plane.strides[axis], stride = stride, stride * shape[axis]
    end
  end
  return { shape = shape, real = real, imaginary = imaginary }
end

--- An array of complex doubles in native order, row by row.
---@param shape integer[]
---@param bytes string
---@param is_real boolean|nil whether the imaginary parts are mere zeros
---@return Array
function array.of_bytes(shape, bytes, is_real)
  local double = array.NATIVE_ORDER .. "f8"
  return array.of_planes(shape, { bytes = bytes, type = double, offset = 0, step = 16 },
    not is_real and { bytes = bytes, type = double, offset = 8, step = 16 } or nil)
end

--- The elements in their order, as a matrix of so many rows.
---@param source Array
---@param rows integer
---@return Matrix
function array.to_matrix(source, rows)
  return planes.gather(rows, source.shape, source.real, source.imaginary)
end

--- Some axes of an array, in any order. An axis that is left out stays at its first place.
---@param source Array
---@param order integer[]
---@return Array
function array.permute(source, order)
  local result = { shape = {} }
  for k, axis in ipairs(order) do
    result.shape[k] = source.shape[axis]
  end
  for _, part in ipairs { "real", source.imaginary and "imaginary" } do
    local plane = source[part]
    result[part] = { bytes = plane.bytes, type = plane.type, offset = plane.offset, strides = {} }
    for k, axis in ipairs(order) do
      result[part].strides[k] = plane.strides[axis]
    end
  end
  return result
end

--- The numbers of the axes that pass a test.
---@param source Array
---@param test fun(axis: integer, length: integer): boolean
---@return integer[]
function array.axes(source, test)
  local axes = {}
  for axis, length in ipairs(source.shape) do
    axes[#axes + 1] = test(axis, length) and axis or nil
  end
  return axes
end

---@param source Array
---@return Array without its axes of length 1
function array.squeeze(source)
  return array.permute(source, array.axes(source, function(_, length) return length > 1 end))
end

--- Every `step`th place along an axis, from `first` on, which counts from 0.
---@param source Array
---@param axis integer
---@param first integer
---@param length integer
---@param step integer
---@return Array
function array.slice(source, axis, first, length, step)
  local result = array.permute(source, array.axes(source, function() return true end))
  result.shape[axis] = length
  for _, plane in ipairs { result.real, result.imaginary } do
    plane.offset, plane.strides[axis] = plane.offset + first * plane.strides[axis], step * plane.strides[axis]
  end
  return result
end

--- One array for each place along an axis.
---@param source Array
---@param axis integer
---@return Array[]
function array.unstack(source, axis)
  local members, others = {}, array.axes(source, function(other) return other ~= axis end)
  for k = 1, source.shape[axis] do
    members[k] = array.permute(array.slice(source, axis, k - 1, 1, 1), others)
  end
  return members
end

---@param source Array
---@param shape integer[] with as many elements
---@return Array
function array.reshape(source, shape)
  return array.of_bytes(shape, matrices.to_bytes(array.to_matrix(source, 1)), not source.imaginary)
end

---@param source Array
---@return Array|nil its elements as a square matrix, row by row, if they make one
function array.square(source)
  local levels = math.tointeger(math.sqrt(array.count(source.shape)))
  return levels and array.reshape(source, { levels, levels })
end

--- The complex array of two real ones. Either may be a row where the other is a column.
---@param real Array
---@param imaginary Array
---@return Array
function array.join(real, imaginary)
  for _, part in ipairs { real, imaginary } do
    if part.members or part.imaginary and not matrices.is_real(array.to_matrix(part, 1)) then
      fault.raise("the real and the imaginary part must be arrays of real numbers")
    end
  end
  local shapes = { table.concat(real.shape, "x"), table.concat(imaginary.shape, "x") }
  if shapes[1] ~= shapes[2] then
    real, imaginary = array.squeeze(real), array.squeeze(imaginary)
    if table.concat(real.shape, "x") ~= table.concat(imaginary.shape, "x") then
      fault.raise("the real part is %s, but the imaginary part is %s", shapes[1], shapes[2])
    end
  end
  return { shape = real.shape, real = real.real, imaginary = imaginary.real, dims = real.dims,
    may_be_labels = real.may_be_labels, remarks = real.remarks }
end

--- The shape and the bytes of a matrix, or of a list of matrices of one size.
---@param value any
---@return integer[] shape
---@return string bytes complex doubles in native order, row by row
function array.flatten(value)
  if matrices.is_matrix(value) then
    return { value.rows, value.columns }, matrices.to_bytes(value)
  elseif type(value) ~= "table" or not matrices.is_matrix(value[1]) then
    fault.raise("expected a matrix, a list of matrices or a result, got a %s value", type(value))
  end
  local pieces, rows, columns = {}, value[1].rows, value[1].columns
  for k, member in ipairs(value) do
    if not matrices.is_matrix(member) or member.rows ~= rows or member.columns ~= columns then
      fault.raise("item %d of the list is not a %dx%d matrix, as the first is", k, rows, columns)
    end
    pieces[k] = matrices.to_bytes(member)
  end
  return { #pieces, rows, columns }, table.concat(pieces)
end

--- Gives a loaded value the subsystems that its file states, if they fit it.
---@param value any
---@param dims integer[]|nil
---@return any
function array.with_stated_dims(value, dims)
  if not dims or not matrices.is_matrix(value) or (value.columns ~= 1 and value.columns ~= value.rows) then
    return value
  end
  local product, levels = 1.0, {}
  for _, level in ipairs(dims) do
    product = product * level
    levels[#levels + 1] = level > 1 and level or nil
  end
  if product ~= value.rows then
    fault.raise("the file states dims for %.0f levels, but holds %d rows", product, value.rows)
  end
  return #levels > 1 and value:with_dims(levels) or value
end

return array
