-- Takes away what is written around the numbers, such as comments, prompts and LaTeX. Lines stay in place, and so do
-- columns, except in LaTeX.
local fault = require "qroof.files.fault"
local parts = require "qroof.files.parts"
local typeset = require "qroof.files.typeset"

local markup = {}

---@param text string
---@return string
local function blank(text)
  return (text:gsub("[\128-\191]", ""):gsub("[^\n]", " "))
end

---@param text string
---@param opener string
---@param closer string
---@return string
local function without_block_comments(text, opener, closer)
  local pieces, position = {}, 1
  while true do
    local from = text:find(opener, position, true)
    local to = from and select(2, text:find(closer, from + #opener, true))
    if not to then
      return table.concat(pieces) .. text:sub(position)
    end
    pieces[#pieces + 1], position = text:sub(position, from - 1) .. blank(text:sub(from, to)), to + 1
  end
end

--- A mark starts no comment in quotes, nor where it is part of a value: #N/A, 50%, or Julia's 1//2.
---@param line string
---@return integer|nil
local function find_comment(line)
  local first, position = line:find "%S", line:find '["#%%/]'
  while position do
    local rest, is_first = line:sub(position, position + 20), position == first
    local is_error = rest:find "^#N/A" or rest:find "^#%u[%u/0]+[!?]" or not is_first and rest:find "^#+[,;\t]"
    if rest:find "^#" and not is_error or rest:find "^//" and (is_first or not rest:find "^// *[%d(]")
      or rest:find "^%%" and (is_first or rest:find "^%%+[ %d]*%a" and not line:find("^[%d.]", position - 1)) then
      return position
    end
    position = line:find('["#%%/]', line:match('^"[^"]*"()', position) or position + 1)
  end
  return nil
end

--- Rules, fences, the prompts of notebooks, and the dash before a row in YAML.
---@param line string
---@return string
local function without_decoration(line)
  if line:find "^%s*[-=+|:*_~][-=+|:*_~][-=+|:*_~][-=+|:*_~%s]*$" or line:find "^%s*```" then
    return ""
  end
  -- A spreadsheet that took a whole line for one cell puts it in quotes.
  local inner = line:match '^"([^"]*)"%s*$'
  if inner and (inner:find "[;\t]" or inner:find ",.*," or inner:find "," and inner:find "%.") then
    return " " .. inner
  end
  return (line:gsub("^ *Out%[%d+%][/%a]*[=:]", blank):gsub("^ *In ?%[%d+%]:=?", blank)
    :gsub("^( *)%- (%[[^[;]*)$", "%1  %2"))
end

--- An object such as {"re": 1, "im": 2} is one entry.
---@param object string
---@return string|nil
local function as_complex_number(object)
  local found, count = {}, 0
  for key, value in object:sub(1, 400):gmatch "[\"']([^\"']*)[\"']%s*:%s*([^,}%s]*)" do
    found[parts.split(key, true) or key], count = value, count + (key:find "^_" and 0 or 1)
  end
  local text = count == 2 and found.real and found.imaginary and ("complex(%s,%s)"):format(found.real, found.imaginary)
  return text and text .. blank(object):gsub(" ", "", #text) or nil
end

-- Mathematica applies these after a //, where they would pass for a comment.
local POSTFIXES = " Conjugate Transpose ConjugateTranspose Normalize Re Im Abs Inverse MatrixExp DiagonalMatrix "

---@param text string
local function refuse_notations(text)
  for at, name in text:gmatch "()//=? *(%u%a*) *%f[\n;/]" do
    if POSTFIXES:find(" " .. name .. " ", 1, true) and text:sub(math.max(1, at - 8), at - 1):find "[}%a] *$" then
      fault.at(at, "%s would change the array, and code is never run: save the final array", fault.quote(name))
    end
  end
  local position = text:find "^%%%%MatrixMarket" or text:find("SparseArray[", 1, true)
    or ("\n" .. text):find "\n *%(%d+, ?%d+%)[ \t]+%(?%-?%d[%d.]*[^,%d.]"
  if position then
    fault.at(position, "this lists the entries of a sparse matrix: write the full matrix instead")
  end
end

---@param text string
---@return { text: string, comments: table<integer, string>, margin: string } with the comments that fill a line, by
---  its number, and the text with all but its comments made blank
function markup.remove(text)
  refuse_notations(text)
  local comments, margin, number = {}, {}, 0
  text = without_block_comments(without_block_comments(typeset.without_drawing(text), "(*", "*)"), "/*", "*/")
  text = text:gsub("([^\n]*)\n", function(line)
    local start = find_comment(line)
    number = number + 1
    comments[number] = start and start == line:find "%S" and line:match("^[#%%/]+ *(.*)", start) or nil
    margin[number] = start and (" "):rep(start - 1) .. line:sub(start) or (" "):rep(#line)
    return without_decoration(start and line:sub(1, start - 1) or line) .. "\n"
  end)
  -- MATLAB continues a line after three dots.
  local continued = text:find(";", 1, true) and "(%S *)%.%.%.( *\n)" or "([*=] *)%.%.%.( *\n)"
  text = text:find("[", 1, true) and text:gsub(continued, "%1   %2") or text
  text = text:gsub(" %+%- ([%d.]+)%f[^%w.]( ?[^%a ])", " ± %1%2"):gsub("|([%w_\128-\255]+)|([%^\194][2\178])", "(%1)%2")
  text = text:gsub("{%s*[\"'][^{}%[%]]*}", as_complex_number)
  text = text:find("\\", 1, true) and typeset.without_latex(text) or text
  return { text = text, comments = comments, margin = table.concat(margin, "\n") }
end

return markup
