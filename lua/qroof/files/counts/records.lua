-- Cuts a table of text into records of trimmed cells, by whichever separator most of its lines have.
local csv = require "qroof.tabular.csv"
local fault = require "qroof.files.fault"
local limits = require "qroof.files.limits"

local SEPARATORS = { "\t", ";", "|", "," }

---@class Record: string[]
---@field line integer
---@field filled integer how many of its cells are not empty

---@param text string
---@return string? separator nil for runs of spaces
local function separator_of(text)
  local lines, best, most = 0, nil, 0
  for _ in text:gmatch "%S[^\n]*" do
    lines = lines + 1
  end
  for _, separator in ipairs(SEPARATORS) do
    local _, count = text:gsub("%" .. separator .. "[^\n]*", "")
    if count > most then
      best, most = separator, count
    end
  end
  return 2 * most >= lines and best or nil
end

--- Comments and empty rows are left out.
---@param text string
---@return Record[]
return function(text)
  text = ("\n" .. text):gsub("\n[ \t]*[#%%][^\n]*", "\n"):sub(2)
  local separator = separator_of(text)
  if not separator then
    text, separator = ("\n" .. text):gsub("\n[ \t]+", "\n"):sub(2):gsub("[ \t]+", "\t"), "\t"
  end
  local records, at, line, cells = {}, 1, 1, 0
  while at <= #text do
    local record, following = csv.fields(text, at, separator)
    if not record then
      fault.raise("line %d has a quotation mark out of place", line)
    end
    record.line, record.filled, cells = line, 0, cells + #record
    if cells > 4 * limits.text_entries then
      fault.raise("the table is too large: the limit is %d cells", 4 * limits.text_entries)
    end
    for place, cell in ipairs(record) do
      cell = (cell:match "%S.*" or ""):match "^.*%S" or ""
      -- Spreadsheets keep leading zeros as '01 or ="01".
      record[place] = cell:match '^="(.*)"$' or cell:match "^'(.-)'?$" or cell
      record.filled = record.filled + (record[place] == "" and 0 or 1)
    end
    records[#records + 1] = record.filled > 0 and record or nil
    at, line = following, line + select(2, text:sub(at, following - 1):gsub("\n", ""))
  end
  return records
end
