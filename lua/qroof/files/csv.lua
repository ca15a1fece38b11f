-- Writes a matrix as comma-separated text. NumPy and MATLAB both read the spelling 1.0+2.0j.
local decimal = require "qroof.display.decimal"
local fault = require "qroof.files.fault"
local limits = require "qroof.files.limits"

local csv = {}

---@param bytes string
---@return boolean
local function has_imaginary_bits(bytes)
  for position = 9, #bytes, 16 do
    if string.unpack("i8", bytes, position) ~= 0 then
      return true
    end
  end
  return false
end

---@param shape integer[]
---@param bytes string complex doubles in native order, row by row
---@return string
function csv.write(shape, bytes)
  if #shape > 2 then
    fault.raise("a list of matrices does not fit a CSV file: use .npy or .mat")
  elseif #bytes // 16 > limits.text_entries then
    limits.refuse_entries()
  end
  local lines, position, is_complex = {}, 1, has_imaginary_bits(bytes)
  for row = 1, shape[1] do
    local cells = {}
    for column = 1, shape[2] do
      local real, imaginary
      real, imaginary, position = string.unpack("dd", bytes, position)
      cells[column] = decimal.format(real)
        .. (is_complex and decimal.format(imaginary):gsub("^[^-]", "+%0") .. "j" or "")
    end
    lines[row] = table.concat(cells, ",") .. "\n"
  end
  local text = table.concat(lines)
  return #text <= limits.text_bytes and text
    or fault.raise("the text is too large: the limit is %d MiB, so use .npy or .mat", limits.text_bytes >> 20)
end

return csv
