-- Whether a unitary leaves the state and the formula unchanged, tested on random kets.
local agreement = require "qroof.measure.agreement"
local axes = require "qroof.matrix.axes"
local budgets = require "qroof.budget"
local check = require "qroof.check"
local formulas = require "qroof.measure.formula"
local generators = require "qroof.symmetry.generator"
local moments = require "qroof.native.moments"
local native = require "qroof.native.matrix"
local new_engine = require "qroof.moments.engine"
local new_source = require "qroof.moments.random"
local starts = require "qroof.moments.starts"
local states = require "qroof.state"

---@class Checker
---@field rho Matrix
---@field dims integer[]
---@field source Source
---@field budget Budget
---@field engine Engine with no moments; it finds a ket's best inner vectors and constant
---@field probes Matrix random columns
---@field images Matrix the state times them
---@field kets Matrix[] on which the formula is tried
---@field terms MomentTerm[]? the best on those
---@field choices number[]? the formula's values with each of its constants, on one of those
local Checker = {}
Checker.__index = Checker

-- Relative to the state's norm and to the formula's scale.
Checker.state_tolerance, Checker.formula_tolerance = 1e-11, 1e-10
local PROBES, TEST_KETS = 2, 8
local INNER_STARTS, MORE_INNER_STARTS = 6, 96
local INNER_FIT = { iterations = 300, tolerance = 1e-17 }
-- A root magnifies the rounding of a ket, by as much as moves of these lengths show.
local PERTURBATIONS = { 1e-13, 1e-13, 1e-12 }
-- A user's formula may have a branch on half of an orbit, which each point then misses with a chance of a half.
local ORBIT_POINTS, BUILT_IN_ORBIT_POINTS = 32, 2
local PURPOSE = -2

function Checker:__close()
  local _ <close> = self.engine.problem.space
end

--- Most are near product kets, whose best inner vectors are easy to find and where measures often have a branch.
---@param number integer
---@return Matrix
function Checker:test_ket(number)
  local noise = ({ 0.2, 0.5, self.engine.formula.inner[1] and 0.8 or 100, 0.05 })[number % 4 + 1]
  local ket = starts.product(self.dims, self.source) + noise * self.source:unit(self.rho.rows)
  return ket / ket:norm()
end

--- For each ket, the term with the best inner vectors and constant.
---@param kets Matrix[]
---@param tries integer?
---@return MomentTerm[]
function Checker:best_terms(kets, tries)
  local engine, terms, best = self.engine, {}, {}
  tries = engine.formula.inner[1] and (tries or INNER_STARTS) or 1
  for index = 1, #kets * tries do
    terms[index] = starts.term(engine, self.source, kets[(index - 1) // tries + 1])
  end
  for _ = 1, engine.formula.inner[1] and (engine.formula.extra and 2 or 1) or 0 do
    terms = engine:move("scan_inner", engine:move("choose", terms), INNER_FIT)
  end
  for index, term in ipairs(engine:move("choose", terms)) do
    local place = (index - 1) // tries + 1
    best[place] = best[place] and best[place].value <= term.value and best[place] or term
  end
  return best
end

---@param term MomentTerm
---@return Matrix[] inputs of the tape
function Checker:inputs(term)
  local ket, inner = self.engine:unpack(term)
  table.insert(inner, 1, ket)
  inner[#inner + 1] = self.engine.formula.extras[term.constant]
  return inner
end

---@param operator Matrix
---@param generator Generator
---@return number change relative to the operator's norm
function Checker:change_of(operator, generator)
  local images = rawequal(operator, self.rho) and self.images or operator * self.probes
  local moved = generators.apply(generator, images, self.dims)
  return (operator * generators.apply(generator, self.probes, self.dims) - moved):norm() / (moved:norm() + 1e-300)
end

--- The formula's values on a ket with each constant or alternative, lowest first.
---@param ket Matrix
---@param tries integer
---@return number[]
function Checker:choice_values(ket, tries)
  local engine, terms, values = self.engine, {}, {}
  tries = engine.formula.inner[1] and tries or 1
  for index = 1, #engine.constants * tries do
    terms[index] = starts.term(engine, self.source, ket)
    terms[index].constant = (index - 1) // tries + 1
  end
  terms = engine.formula.inner[1] and engine:move("scan_inner", terms, INNER_FIT) or terms
  for _, term in ipairs(engine:move("evaluate", terms)) do
    values[term.constant] = math.min(values[term.constant] or math.huge, term.value)
  end
  table.sort(values)
  return values
end

--- How far any value lies from the nearest of the others, relative to its size. Both lists are sorted.
---@param values number[]
---@param others number[]
---@return number
local function farthest(values, others)
  local place, largest = 1, 0
  for _, value in ipairs(values) do
    while others[place + 1] and others[place + 1] <= value do
      place = place + 1
    end
    local distance = math.min(math.abs(others[place] - value), math.abs((others[place + 1] or math.huge) - value))
    largest = math.max(largest, distance / math.max(1, math.abs(value)))
  end
  return largest
end

--- One constant or alternative among many is seldom the best on a test ket, so a symmetry must permute them all.
---@param generator Generator
---@return boolean
function Checker:permutes_choices(generator)
  if #self.engine.constants < 2 then
    return true
  end
  local ket = self.kets[1]
  self.choices = self.choices or self:choice_values(ket, MORE_INNER_STARTS // 4)
  for _, tries in ipairs { INNER_STARTS, self.engine.formula.inner[1] and MORE_INNER_STARTS or nil } do
    local moved = self:choice_values(generators.apply(generator, ket, self.dims), tries)
    if math.max(farthest(moved, self.choices), farthest(self.choices, moved)) <= self.formula_tolerance then
      return true
    end
  end
  return false
end

--- A search of the inner vectors can miss, so a difference is believed only after a longer one.
---@param generator Generator
---@return number change the largest of the formula, beyond what rounding explains
function Checker:formula_change(generator)
  self.terms = self.terms or self:best_terms(self.kets, MORE_INNER_STARTS // 4)
  local moved, largest = {}, 0
  for index, ket in ipairs(self.kets) do
    moved[index] = generators.apply(generator, ket, self.dims)
  end
  for index, term in ipairs(self:best_terms(moved)) do
    local own = self.terms[index]
    if math.abs(term.value - own.value) > self.formula_tolerance and self.engine.formula.inner[1] and largest == 0 then
      local again = self:best_terms({ self.kets[index], moved[index] }, MORE_INNER_STARTS)
      own, term = again[1], again[2]
      self.terms[index] = own
    end
    local change = math.abs(term.value - own.value)
    if change > self.formula_tolerance * math.max(1, math.abs(own.value)) then
      largest = math.max(largest, change)
    end
  end
  return largest * math.abs(self.engine.unit)
end

--- The cheaper test comes first.
---@param generator Generator
---@return boolean
function Checker:accepts(generator)
  local formula = self.engine.formula
  if not (formula.inner[1] or formula.extra) and self:formula_change(generator) > 0 then
    return false
  end
  return self:change_of(self.rho, generator) <= self.state_tolerance
    and (not (formula.inner[1] or formula.extra) or self:formula_change(generator) == 0)
    and self:permutes_choices(generator)
end

--- Raises an error that says what the generator changes, if anything.
---@param generator Generator
---@param what string
---@param name string of the measure
function Checker:require(generator, what, name)
  local change = self:change_of(self.rho, generator)
  if change > self.state_tolerance then
    check.fail("%s does not leave the state unchanged: it moves it by %.2g of its norm", what, change)
  end
  change = self:formula_change(generator)
  if change > 0 then
    check.fail("%s does not leave the formula of %s unchanged: it moves it by %.2g on a random ket", what, name, change)
  elseif not self:permutes_choices(generator) then
    check.fail("%s does not leave the formula of %s unchanged: it does not permute its %s", what, name,
      self.engine.formula.alternatives and "alternatives" or "constants")
  end
end

--- By how much the formula is worse on other kets than on the terms, on average.
---@param moved Matrix[]
---@param found Result
---@param values number[] of the formula on the terms
---@return number
function Checker:excess(moved, found, values)
  local engine, excess = self.engine, 0
  for index, term in ipairs(self:best_terms(moved)) do
    local own = values[index] / engine.unit
    if term.value > own + self.formula_tolerance and engine.formula.inner[1] then
      term = self:best_terms({ moved[index] }, MORE_INNER_STARTS)[1]
    end
    if term.value > own + self.formula_tolerance then
      local inputs = formulas.term(engine.formula, found, index)
      local spread = agreement.spread(engine.formula, engine.tape, inputs, own * engine.unit, PERTURBATIONS)
      excess = excess + found.weights[index] * math.max(0, term.value - own - spread / math.abs(engine.unit))
    end
  end
  return excess
end

--- A formula may have a branch that no test ket met. What the value rests on is that the terms' own orbits are level.
---@param list Generator[]
---@param found Result
---@param values number[] of the formula on the terms
---@return boolean
function Checker:accepts_terms(list, found, values)
  local moved = table.move(found.states, 1, #found.states, 1, {})
  for _ = 1, self.engine.formula.built_in and BUILT_IN_ORBIT_POINTS or ORBIT_POINTS do
    for index in ipairs(moved) do
      for _, generator in ipairs(list) do
        if self.source:uniform() < 0.5 then
          moved[index] = generators.apply(generator, moved[index], self.dims, 9 * self.source:normal())
        end
      end
    end
    if self:excess(moved, found, values) > 10 * self.formula_tolerance then
      return false
    end
  end
  return true
end

--- The caller closes it.
---@param call Call
---@param formula Formula
---@param tape Trace
---@return Checker
return function(call, formula, tape)
  local levels, source = axes.size(formula.dims), new_source(call.settings.seed, PURPOSE)
  local problem = { space = moments.space(levels, {}), size = levels, box = { low = {}, high = {}, scales = {} } }
  local self = setmetatable({ dims = formula.dims, source = source, budget = call.budget, kets = {} }, Checker)
  self.engine = new_engine(call, formula, tape, problem, budgets.new())
  self.rho = states.density(call.spectrum):with_dims(formula.dims)
  self.probes = native.operations.view(source:gaussian(levels, PROBES), { levels, PROBES }, { PROBES, 1 })
  self.images = self.rho * self.probes
  for number = 1, TEST_KETS do
    self.kets[number] = self:test_ket(number)
  end
  return self
end
