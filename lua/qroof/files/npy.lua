-- NumPy's .npy format: a magic string, a Python dictionary that describes one array, then its bytes.
local array = require "qroof.files.array"
local binary = require "qroof.files.binary"
local fault = require "qroof.files.fault"

local npy = {}

npy.MAGIC = "\147NUMPY"
-- The dictionary of a numeric array takes some 100 bytes. NumPy itself refuses more than 10000.
npy.MOST_HEADER_BYTES = 1 << 14

-- Each NumPy type by the type of its real part.
local PART_TYPES = { b1 = "u1", c8 = "f4", c16 = "f8", c32 = "f16" }
for name in ("i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8 f16"):gmatch("%S+") do
  PART_TYPES[name] = name
end

---@param dictionary string
---@param key string
---@param pattern string
---@return string
local function field(dictionary, key, pattern)
  return dictionary:match("['\"]" .. key .. "['\"]%s*:%s*" .. pattern)
    or fault.raise("the NumPy header is damaged: it has no valid '%s'", key)
end

---@param dictionary string
---@return string order
---@return string name such as "c16"
local function number_type(dictionary)
  if field(dictionary, "descr", "(%S)") == "[" then
    fault.raise("the array holds records with named fields, not plain numbers")
  end
  local order, name = field(dictionary, "descr", "['\"]([^'\"]*)['\"]"):match("^([<>|=]?)(.*)$")
  if name:find("^O") then
    fault.raise("the array holds pickled Python objects, which are never loaded: save plain numbers, "
      .. "such as np.asarray(rho, complex), or rho.full() in QuTiP")
  elseif not PART_TYPES[name] then
    fault.raise("the array's type %s is not a type of number", fault.quote(name))
  end
  return order:match("[<>]") or array.NATIVE_ORDER, name
end

---@param dictionary string
---@return number[]
local function shape_of(dictionary)
  local shape = {}
  for length in field(dictionary, "shape", "%(([%d%s,L]*)%)"):gmatch("%d+") do
    shape[#shape + 1] = tonumber(length) or math.huge
  end
  return shape
end

--- Reads the header, for which the start of the file is enough.
---@param bytes string
---@return Array layout
---@return integer size that the whole file must have
function npy.layout(bytes)
  local major = binary.unpack("B", bytes, #npy.MAGIC)
  if major < 1 or major > 3 then
    fault.raise("version %d of the NumPy format is unknown", major)
  end
  local length, after = binary.unpack(major == 1 and "<I2" or "<I4", bytes, #npy.MAGIC + 2)
  if after - 1 + length > npy.MOST_HEADER_BYTES then
    fault.raise("a NumPy header of %d bytes is too large for an array of numbers", length)
  end
  local dictionary, offset = binary.slice(bytes, after - 1, length), after - 1 + length
  local order, name = number_type(dictionary)
  local step, part = tonumber(name:sub(2)), order .. PART_TYPES[name]
  local fortran_order = field(dictionary, "fortran_order", "(%a+)")
  if fortran_order ~= "True" and fortran_order ~= "False" then
    fault.raise("the NumPy header is damaged: 'fortran_order' is neither True nor False")
  end
  local shape = shape_of(dictionary)
  local size = offset + array.count(shape) * step
  return array.of_planes(shape, { bytes = bytes, type = part, offset = offset, step = step },
    name:find("^c") and { bytes = bytes, type = part, offset = offset + step // 2, step = step },
    fortran_order == "True"), size
end

---@param bytes string
---@return Array
function npy.read(bytes)
  local layout, size = npy.layout(bytes)
  if #bytes < size then
    fault.raise("the file is truncated: it ends after %d of the %d bytes that its header announces", #bytes, size)
  elseif #bytes > size then
    fault.raise("%d bytes follow the array: the file is damaged, or several arrays were saved into it", #bytes - size)
  end
  return layout
end

---@param shape integer[]
---@param bytes string complex doubles in native order, row by row
---@return string
function npy.write(shape, bytes)
  local lengths = table.concat(shape, ", ") .. (#shape == 1 and "," or "")
  local dictionary = ("{'descr': '%sc16', 'fortran_order': False, 'shape': (%s), }"):format(array.NATIVE_ORDER, lengths)
  local padding = -(#npy.MAGIC + 4 + #dictionary + 1) % 64
  return npy.MAGIC .. string.pack("<BBs2", 1, 0, dictionary .. (" "):rep(padding) .. "\n") .. bytes
end

return npy
