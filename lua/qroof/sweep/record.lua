-- The outcome of one point as one line of text: what a worker reports, and what the journal keeps.
--
-- Fields are separated by tabs: the point's number, a field that only format 1 used, the error, the name and value of
-- each cell, and a final full stop that a line torn by a kill lacks. The entries of the record's other maps have the
-- map's name before their own. JSON would not do: it has no NaN or infinity.
local cells = require "qroof.tabular.cells"

local record = {}

---@class Record
---@field index integer
---@field cells table<string, number|string|boolean>?
---@field error string?
---@field details table<string, number|string>? what its results tell besides, such as their gaps
---@field inputs table<string, string>? digests of the inputs that it was the first of its run to read
---@field warnings table<string, integer>? counts, on their way from a worker
---@field origin Origin? absent in format 1

---@class Origin
---@field key string? tells the point from all others, in any grid
---@field seed integer? the point's seed, if the function drew on it for more than searches
---@field version string the release that computed it

local MAPS = { [""] = "cells", details = "details", inputs = "inputs", warnings = "warnings", origin = "origin" }

---@param value number|string|boolean|nil
---@return string
local function encode_field(value)
  if type(value) == "string" then
    return '"' .. value:gsub('[%c%%"]', function(byte) return ("%%%02X"):format(byte:byte()) end) .. '"'
  elseif math.type(value) == "float" then
    return cells.exact(value)
  end
  return value == nil and "" or tostring(value)
end

---@param field string
---@return number|string|boolean|nil
local function decode_field(field)
  local text = field:match('^"(.*)"$')
  if text then
    return (text:gsub("%%(%x%x)", function(digits) return string.char(tonumber(digits, 16)) end))
  end
  return tonumber(field) or cells.WORDS[field]
end

---@param outcome Record
---@return string line without its newline
function record.encode(outcome)
  local fields = { outcome.index, "", encode_field(outcome.error) }
  for prefix, map in pairs(MAPS) do
    for name, value in pairs(outcome[map] or {}) do
      fields[#fields + 1] = prefix .. encode_field(name) .. "\t" .. encode_field(value)
    end
  end
  return table.concat(fields, "\t") .. "\t."
end

---@param line string
---@return Record? outcome nil if the line is torn or damaged
function record.decode(line)
  local index, message, rest = line:match("^(%d+)\t[^\t]*\t([^\t]*)\t(.*)%.\r?$")
  if not index then
    return nil
  end
  local outcome = { index = tonumber(index), error = decode_field(message), cells = {} }
  local unread = rest:gsub('(%l*)("[^\t]*")\t([^\t]+)\t', function(prefix, name, field)
    local map, value = MAPS[prefix], decode_field(field)
    if map and value ~= nil then
      outcome[map] = outcome[map] or {}
      outcome[map][decode_field(name)] = value
      return ""
    end
  end)
  return unread == "" and (message == "" or type(outcome.error) == "string") and outcome or nil
end

return record
