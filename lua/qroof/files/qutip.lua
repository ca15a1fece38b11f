-- QuTiP's printout, whose heading states the subsystems, the shape and the type of the array below it.
local array = require "qroof.files.array"
local fault = require "qroof.files.fault"
local reader = require "qroof.files.text.reader"

local qutip = {}

local HEADING = "Quantum object: dims[^\n]*"

---@param text string
---@return boolean
function qutip.is_its_text(text)
  return text:find("Quantum object: dims", 1, true) ~= nil
end

---@param list string|nil
---@return number[]
local function levels_in(list)
  local levels = {}
  for level in (list or ""):gmatch "%d+" do
    levels[#levels + 1] = tonumber(level)
  end
  return levels
end

--- An operator-ket holds the columns of an operator, one after another.
---@param source Array
---@param heading string
---@return Array
local function heed(source, heading)
  local height, width = heading:match "shape ?= ?%((%d+), ?(%d+)%)"
  local kind = heading:match "%f[%a]type ?= ?'?([%a-]+)" or ""
  local column_dims = levels_in(heading:match "%[([%d, ]*)%]%]+, shape")
  if kind:find "bra" then
    fault.raise "this is a bra: print its ket, which dag() gives"
  elseif height and tonumber(height) * tonumber(width) ~= array.count(source.shape) then
    fault.raise("the array is not %sx%s, as its heading says", height, width)
  elseif width and kind ~= "super" and array.count(column_dims) ~= tonumber(width) then
    fault.raise "the dims in its heading do not fit its shape"
  elseif kind == "operator-ket" then
    source = array.permute(array.square(source) or fault.raise "the operator-ket is of no square matrix", { 2, 1 })
  end
  local dims = levels_in(kind ~= "super" and heading:match "^[^=]*= ?%[+([%d, ]*)%]" or nil)
  source.dims = dims[1] and dims
  return source
end

---@param text string
---@param options LoadOptions
---@return Variable[]
function qutip.variables(text, options)
  local numbers, count = text:gsub("Qobj data =", ""):gsub(HEADING, "")
  if count > 1 then
    fault.raise "the text holds several of QuTiP's printouts: keep one in a file"
  end
  local all = reader.variables(numbers, options)
  for _, variable in ipairs(all) do
    local read = variable.read
    variable.read = function() return heed(read(), text:match(HEADING)) end
  end
  return all
end

return qutip
