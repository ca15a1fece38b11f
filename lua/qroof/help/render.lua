-- Sets the reference's Markdown as text for a terminal.
local style = require "qroof.style"

local render = {}

local WIDTH = 79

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
  for word in text:gsub("%[([^%]]+)%]%([%w./#_-]+%.md[^)]*%)", "%1"):gmatch("[^ \n]+") do
    if not is_empty and width_of(line) + 1 + width_of(word) > WIDTH then
      lines[#lines + 1], line, is_empty = line, indent, true
    end
    line, is_empty = line .. (is_empty and "" or " ") .. word, false
  end
  lines[#lines + 1] = line
  return (table.concat(lines, "\n"):gsub("`([^`]*)`", function(code) return style.paint("code", code, "stdout") end))
end

-- A table becomes a list: each row's first cell, and the others hanging beside it.
---@param block string
---@return string
local function table_text(block)
  local rows, widest = {}, 0
  for line in block:gmatch("[^\n]+") do
    local row = {}
    for cell in line:gsub("\\|", "\0"):gmatch("|%s*([^|]-)%s*%f[|]") do
      row[#row + 1] = cell:gsub("\0", "|")
    end
    if row[1] and not line:find("^[|%s:-]+$") then
      rows[#rows + 1], widest = row, math.min(24, math.max(widest, width_of(row[1])))
    end
  end
  for place, row in ipairs(rows) do
    local first = "  " .. row[1] .. (" "):rep(math.max(0, widest - width_of(row[1])) + 2)
    rows[place] = render.wrap(table.concat(row, "; ", 2), first, (" "):rep(widest + 4))
  end
  return table.concat(rows, "\n")
end

---@param block string
---@return string
local function prose_text(block)
  if block:find("^|") then
    return table_text(block)
  elseif block:find("^    ") then
    return block
  end
  local items = {}
  for item in block:gsub("\n%- ", "\0- "):gmatch("[^\0]+") do
    items[#items + 1] = render.wrap(item, "", item:find("^%- ") and "  " or "")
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
