-- Lower bounds on the bipartite entanglement measures: the best that any criterion implies.
local bipartition = require "qroof.bounds.bipartition"
local budget = require "qroof.budget"
local criteria = require "qroof.bounds.criteria"
local implications = require "qroof.bounds.implications"
local operations = require("qroof.native.matrix").operations
local relaxation = require "qroof.bounds.relaxation"

local RELAXATION = "PPT relaxation"
-- What the relaxation implies for another measure is seldom tight, so it gets seconds and not a minute.
local MOST_UNKNOWNS_FOR_AN_IMPLICATION = 3100
local NEGLIGIBLE = 1e-10

---@class BestBound
---@field implied table<string, Implication>
---@field split Bipartition
---@field bound number
---@field method string?
---@field certificate table

---@param best BestBound
---@param kind string
---@param quantity number
---@return number
local function implied_by(best, kind, quantity)
  local m = best.split.smaller
  return m > 1 and math.max(best.implied[kind](quantity, m), 0) or 0
end

---@param best BestBound
---@param name string
---@param kind string
---@param quantity number
local function add_criterion(best, name, kind, quantity)
  local bound = implied_by(best, kind, quantity)
  best.certificate.criteria[name], best.certificate.bounds[name] = quantity, bound
  if not best.method or bound > best.bound then
    best.bound, best.method = bound, name
  end
end

---@param measure string
---@param split Bipartition
---@return BestBound
local function best_criterion(measure, split)
  local certificate = { criteria = {}, bounds = {}, dropped = split.dropped }
  local best = { implied = implications[measure], split = split, bound = 0, certificate = certificate }
  for _, criterion in ipairs(criteria) do
    local quantity = best.implied[criterion.bounds] and criterion.evaluate(split)
    if quantity then
      add_criterion(best, criterion.name, criterion.bounds, quantity)
    end
  end
  return best
end

-- The decomposition that was found for another measure also bounds the linear entropy from above.
---@param result table
---@param split Bipartition
---@return number
local function mean_linear_entropy(result, split)
  local side, mean = split.sides[split.first <= split.second and 1 or 2], 0
  for k, state in ipairs(result.states) do
    mean = mean + result.weights[k] * (1 - operations.norm_squared(state:reduce(side)))
  end
  return math.max(mean, 0)
end

---@param best BestBound
---@param result table
---@return string? stopped_by if the relaxation ran
local function add_relaxation(best, result)
  local split = best.split
  if relaxation.size(split) > MOST_UNKNOWNS_FOR_AN_IMPLICATION then
    return nil
  end
  local ceiling = mean_linear_entropy(result, split)
  if implied_by(best, "linear_entropy", ceiling) <= best.bound + NEGLIGIBLE then
    return nil
  end
  local bound, stopped_by, certificate = relaxation.solve(split, ceiling)
  if bound then
    add_criterion(best, RELAXATION, "linear_entropy", bound)
    best.certificate.relaxation = certificate
    return stopped_by
  end
  best.method = ("%s (%s)"):format(best.method, stopped_by)
end

---@param measure string
---@return LowerBound
local function best_bound_on(measure)
  return function(rho, options, context)
    local best = best_criterion(measure, bipartition(rho, options.cut, context))
    local stopped_by = add_relaxation(best, context.result)
    return best.bound, budget.remark(best.method, best.split.stopped_by or stopped_by), best.certificate
  end
end

---@param rho Matrix
---@param options { cut: integer[]? }
---@param context BoundContext
---@return number? bound
---@return string method or the reason why there is no bound
---@return table? certificate
local function linear_entropy(rho, options, context)
  local split = bipartition(rho, options.cut, context)
  local bound, stopped_by, certificate = relaxation.solve(split, context.result.value)
  if not bound then
    return nil, stopped_by
  end
  local fallback = stopped_by and best_criterion("linear_entropy", split)
  if fallback and fallback.bound > bound then
    return fallback.bound, budget.remark(fallback.method, stopped_by), fallback.certificate
  end
  return bound, budget.remark(RELAXATION, stopped_by), certificate
end

return {
  linear_entropy = linear_entropy,
  entanglement_of_formation = best_bound_on "entanglement_of_formation",
  concurrence = best_bound_on "concurrence",
  negativity = best_bound_on "negativity",
}
