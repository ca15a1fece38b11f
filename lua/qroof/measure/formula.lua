-- A measure's pure-state function for given dims and options: its inputs, and its value on them.
local axes = require "qroof.matrix.axes"
local check = require "qroof.check"
local dims = require "qroof.matrix.dims"
local mistakes = require "qroof.measure.mistakes"
local native = require "qroof.native.matrix"

local formula = {}

-- Samples do not depend on the user's seed, so neither does the tape.
local SAMPLE_SEED = 0x71726f6f66
local MOST_INNER = 32

---@type table<function, boolean>
local known_built_in = setmetatable({}, { __mode = "k" })

---@class Term
---@field inner Matrix[]
---@field constant Matrix?
---@field weight Matrix|number|nil only for paper_objective

---@class Formula
---@field pure function
---@field built_in boolean whether the tests, and not each call, hold it against its tape
---@field settings table
---@field dims integer[]
---@field inner integer[] the sizes of the inner vectors
---@field extras Matrix[] the values that the last input may take: the constants, or a weight
---@field extra "constant"|"weight"|nil
---@field assumes_nothing boolean? set once a root or logarithm has met a complex value where it took a real one
---@field scale number? once it is recorded, the size to which the rounding error of its value is proportional

---@param field any a value, or a function of the dims and the options
---@param levels integer[]
---@param settings table
---@param what string
---@return table
local function list_of(field, levels, settings, what)
  local list = field
  if type(field) == "function" then
    list = field(table.move(levels, 1, #levels, 1, {}), settings)
  end
  return check.that(list == nil or type(list) == "table", what, "a list", list) or {}
end

---@param list any[]
---@return Matrix[]
local function checked_constants(list)
  local constants = {}
  for index, constant in ipairs(list) do
    constant = type(constant) == "number" and native.from_list(1, 1, { constant }) or constant
    constants[index] = check.plain_matrix(constant, "each of constants")
    if constant.rows ~= constants[1].rows or constant.columns ~= constants[1].columns then
      check.fail("constants must all have one shape, but number %d differs from the first", index)
    end
  end
  return constants
end

---@param pure function
---@return boolean
function formula.is_built_in(pure)
  known_built_in[pure] = known_built_in[pure] or debug.getinfo(pure, "S").source:find "^=qroof/measures/" ~= nil
  return known_built_in[pure]
end

--- The state's dims as the measure wants them. Also lets the measure check and complete its options.
---@param measure Measure
---@param settings table
---@param own integer[] the dims that the state carries
---@return Formula
function formula.new(measure, settings, own)
  local size = axes.size(own)
  local levels = settings.dims and dims.check(settings.dims, size) or own
  if measure.dims then
    levels = dims.check(measure.dims(levels), size)
  elseif not settings.dims and #levels == 1 then
    levels = dims.infer(size) or levels
  end
  if measure.prepare then
    measure.prepare(settings, table.move(levels, 1, #levels, 1, {}))
  end
  local inner = {}
  for index, length in ipairs(list_of(measure.inner, levels, settings, "inner")) do
    inner[index] = check.integer(length, "the length of an inner vector", 1, 1 << 20)
  end
  check.integer(#inner, "the number of inner vectors", 0, MOST_INNER)
  local extras = checked_constants(list_of(measure.constants, levels, settings, "constants"))
  return {
    pure = measure.pure,
    built_in = formula.is_built_in(measure.pure),
    settings = settings,
    dims = levels,
    inner = inner,
    extras = extras,
    extra = extras[1] and "constant",
  }
end

--- The same inputs for what the published method optimises, with the term's weight in place of a constant.
---@param exact Formula
---@param objective function
---@return Formula
function formula.surrogate(exact, objective)
  return {
    pure = objective,
    built_in = formula.is_built_in(objective),
    settings = exact.settings,
    dims = exact.dims,
    inner = exact.inner,
    extras = { native.from_list(1, 1, { 0.37 }) },
    extra = "weight",
  }
end

---@param length integer
---@param stream integer
---@return Matrix
local function unit_vector(length, stream)
  local vector = native.gaussian(length, 1, SAMPLE_SEED, stream)
  return vector / native.operations.norm(vector)
end

--- The number-th generic list of inputs: a ket, the inner vectors and any extra.
---@param self Formula
---@param number integer
---@return Matrix[]
function formula.sample(self, number)
  local stream = number * (MOST_INNER + 1)
  local inputs = { native.operations.view(unit_vector(axes.size(self.dims), stream), axes.of(self.dims, 1), {}) }
  for index, length in ipairs(self.inner) do
    inputs[1 + index] = unit_vector(length, stream + index)
  end
  inputs[#inputs + 1] = self.extra and self.extras[-number % #self.extras + 1]
  return inputs
end

--- The inputs of one term of a result.
---@param self Formula
---@param found Result
---@param index integer
---@return Matrix[]
function formula.term(self, found, index)
  local inputs = table.move(found.inner and found.inner[index] or {}, 1, #self.inner, 2, { found.states[index] })
  inputs[#inputs + 1] = self.extra and self.extras[found.constants[index]]
  return inputs
end

--- Runs the user's function on a list of inputs, plain or traced.
---@param self Formula
---@param inputs Matrix[]
---@return any
function formula.call(self, inputs)
  local term = { inner = table.move(inputs, 2, 1 + #self.inner, 1, {}) }
  if self.extra then
    term[self.extra] = inputs[#inputs]
  end
  return self.pure(inputs[1], self.settings, term)
end

--- Fails at the line on which the function returns.
---@param self Formula
---@param format string
---@param ... any
function formula.blame(self, format, ...)
  mistakes.fail_at_last(function()
    formula.call(self, formula.sample(self, 1))
  end, function(running)
    return running == self.pure
  end, format:format(...))
end

---@param output any
---@return string?
local function mistake_in(output)
  if not native.is_matrix(output) then
    return ("the measure must return a real number, but returned %s"):format(check.describe(output))
  elseif #output > 1 then
    local advice = "take its :sum(), :trace(), :norm() or an element"
    return ("the measure must return a scalar, not a %dx%d matrix; %s"):format(output.rows, output.columns, advice)
  elseif not native.is_traced(output) and not native.is_finite(output) then
    return "the measure returned NaN or infinity; look for a division by zero or a logarithm of zero"
  elseif not native.is_real(output) then
    return "the measure must return a real number, not a complex one; take q.real(z), q.abs(z) or q.abs2(z)"
  end
end

--- The function's value as a 1x1 matrix. Its mistakes are errors on the user's line.
---@param self Formula
---@param inputs Matrix[]
---@return Matrix
function formula.value(self, inputs)
  local output = mistakes.explained(formula.call, self, inputs)
  output = type(output) == "number" and native.from_list(1, 1, { output }) or output
  local mistake = mistake_in(output)
  if mistake then
    formula.blame(self, "%s", mistake)
  end
  return output
end

return formula
