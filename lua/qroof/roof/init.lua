-- q.measure and q.roof: from a formula on pure states to a function of mixed ones.
local check = require "qroof.check"
local evaluate = require "qroof.roof.evaluate"
local guard = require("qroof.native.errors").guard
local options = require "qroof.measure.options"

---@class Measure
---@field name string
---@field pure fun(psi: Matrix, options: table, term: Term): Matrix|number
---@field description string?
---@field defaults table
---@field required string[]
---@field optional string[]?
---@field roof "convex"|"concave"
---@field minimum number?
---@field maximum number?
---@field unit string?
---@field dims? fun(dims: integer[]): integer[]
---@field prepare? fun(options: table, dims: integer[])
---@field transform? fun(rho: Matrix, options: table): Matrix
---@field inner table|function|nil
---@field constants Matrix[]|function|nil
---@field alternatives any[]|function|nil
---@field finish? fun(value: number, rho: Matrix, options: table): number
---@field lower_bound function?
---@field concave_in integer[]|function|nil
---@field finish_error number|function|nil
---@field paper_objective function?
---@field built_in boolean? whether its fields are theorems, and no user's declarations

-- The types that each field may have.
local FIELDS = {
  name = "string",
  pure = "function",
  description = "string",
  defaults = "table",
  required = "table",
  optional = "table",
  roof = "string",
  minimum = "number",
  maximum = "number",
  unit = "string",
  dims = "function",
  prepare = "function",
  transform = "function",
  inner = "table or function",
  constants = "table or function",
  alternatives = "table or function",
  finish = "function",
  lower_bound = "function",
  concave_in = "table or function",
  finish_error = "number or function",
  paper_objective = "function",
}

-- The fields that q.roof takes among its options.
local QUICK_FIELDS = {
  roof = true, minimum = true, maximum = true, inner = true, constants = true, alternatives = true, concave_in = true,
}

local metatable = { __name = "qroof.measure", __call = guard(evaluate) }

---@param measure Measure
---@return string
function metatable.__tostring(measure)
  return ("measure %s%s"):format(measure.name, measure.description and ": " .. measure.description or "")
end

---@param measure Measure
local function check_roof(measure)
  check.choice(measure.roof, "roof", { "convex", "concave" })
  for _, limit in ipairs { "minimum", "maximum" } do
    if measure[limit] then
      check.number(measure[limit], limit)
    end
  end
end

--- A copy of a built-in measure's fields may have been changed, so they become a user's declarations.
---@param definition table
---@return table
local function as_declared(definition)
  local fields = {}
  for name, value in pairs(definition) do
    fields[name] = value
  end
  fields.built_in = nil
  return fields
end

---@param definition table
---@return Measure
local function define(definition)
  check.that(type(definition) == "table", "the argument of q.measure", "a table with name and pure", definition)
  local measure = { name = "measure", defaults = {}, required = {}, roof = "convex" }
  for field, value in pairs(check.options(as_declared(definition), FIELDS, "q.measure")) do
    measure[field] = check.that(FIELDS[field]:find(type(value)), "the field " .. field, "a " .. FIELDS[field], value)
  end
  check.that(measure.pure, "the field pure", "a function of a ket", nil)
  if measure.constants and measure.alternatives then
    check.fail "a measure has constants or alternatives, not both; an alternative may be a table that holds a constant"
  end
  check_roof(measure)
  options.check_names(measure)
  return setmetatable(measure, metatable)
end

---@param pure function
---@param state Matrix
---@param given table?
---@return Result
local function roof(pure, state, given)
  check.that(type(pure) == "function", "the first argument of q.roof", "a function of a ket", pure)
  check.that(given == nil or type(given) == "table", "the options of q.roof", "a table", given)
  local fields, rest = {}, {}
  for name, value in pairs(given or {}) do
    (QUICK_FIELDS[name] and fields or rest)[name] = value
  end
  fields.roof = fields.roof == nil and "convex" or fields.roof
  local record = options.record(fields)
  fields.name, fields.pure = "roof", pure
  local result = evaluate(define(fields), state, rest)
  for name, value in pairs(record) do
    result.options[name] = value
  end
  return result
end

---@param value any
---@return boolean
local function is_measure(value)
  return getmetatable(value) == metatable
end

return { measure = define, roof = roof, is_measure = is_measure, quick_fields = QUICK_FIELDS }
