-- The building blocks of a MAT-file of version 5: tagged elements, of which a matrix is a sequence.
local array = require "qroof.files.array"
local binary = require "qroof.files.binary"
local fault = require "qroof.files.fault"
local limits = require "qroof.files.limits"

---@class Cursor
---@field bytes string
---@field order string "<" or ">"
---@field offset integer
---@field limit integer the offset at which the enclosing element ends

local elements = {
  INT8 = 1, INT32 = 5, UINT32 = 6, DOUBLE = 9, MATRIX = 14, COMPRESSED = 15,
  CELL_CLASS = 1, STRUCT_CLASS = 2, SPARSE_CLASS = 5, DOUBLE_CLASS = 6, LAST_NUMERIC_CLASS = 15, OPAQUE_CLASS = 17,
  OBJECT_CLASS = 3, COMPLEX_FLAG = 0x800, LOGICAL_FLAG = 0x200,
}

local NUMBER_TYPES = { "i1", "u1", "i2", "u2", "i4", "u4", "f4", nil, "f8", nil, nil, "i8", "u8" }
local UNPACK_FORMATS = { u1 = "I1", u2 = "I2", u4 = "I4", u8 = "I8", f4 = "f", f8 = "d" }

---@return nil
function elements.damaged()
  fault.raise("the MATLAB file is damaged")
end

--- Steps over one element. One of up to four bytes may share its tag's eight.
---@param cursor Cursor
---@return Cursor content
---@return integer type
function elements.next(cursor)
  local kind, length = binary.unpack(cursor.order .. "I4I4", cursor.bytes, cursor.offset)
  local start, padded = cursor.offset + 8, kind == elements.COMPRESSED and length or length + -length % 8
  if kind >> 16 ~= 0 then
    kind, length, start, padded = kind & 0xFFFF, kind >> 16, cursor.offset + 4, 4
  end
  binary.need(cursor.bytes, start, length)
  if length > padded or start + length > cursor.limit then
    elements.damaged()
  end
  cursor.offset = start + padded
  return { bytes = cursor.bytes, order = cursor.order, offset = start, limit = start + length }, kind
end

---@param cursor Cursor
---@return string
function elements.text(cursor)
  local content = elements.next(cursor)
  return content.bytes:sub(content.offset + 1, content.limit)
end

--- MATLAB stores numbers in the narrowest type that holds them, whatever the class of their matrix.
---@param cursor Cursor
---@return Plane
---@return integer count
function elements.plane(cursor)
  local content, kind = elements.next(cursor)
  local name = NUMBER_TYPES[kind] or elements.damaged()
  local step = tonumber(name:sub(2))
  local plane = { bytes = content.bytes, type = content.order .. name, offset = content.offset, step = step }
  return plane, (content.limit - content.offset) // step
end

---@param cursor Cursor
---@return fun(index: integer): number reader that counts from 0
---@return integer count
function elements.numbers(cursor)
  local plane, count = elements.plane(cursor)
  local name = plane.type:sub(2)
  local format = cursor.order .. (UNPACK_FORMATS[name] or name)
  return function(index)
    if not (index >= 0 and index < count and index % 1 == 0) then
      elements.damaged()
    end
    return (format:unpack(plane.bytes, plane.offset + index * plane.step + 1))
  end, count
end

--- Reads what every matrix element begins with.
---@param cursor Cursor
---@return { class: integer, is_complex: boolean, is_logical: boolean, shape: integer[], name: string }
function elements.header(cursor)
  if cursor.offset == cursor.limit then
    return { class = 0, shape = {}, name = "" }
  end
  local flags = math.tointeger(elements.numbers(cursor)(0)) or elements.damaged()
  local header = { class = flags & 0xFF, is_complex = flags & elements.COMPLEX_FLAG ~= 0, shape = {} }
  header.is_logical = flags & elements.LOGICAL_FLAG ~= 0
  if header.class ~= elements.OPAQUE_CLASS then
    local length, axes = elements.numbers(cursor)
    for axis = 1, axes <= limits.nesting and axes or elements.damaged() do
      header.shape[axis] = math.tointeger(length(axis - 1)) or elements.damaged()
    end
  end
  header.name = elements.text(cursor)
  return header
end

---@param cursor Cursor
---@param header table
---@return Array
function elements.dense(cursor, header)
  local planes, count = {}, array.count(header.shape)
  for k = 1, header.is_complex and 2 or 1 do
    local plane, stored = elements.plane(cursor)
    planes[k] = stored == count and plane or elements.damaged()
  end
  return array.of_planes(header.shape, planes[1], planes[2], true)
end

--- MATLAB gives each entry of a sparse logical matrix one byte, but may call them doubles.
---@param cursor Cursor
---@param count number of the entries
---@return fun(index: integer): number
local function logical_entries(cursor, count)
  local start = cursor.offset
  local numbers, stored = elements.numbers(cursor)
  cursor.offset = start
  local bytes = elements.text(cursor)
  return stored >= count and numbers or function(index) return bytes:byte(index + 1) or elements.damaged() end
end

--- Octave gives a sparse logical matrix the class of a dense one, but more follows than one plane.
---@param cursor Cursor
---@param header table
---@return boolean
function elements.is_sparse(cursor, header)
  local ahead = { bytes = cursor.bytes, order = cursor.order, offset = cursor.offset, limit = cursor.limit }
  return header.class == elements.SPARSE_CLASS
    or header.is_logical and elements.next(ahead) and ahead.offset < ahead.limit
end

--- Compressed sparse columns: the row of each entry, where each column starts, then the entries.
---@param cursor Cursor
---@param header table
---@return Array
function elements.sparse(cursor, header)
  array.count(#header.shape == 2 and header.shape or elements.damaged())
  local row_of, start_of = elements.numbers(cursor), elements.numbers(cursor)
  local real = header.is_logical and logical_entries(cursor, start_of(header.shape[2])) or elements.numbers(cursor)
  local imaginary = header.is_complex and elements.numbers(cursor)
  local rows, zero, pieces, filled = header.shape[1], string.pack("dd", 0, 0), {}, 0
  for column = 0, header.shape[2] - 1 do
    for k = math.tointeger(start_of(column)) or elements.damaged(), start_of(column + 1) - 1 do
      local row = math.tointeger(row_of(k)) or -1
      local index = column * rows + row
      if row < 0 or row >= rows or index < filled then
        elements.damaged()
      end
      pieces[#pieces + 1] = zero:rep(index - filled) .. string.pack("dd", real(k), imaginary and imaginary(k) or 0)
      filled = index + 1
    end
  end
  pieces[#pieces + 1] = zero:rep(rows * header.shape[2] - filled)
  return array.permute(array.of_bytes({ header.shape[2], rows }, table.concat(pieces), not imaginary), { 2, 1 })
end

return elements
