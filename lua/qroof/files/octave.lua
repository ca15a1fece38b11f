-- Octave's own text format, which heads each variable with comments that give its name, its type and its size.
local fault = require "qroof.files.fault"
local reader = require "qroof.files.text.reader"

local octave = {}

local HEADING = "\n# name: ([^\n]*)\n# type: ([^\n]*)"
local NUMBERS_ONLY = { header = false, index = false, decimal = "." }

---@param text string
---@return boolean
function octave.is_its_text(text)
  return text:find("\n# type: ", 1, true) ~= nil and ("\n" .. text):find(HEADING) ~= nil
end

---@param text string
---@param from integer
---@param to integer
---@param kind string
---@return Array
local function read_section(text, from, to, kind)
  local section = text:sub(from, to)
  if kind:find "diagonal" or kind:find "sparse" or kind:find "permutation" or section:find "\n# ndims:" then
    fault.at(from, "Octave wrote this array in a packed form: save it with -v7")
  end
  local source = reader.variables(text:sub(1, from - 1):gsub("[^\n]+", "") .. section, NUMBERS_ONLY)[1].read()
  local size = table.concat({ section:match "\n# rows: (%d+)\n# columns: (%d+)" }, "x")
  if size ~= "" and size ~= table.concat(source.shape, "x") then
    fault.at(from, "the array is not %s, as its heading says", size)
  end
  return source
end

---@param text string
---@return Variable[]
function octave.variables(text)
  local all = {}
  for from, name, kind in ("\n" .. text):gmatch("()" .. HEADING) do
    local k = #all + 1
    all[k] = { name = name, from = from, read = kind:find "matrix" and function()
      return fault.locate(text, read_section, text, from, all[k + 1] and all[k + 1].from - 1 or #text, kind)
    end or nil }
  end
  return all
end

return octave
