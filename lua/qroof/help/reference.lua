-- The entries of the reference and the sections of the manual, read from the pages that are compiled into the library.
local check = require "qroof.check"

local reference = {}

---@class Entry
---@field page string
---@field signature string the heading
---@field names string[] what the heading defines, such as "q.load" or "m:reduce"
---@field text string all that follows the heading
---@field example string? its first block of Lua

---@class ReferencePage
---@field name string
---@field title string
---@field introduction string
---@field entries Entry[]

---@param signature string
---@return string[]
local function names_in(signature)
  local names = {}
  for name in signature:gsub("%b()", ""):gsub("%b{}", ""):gmatch("[%a_][%w_]*[.:][%w_.]*[%w_]") do
    names[#names + 1] = name
  end
  return names
end

---@param name string
---@param markdown string
---@return ReferencePage
function reference.parse(name, markdown)
  local sections, in_code = { { lines = {} } }, false
  for line in markdown:gmatch("([^\n]*)\n?") do
    in_code = in_code ~= (line:find("^```") ~= nil)
    local heading = not in_code and line:match("^##+ +(.-)%s*$")
    if heading then
      sections[#sections + 1] = { heading = heading:gsub("`", ""), lines = {} }
    else
      table.insert(sections[#sections].lines, line)
    end
  end
  local title, introduction = table.concat(sections[1].lines, "\n"):match("^%s*#* *([^\n]*)%s*(.-)%s*$")
  local page = { name = name, title = title, introduction = introduction, entries = {} }
  for place = 2, #sections do
    local signature, text = sections[place].heading, table.concat(sections[place].lines, "\n"):match("^\n*(.-)%s*$")
    page.entries[place - 1] = { page = name, signature = signature, names = names_in(signature), text = text,
      example = text:match("```lua\n(.-)```") }
  end
  return page
end

local books, entries = {}, nil

---@param book "reference"|"manual"|nil the first by default
---@return ReferencePage[]
function reference.pages(book)
  book = book or "reference"
  if not books[book] then
    local texts, parsed = require("qroof.embedded." .. book), {}
    for place, name in ipairs(check.names(texts)) do
      parsed[place] = reference.parse(name, texts[name])
    end
    books[book] = parsed
  end
  return books[book]
end

---@return Entry[]
function reference.entries()
  if not entries then
    local all = {}
    for _, page in ipairs(reference.pages()) do
      table.move(page.entries, 1, #page.entries, #all + 1, all)
    end
    entries = all
  end
  return entries
end

-- The last parts of all names, and the words that the text sets as code: whatever might be a field or a method.
---@return string[]
function reference.members()
  local members = {}
  for _, page in pairs(require "qroof.embedded.reference") do
    for word in page:gmatch("[.:`]([%a_][%w_]*)") do
      members[word] = true
    end
  end
  return check.names(members)
end

return reference
