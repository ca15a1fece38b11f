-- Sets the reference's Markdown as text for a terminal.
local style = require "qroof.display.style"

local render = {}

local WIDTH, WIDEST_FIRST_COLUMN = 79, 24

--- The target must have a dot, a slash or a hash, so that code such as `f[1](x)` is left alone.
---@param text string
---@return string
local function without_links(text)
  return (text:gsub("!?%[([^%]]+)%]%([%w_-]*[./#][%w./#_-]*%)", "%1"))
end

---@param text string
---@return integer
local function width_of(text)
  text = text:gsub("`", "")
  return utf8.len(text) or #text
end

---@param text string
---@param first string what the first line starts with
---@param indent string what the others start with
---@return string
function render.wrap(text, first, indent)
  local lines, line, is_empty = {}, first, true
  for word in without_links(text):gmatch("[^ \n]+") do
    if not is_empty and width_of(line) + 1 + width_of(word) > WIDTH then
      lines[#lines + 1], line, is_empty = line, indent, true
    end
    line, is_empty = line .. (is_empty and "" or " ") .. word, false
  end
  lines[#lines + 1] = line
  return (table.concat(lines, "\n"):gsub("`([^`]*)`", function(code) return style.paint("code", code, "stdout") end))
end

---@param block string
---@return string[][]
local function rows_of(block)
  local rows = {}
  for line in block:gmatch("[^\n]+") do
    local row = {}
    for cell in line:gsub("\\|", "\0"):gmatch("|%s*([^|]-)%s*%f[|]") do
      row[#row + 1] = without_links(cell):gsub("\0", "|")
    end
    rows[#rows + 1] = row[1] and not line:find("^[|%s:-]+$") and row or nil
  end
  return rows
end

--- The second cell hangs beside the first, or below one that is too wide.
---@param rows string[][]
---@return string
local function two_columns_text(rows)
  local widest, lines = 0, {}
  for _, row in ipairs(rows) do
    widest = math.min(WIDEST_FIRST_COLUMN, math.max(widest, width_of(row[1])))
  end
  local indent = (" "):rep(widest + 4)
  for _, row in ipairs(rows) do
    local room = widest - width_of(row[1])
    lines[#lines + 1] = room < 0 and render.wrap(row[1], "  ", "  ") or nil
    lines[#lines + 1] = render.wrap(row[2] or "", room < 0 and indent or "  " .. row[1] .. (" "):rep(room + 2), indent)
  end
  return table.concat(lines, "\n")
end

--- More columns do not fit side by side, so each cell gets a line that begins with its heading.
---@param rows string[][]
---@return string
local function many_columns_text(rows)
  local headings, lines = rows[1], {}
  for place = 2, #rows do
    for column, cell in ipairs(rows[place]) do
      local indent = column == 1 and "  " or "      "
      local label = (headings[column] or "") ~= "" and headings[column] .. ": " or ""
      lines[#lines + 1] = cell ~= "" and render.wrap(label .. cell, indent, indent .. "  ") or nil
    end
  end
  return table.concat(lines, "\n")
end

---@param block string
---@return string
local function prose_text(block)
  if block:find("^|") then
    local rows = rows_of(block)
    return rows[1] and rows[1][3] and many_columns_text(rows) or two_columns_text(rows)
  elseif block:find("^    ") then
    return block
  end
  local items = {}
  for item in block:gsub("\n%- ", "\0- "):gsub("\n(%d+%. )", "\0%1"):gmatch("[^\0]+") do
    local marker = item:match("^%- ") or item:match("^%d+%. ") or ""
    items[#items + 1] = render.wrap(item, "", (" "):rep(#marker))
  end
  return table.concat(items, "\n")
end

---@param markdown string
---@return string
function render.markdown(markdown)
  local blocks = {}
  for prose, code in (markdown .. "\n```\n```"):gmatch("(.-)```%w*\n(.-)\n?```") do
    for block in prose:gsub("\n\n+", "\0"):gmatch("[^\0]+") do
      blocks[#blocks + 1] = block:find("%S") and prose_text(block:match("^\n*(.-)%s*$")) or nil
    end
    blocks[#blocks + 1] = code ~= "" and style.paint("code", code:gsub("[^\n]+", "    %0"), "stdout") or nil
  end
  return table.concat(blocks, "\n\n")
end

---@param heading string
---@param markdown string
---@return string
function render.section(heading, markdown)
  return style.paint("heading", heading, "stdout") .. "\n\n" .. render.markdown(markdown)
end

return render
