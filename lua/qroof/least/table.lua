-- Reads measured Pauli strings: on each line a string, its value, and perhaps its error.
local check = require "qroof.check"

local MOST_BYTES = 1 << 20
local SEPARATORS = { "±", "+/-", "+-", ",", ";", '"', "'" }

---@param line string
---@return string[]
local function cells_of(line)
  local cells = {}
  line = line:gsub("#.*", ""):gsub("−", "-")
  for _, separator in ipairs(SEPARATORS) do
    line = line:gsub(separator:gsub("%p", "%%%0"), " ")
  end
  for cell in line:gmatch "%S+" do
    cells[#cells + 1] = cell
  end
  return cells
end

---@param cell string?
---@return number?
local function finite(cell)
  local number = cell and not cell:find "[xX]" and tonumber(cell)
  return number and math.abs(number) < math.huge and number or nil
end

--- A header names the columns, and then they must be the expected ones, so that none is taken for another.
---@param cells string[]
---@return string? mistake
local function header_mistake(cells)
  local third = (cells[3] or "error"):lower()
  if #cells > 3 or (cells[2] or ""):lower():find "^low" or (cells[2] or ""):lower():find "^min"
    or not (third:find "err" or third:find "^s[dt]" or third:find "^sem?$" or third:find "sigma"
      or third:find "^unc") then
    return "the columns must be a Pauli string, a value and perhaps an error"
  end
end

---@param line string
---@param cells string[]
---@return table? datum
---@return string? mistake
local function datum_of(line, cells)
  local value, error = finite(cells[2]), finite(cells[3])
  if not cells[1]:find "^[IXYZixyz]+$" then
    return nil, ("%s is not a string of the letters I, X, Y and Z"):format(check.describe(cells[1]))
  elseif line:gsub("#.*", ""):find "%d,%d" and line:find "^%s*%S-%a[\"']?%s*[;%s]%s*[-+%d]"
    or line:find "[,;]%s*[,;]%s*%S" then
    return nil, "write numbers with a decimal point, and leave no cell empty"
  elseif not value or #cells > 3 or cells[3] and not (error and error >= 0) then
    return nil, "expected a Pauli string, a value, and perhaps an error that is not negative"
  end
  return { operator = cells[1]:upper(), value = value, error = error }
end

---@param path string
---@return string
local function text_of(path)
  local file <close>, reason = io.open(path == "-" and "/dev/stdin" or path, "rb")
  local text, failure = (file or check.fail("cannot read %s", reason)):read(MOST_BYTES + 1)
  if failure or #(text or "") > MOST_BYTES then
    check.fail("cannot read %s: %s", path, failure or "it is too large for a table of Pauli strings")
  end
  return ((text or ""):gsub("^\239\187\191", ""):gsub("\r\n?", "\n"))
end

--- The data of q.least, with each error multiplied by `sigmas`.
---@param path string
---@param sigmas number
---@return table[]
return function(path, sigmas)
  local data, number, is_first = {}, 0, true
  for line in (text_of(path) .. "\n"):gmatch "([^\n]*)\n" do
    local cells, datum, mistake = cells_of(line), nil, nil
    number = number + 1
    if cells[1] and is_first and not (cells[1]:find "^[IXYZ]+$" or line:gsub("#.*", ""):find "%d") then
      mistake = header_mistake(cells)
    elseif cells[1] then
      datum, mistake = datum_of(line, cells)
    end
    if datum and data[1] and #datum.operator ~= #data[1].operator then
      mistake = ("%s has %d letters, but the first string has %d"):format(datum.operator, #datum.operator,
        #data[1].operator)
    end
    if mistake then
      check.fail("%s, line %d: %s", path, number, mistake)
    elseif datum then
      datum.error = datum.error and datum.error * sigmas
    end
    data[#data + 1], is_first = datum, is_first and not cells[1]
  end
  return data[1] and data or check.fail("%s holds no data; each line needs a Pauli string and a value", path)
end
