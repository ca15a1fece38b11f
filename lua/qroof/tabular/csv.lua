-- Rows as comma-separated values.
local cells = require "qroof.tabular.cells"

local csv = {}

-- A spreadsheet would run text that starts like a formula; an apostrophe keeps it text.
---@param value any
---@return string
local function field(value)
  if type(value) == "number" then
    return cells.exact(value)
  end
  local text = cells.label(value):gsub("^%s*[=+%-@]", "'%0")
  return text:find('[,;"\t\r\n]') and '"' .. text:gsub('"', '""') .. '"' or text
end

---@param columns string[]
---@param rows table[]
---@return string
function csv.encode(columns, rows)
  local lines, fields = {}, {}
  for index = 0, #rows do
    for place, name in ipairs(columns) do
      fields[place] = field(index == 0 and name or rows[index][name])
    end
    lines[index + 1] = table.concat(fields, ",")
  end
  return table.concat(lines, "\n") .. "\n"
end

---@param text string
---@param at integer just past the opening quote
---@return string? field nil if it is never closed
---@return integer? following
local function quoted_field(text, at)
  local closing = text:find('"', at, true)
  while closing and text:byte(closing + 1) == text:byte(closing) do
    closing = text:find('"', closing + 2, true)
  end
  return closing and text:sub(at, closing - 1):gsub('""', '"'), closing and closing + 1
end

--- Splits one record, which may span lines inside quotes.
---@param text string
---@param at integer
---@param separator string
---@return string[]? fields nil if a quote is out of place
---@return integer? following
function csv.fields(text, at, separator)
  local fields, plain = {}, "^ *([^" .. separator .. "\r\n]*)()"
  repeat
    local opening = text:match('^ *"()', at)
    local content
    if opening then
      content, at = quoted_field(text, opening)
      at = at and text:match("^ *()", at)
    else
      content, at = text:match(plain, at)
    end
    local ending = at and text:sub(at, at)
    if ending ~= separator and ending ~= "\r" and ending ~= "\n" and ending ~= "" then
      return nil
    end
    fields[#fields + 1], at = content, at + (text:sub(at, at + 1) == "\r\n" and 2 or 1)
  until ending ~= separator
  return fields, at
end

--- The value of a field. Spreadsheets that part fields by semicolons write decimal commas.
---@param text string
---@param separator string
---@return number|string|boolean|nil
function csv.value(text, separator)
  local trimmed = text:match "^.*%S" or ""
  local numeral = (separator == ";" and trimmed:gsub(",", ".", 1) or trimmed):gsub("^\u{2212}", "-")
  if cells.WORDS[numeral:lower()] ~= nil then
    return cells.WORDS[numeral:lower()]
  end
  return numeral:find "^[-+]?[%d.][-+%d.eE]*$" and tonumber(numeral)
    or text ~= "" and (text:gsub("^'(%s*[=+%-@])", "%1")) or nil
end

return csv
