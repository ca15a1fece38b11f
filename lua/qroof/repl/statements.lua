-- Divides what was typed or pasted into statements, so that running them in turn means what the text means in a file.
-- Unlike a file, it may also hold bare expressions.
local habits = require "qroof.habits"

local statements = {}

statements.CHUNK_NAME = "=input"

local EXIT_WORDS = { exit = true, quit = true }

--- The word, if a statement is one that would leave a REPL.
---@param source string
---@return string?
function statements.exit_word(source)
  local word = source:match("^%s*(%a+)%s*%(?%)?%s*$")
  return EXIT_WORDS[word] and word
end

---@param message string?
---@return boolean
local function ends_early(message)
  return message ~= nil and message:sub(-#"<eof>") == "<eof>"
end

---@param source string
---@return "expression"|"statement"|"unfinished"|"wrong" kind
---@return string? message unless it compiles
function statements.classify(source)
  local as_expression, expression_message = load("return " .. source, statements.CHUNK_NAME, "t")
  if as_expression then
    return "expression"
  end
  local as_statement, message = load(source, statements.CHUNK_NAME, "t")
  if as_statement then
    return "statement"
  end
  local is_expression = message:find("syntax error near '%p") and not expression_message:find("<eof> expected")
    or source:find "^%s*%d"
  local is_unfinished = ends_early(message) or ends_early(expression_message)
  return is_unfinished and "unfinished" or "wrong", is_expression and expression_message or message
end

--- Where the next token is, past spaces and comments.
---@param text string
---@param at integer
---@return integer?
local function next_token(text, at)
  at = text:find("%S", at)
  while at and text:find("^%-%-", at) do
    local level = text:match("^%-%-%[(=*)%[", at)
    local _, last = text:find(level and "]" .. level .. "]" or "\n", at, true)
    at = last and text:find("%S", last + 1)
  end
  return at
end

---@param text string
---@param at integer
---@return integer
local function line_end(text, at)
  return (text:find("\n", at, true) or #text + 1) - 1
end

--- Whether a complete statement goes on in the line of the next token. An opening bracket or a string makes a call of
--- what precedes it only where a file would allow that.
---@param text string
---@param first integer
---@param token integer
---@return boolean
local function goes_on(text, first, token)
  local joined = text:sub(first, line_end(text, token))
  if text:find("^[({\"'[]", token) then
    local chunk, message = load(joined, statements.CHUNK_NAME, "t")
    return chunk ~= nil or ends_early(message)
  end
  local word = text:match("^[%a_][%w_]*", token)
  return (word == "and" or word == "or" or text:find("^[-+*/%%^&|~<>=.,:]", token) ~= nil)
    and statements.classify(joined) ~= "wrong"
end

--- These reach beyond their own statement, so what follows them stays in one piece.
---@param source string
---@return boolean
local function binds_the_rest(source)
  return (source:find "<%s*close%s*>" or source:find "::" or source:find "^%s*return%f[^%w_]") ~= nil
end

---@param text string
---@param first integer
---@return integer last
---@return string kind
---@return string? message
local function first_statement(text, first)
  local last = line_end(text, first)
  while true do
    local source = text:sub(first, last)
    local kind, message = statements.classify(source)
    local token = next_token(text, last + 1)
    if token and (binds_the_rest(source) or (message or ""):find "no visible label") and load(text:sub(first)) then
      return #text, "statement"
    elseif kind == "unfinished" and last < #text then
      last = line_end(text, last + 2)
    elseif not message and token and not statements.exit_word(source) and goes_on(text, first, token) then
      last = line_end(text, token)
    else
      return last, kind == "unfinished" and habits.is_python_block(source, message) and "wrong" or kind, message
    end
  end
end

---@class Statement
---@field source string
---@field line integer where it begins
---@field problem string? why it does not compile

---@param text string
---@return Statement[] list
---@return boolean is_unfinished more lines could complete the last
function statements.split(text)
  local list, first, line, kind = {}, 1, 1, nil
  text = text:gsub("^#![^\n]*", "")
  while first <= #text do
    local last, message
    last, kind, message = first_statement(text, first)
    local source = text:sub(first, last)
    list[#list + 1] = (message or next_token(source, 1)) and { source = source, line = line, problem = message } or nil
    first, line = last + 2, line + 1 + select(2, source:gsub("\n", ""))
  end
  return list, kind == "unfinished"
end

--- Whether a line looks like the rest of a statement that has already run.
---@param previous string?
---@param source string
---@return boolean
function statements.comes_too_late(previous, source)
  local is_operator = source:find "^%s+%-[^-]" or source:find "^%-%s" or source:find "^%s*[+*/^]"
  return previous ~= nil and is_operator ~= nil and statements.classify(previous .. "\n" .. source) == "statement"
end

return statements
