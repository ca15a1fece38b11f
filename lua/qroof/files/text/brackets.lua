-- The grammar of brackets: lists as NumPy, MATLAB, Julia and Mathematica print them, and the objects of JSON.
local entry = require "qroof.files.text.entry"
local fault = require "qroof.files.fault"
local limits = require "qroof.files.limits"
local rows = require "qroof.files.text.rows"
local tokens = require "qroof.files.text.tokens"

---@class Node a list of nodes, or else it has one of the three other fields
---@field at integer
---@field rows Row[]|nil of a list that holds no lists
---@field keys string[]|nil of an object, one for each of its nodes
---@field cell Cell|nil of a single value
---@field is_sequence boolean|nil whether it stands for lists that follow each other with no brackets around them

local brackets = {}

local CLOSERS = { ["["] = "]", ["{"] = "}", ["("] = ")" }
local WRAPPERS = { array = true, asarray = true, matrix = true, tensor = true, qobj = true, densitymatrix = true,
  statevector = true, operator = true, hermitian = true, symmetric = true, kraus = true, complex = true }
local KEY = "^%s*([\"'])([^\"'\n]*)%1%s*:()"
local NUMPY_LINE_WIDTH = 75

--- Whether a function leaves the numbers of its argument as they are, as np.array does.
---@param name string
---@return boolean
function brackets.is_wrapper(name)
  return WRAPPERS[name:lower():match "%a*$"] == true
end

--- A parenthesis opens a list only if it holds a separator, and is no entry such as (1 + 2i) or (0.5, 0.5).
---@param text string
---@param position integer
---@return any
function brackets.opens(text, position)
  local inside = text:match("^%b()", position)
  return text:find("^[%[{]", position) or inside and inside:find "[,; ]" and not entry.read(inside:gsub("\n", " "))
    and not text:find("^[%w(]", position + #inside)
end

--- Whether lines break where NumPy would wrap a vector: each is full, and none is longer than the first.
---@param all Row[]
---@param text string
---@return boolean
local function look_wrapped(all, text)
  local first = all[1]
  for i = 2, #all do
    if #all[i] > #first or i < #all and #all[i] < #first or #first == 1 or first[2].before ~= " " then
      return false
    end
  end
  local before = text:sub(math.max(1, first[1].at - NUMPY_LINE_WIDTH), first[1].at - 1):match "[^\n]*$"
  local length = #before + first[#first].at + #first[#first].text - first[1].at
  -- Padding may follow the last entry of a line, so the first two tell how much room each takes.
  local pitch = math.max(length / #first, first[2].at - first[1].at) + 1
  return length <= NUMPY_LINE_WIDTH and pitch * (#first + 1) > NUMPY_LINE_WIDTH
end

--- The rows of a list that holds no lists, between semicolons or line ends.
---@param content string
---@param at integer its position
---@param separator string
---@return Row[]
local function split_rows(content, at, separator)
  local all, position = {}, 1
  while position <= #content do
    local stop = tokens.find(content, position, separator)
    local row = content:sub(position, stop - 1)
    if row:find ",%s*,%s*$" then
      fault.at(at + stop - 2, "a cell is empty")
    end
    row = tokens.row(row:gsub("\n", " "), at + position - 1)
    all[#all + 1], position = row[1] and row, stop + 1
  end
  return all
end

--- A line end parts rows only in the single pair of brackets of MATLAB and Julia, and not after a comma.
---@param text string
---@param from integer the opening bracket
---@param to integer the closing one
---@param depth integer
---@return Row[]
local function rows_inside(text, from, to, depth)
  local content = text:sub(from + 1, to - 1)
  local wrapped = split_rows(content, from + 1, ";")
  if #wrapped ~= 1 or depth > 1 or text:find("^{", from) or not content:find "[^%s,] *\n%s*[^%s,]" then
    return wrapped
  end
  local all = split_rows(content, from + 1, "\n")
  rows.settle_spaces(all)
  local is_square = #all == #all[1] and #all == #all[#all]
  if #all == 1 or not look_wrapped(all, text) or is_square and content:find "i" then
    return all
  elseif is_square and not content:find "j" then
    fault.at(from, "this may be a matrix or a ket wrapped over lines: end each row with a semicolon, or put the ket on "
      .. "one line")
  end
  return wrapped
end

local read_list

--- A list, a list inside array(...), or a single value.
---@param text string
---@param position integer
---@param depth integer
---@return Node
---@return integer after
local function read_node(text, position, depth)
  local name, start = text:match("^([%a_.]+)%(%s*()[%[{]", position)
  if name and brackets.is_wrapper(name) then
    local node, after = read_list(text, start, depth)
    after = text:find("^%s*,%s*%a+ ?=", after) and tokens.find(text, after, ")") or after
    return node, text:match("^%s*%)()", after) or fault.at(after, "expected ')' after the array")
  elseif brackets.opens(text, position) then
    return read_list(text, position, depth)
  end
  local after = tokens.find(text, position, ",;]})\n")
  return { at = position, cell = tokens.cell(text:sub(position, after - 1):match "^.*%S" or "", position, ",") }, after
end

---@param text string
---@param from integer the opening bracket
---@param position integer where the closing one should be
---@return integer after
local function close(text, from, position)
  local closer = CLOSERS[text:sub(from, from)]
  if position > #text then
    fault.at(from, "the text ends before this bracket is closed")
  end
  return text:sub(position, position) == closer and position + 1
    or fault.at(position, "expected '%s' to close the bracket", closer)
end

---@param text string
---@param from integer the opening bracket
---@param depth integer
---@return Node
---@return integer after
function read_list(text, from, depth)
  local position = text:match("^%s*()", from + 1)
  local node = { at = from, keys = text:find("^{", from) and text:find(KEY, position) and {} or nil }
  if depth > limits.nesting then
    fault.at(from, "brackets nested more than %d deep hold no table of numbers", limits.nesting)
  elseif not (node.keys or brackets.opens(text, position)
    or brackets.is_wrapper(text:match("^([%a_.]+)%(%s*[%[{]", position) or "")) then
    local after = close(text, from, tokens.find(text, position, "]})"))
    node.rows = rows_inside(text, from, after - 1, depth)
    return node, after
  end
  while position <= #text and not text:find("^[%]})]", position) do
    if node.keys then
      local _, key, after = text:match(KEY, position)
      node.keys[#node + 1] = key or fault.at(position, "expected a name in quotes")
      position = text:match("^%s*()", after)
    end
    node[#node + 1], position = read_node(text, position, depth + 1)
    position = text:match("^%s*[,;]?%s*()", position)
  end
  return node, close(text, from, position)
end

--- Reads the lists or objects that fill a stretch of text.
---@param text string
---@param position integer
---@param stop integer the position after it
---@return Node
function brackets.read(text, position, stop)
  local sequence = { at = position, is_sequence = true }
  while position < math.min(stop, #text) do
    local node, after = read_list(text, position, 1)
    -- SymPy draws an empty pair of brackets between two rows.
    sequence[#sequence + 1] = (not node.rows or node.rows[1] or #sequence == 0) and node or nil
    position = text:match("^[%s,;]*()", after)
  end
  return sequence[2] and sequence or sequence[1]
end

--- Appends the rows of a node to `all`.
---@param node Node
---@param all Row[]
---@return integer[] lengths of its axes, but for the last
local function gather(node, all)
  if node.cell or node.keys then
    tokens.check(node.cell or { at = node.at, text = "{..}" })
    fault.at(node.at, "numbers and lists are mixed")
  elseif node.rows then
    rows.find(node.rows[1] and node.rows or fault.at(node.at, "the brackets are empty"), tokens.check)
    table.move(node.rows, 1, #node.rows, #all + 1, all)
    return { #node.rows > 1 and #node.rows or nil }
  end
  local inner
  for _, member in ipairs(node) do
    local lengths = gather(member, all)
    inner = inner or lengths
    if table.concat(lengths, "x") ~= table.concat(inner, "x") then
      fault.at(member.at, "this list has another shape than the first")
    end
  end
  return { #node, table.unpack(inner) }
end

---@param node Node
---@param factor Factor|nil
---@return Array
function brackets.to_array(node, factor)
  local all = {}
  local shape = gather(node, all)
  rows.settle_spaces(all)
  rows.check(all)
  shape[#shape + 1] = #all[1]
  return rows.to_array(all, shape, factor)
end

--- Calls `visit` with each array of numbers under a node, and its name: "run.rho", or "runs(2).rho" in a list.
---@param node Node
---@param name string
---@param visit fun(name: string, node: Node)
function brackets.walk(node, name, visit)
  local first = node
  while first[1] and not first.keys do
    first = first[1]
  end
  if first.keys then
    for k, member in ipairs(node) do
      local key = node.keys and (name == "" and "" or ".") .. node.keys[k] or ("(%d)"):format(k)
      brackets.walk(member, name .. key, visit)
    end
  elseif name == "" or rows.find(first.rows or {}, function(cell) return not tokens.is_label(cell) end) then
    visit(name, node)
  end
end

return brackets
