-- What a Lua function does and what it reads, from its compiled form (ldump.c and lopcodes.h of Lua 5.4). Comments,
-- layout, the names of locals and the place in the file leave no trace in it.
local bytecode = {}

local HEADER_BYTES, EMPTY_DEBUG_BYTES, INSTRUCTION_BYTES = 32, 4, 4
local LOADK, GETUPVAL, SETUPVAL, GETTABUP, GETTABLE, GETI, GETFIELD, SETTABUP, ADDI = 3, 9, 10, 11, 12, 13, 14, 15, 21
local NUMBER_FORMATS, IS_STRING = { [3] = "j", [19] = "n" }, { [4] = true, [20] = true }

---@alias Instruction { operation: integer, a: integer, b: integer, c: integer, bx: integer }

---@class Prototype
---@field instructions Instruction[]
---@field constants table<integer, any> from 0
---@field outer_upvalues table<integer, integer> from 0, the upvalues that are also the enclosing function's
---@field inner Prototype[]
---@field text string

--- How much of a value is read: all of it, or only some fields.
---@alias Reading { whole: boolean?, fields: table<string|integer, Reading> }

---@alias Dump { bytes: string, at: integer }

---@param dump Dump
---@param format string
---@return any
local function take(dump, format)
  local value
  value, dump.at = string.unpack(format, dump.bytes, dump.at)
  return value
end

---@param dump Dump
---@return integer
local function take_size(dump)
  local size = 0
  repeat
    local byte = take(dump, "B")
    size = size << 7 | byte & 0x7f
  until byte >= 0x80
  return size
end

---@param dump Dump
---@return Instruction[]
local function take_instructions(dump)
  local instructions = {}
  for place = 1, take_size(dump) do
    local bits = take(dump, "I" .. INSTRUCTION_BYTES)
    instructions[place] =
      { operation = bits & 0x7f, a = bits >> 7 & 0xff, b = bits >> 16 & 0xff, c = bits >> 24, bx = bits >> 15 }
  end
  return instructions
end

---@param dump Dump
---@return table<integer, any>
local function take_constants(dump)
  local constants = {}
  for place = 0, take_size(dump) - 1 do
    local tag = take(dump, "B")
    local format = IS_STRING[tag] and "c" .. take_size(dump) - 1 or NUMBER_FORMATS[tag]
    constants[place] = format and take(dump, format)
  end
  return constants
end

---@param dump Dump
---@param is_outermost boolean where its upvalues lie in the enclosing function is then no part of it
---@return Prototype
local function take_prototype(dump, is_outermost)
  for _ = 1, 3 do -- the source, which is stripped, and the first and last line
    take_size(dump)
  end
  local start = dump.at
  dump.at = start + 3
  local prototype = { instructions = take_instructions(dump), outer_upvalues = {}, inner = {} }
  prototype.constants = take_constants(dump)
  local code_end = dump.at
  for place = 0, take_size(dump) - 1 do
    local is_local, index = take(dump, "c3"):byte(1, 2)
    prototype.outer_upvalues[place] = is_local == 0 and index or nil
  end
  local texts = { dump.bytes:sub(start, (is_outermost and code_end or dump.at) - 1) }
  for place = 1, take_size(dump) do
    prototype.inner[place] = take_prototype(dump, false)
    texts[place + 1] = string.pack("s4", prototype.inner[place].text)
  end
  dump.at, prototype.text = dump.at + EMPTY_DEBUG_BYTES, table.concat(texts)
  return prototype
end

-- In `calls = calls + 1` the old value goes nowhere else. The instruction after an addition is its fallback.
---@param code Instruction[]
---@param at integer
---@return boolean
local function only_counts(code, at)
  local read, add, write = code[at], code[at + 1], code[at + 3]
  if not (write and add.operation == ADDI and add.a == read.a and add.b == read.a) then
    return false
  elseif read.operation == GETUPVAL then
    return write.operation == SETUPVAL and write.a == read.a and write.b == read.b
  end
  return write.operation == SETTABUP and write.a == read.b and write.b == read.c and write.c == read.a
end

---@param reading Reading
---@param key string|integer
---@return Reading
local function field_of(reading, key)
  reading.fields[key] = reading.fields[key] or { fields = {} }
  return reading.fields[key]
end

-- Follows a chain such as a.b[1].c, in which each step overwrites the register that held the last.
---@param prototype Prototype
---@param at integer the instruction that loads the upvalue
---@param reading Reading
---@return nil
local function follow_fields(prototype, at, reading)
  local code, constants, register = prototype.instructions, prototype.constants, prototype.instructions[at].a
  local key = code[at].operation == GETTABUP and constants[code[at].c]
  repeat
    reading = key and field_of(reading, key) or reading
    local literal = code[at + 1].operation == LOADK and code[at + 1].a == register + 1 and constants[code[at + 1].bx]
    at = at + (literal and 2 or 1)
    local step = code[at]
    key = step.a == register and step.b == register
      and (step.operation == GETFIELD and constants[step.c] or step.operation == GETI and step.c
        or step.operation == GETTABLE and step.c == register + 1 and literal)
  until not key
  reading.whole = true
end

---@param prototype Prototype
---@param readings table<integer, Reading> of those of its upvalues that come from outside, from 0
---@param strings table<string, true>
---@return nil
local function collect(prototype, readings, strings)
  for at, instruction in ipairs(prototype.instructions) do
    local is_read = instruction.operation == GETUPVAL or instruction.operation == GETTABUP
    if is_read and readings[instruction.b] and not only_counts(prototype.instructions, at) then
      follow_fields(prototype, at, readings[instruction.b])
    end
  end
  for _, constant in pairs(prototype.constants) do
    strings[constant] = type(constant) == "string" or nil
  end
  for _, inner in ipairs(prototype.inner) do
    local passed = {}
    for place, outer in pairs(inner.outer_upvalues) do
      passed[place] = readings[outer]
    end
    collect(inner, passed, strings)
  end
end

--- Globals are the fields of the upvalue _ENV.
---@param closure function written in Lua
---@return string code
---@return Reading[] readings one for each upvalue
---@return table<string, true> strings the literals and names in it
function bytecode.inspect(closure)
  local prototype = take_prototype({ bytes = string.dump(closure, true), at = HEADER_BYTES + 1 }, true)
  local count, readings, strings = debug.getinfo(closure, "u").nups, {}, {}
  for place = 0, count - 1 do
    readings[place] = { fields = {} }
  end
  collect(prototype, readings, strings)
  return prototype.text, table.move(readings, 0, count - 1, 1, {}), strings
end

return bytecode
