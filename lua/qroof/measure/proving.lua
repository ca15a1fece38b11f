-- A call with the option `prove`: states it as a problem for qroof.proof, and lends that the search.
local budgets = require "qroof.budget"
local check = require "qroof.check"
local cleaning = require "qroof.proof.cleaning"
local formulas = require "qroof.measure.formula"
local outcome = require "qroof.measure.outcome"
local plans = require "qroof.proof.plan"
local progress = require "qroof.measure.progress"
local prove = require "qroof.proof"
local recording = require "qroof.measure.recording"
local search = require "qroof.measure.search"
local system = require "qroof.native.system"

local proving = {}

-- What a proof may take after the first search, when the call has no time limit.
local OWN_SECONDS = 60
local FINISH_ERROR = 1e-13
-- Shortfalls that the caller arranged.
local ASKED_STOPS = { progress = true, time_limit = true }

--- A field that is a value, or a function of the dims and the options.
---@param field any
---@param formula Formula
---@return any
local function value_of(field, formula)
  if type(field) == "function" then
    return field(table.move(formula.dims, 1, #formula.dims, 1, {}), formula.settings)
  end
  return field
end

---@param call Call
---@param formula Formula
---@param trace Trace
---@param width number
---@return Problem
function proving.problem(call, formula, trace, width)
  local measure = call.measure
  return {
    name = measure.name,
    is_users = not measure.built_in,
    is_transformed = measure.transform ~= nil,
    spectrum = call.spectrum,
    dims = formula.dims,
    trace = trace,
    scale = formula.scale > 0 and formula.scale or 1,
    inputs = function(found, index)
      return formulas.term(formula, found, index)
    end,
    inner_count = #formula.inner,
    constants = formula.extra and formula.extras,
    sign = measure.roof == "concave" and -1 or 1,
    limit = outcome.limit(measure),
    concave_in = value_of(measure.concave_in, formula),
    bound = measure.lower_bound and function(found, seconds)
      return outcome.own_bound(call, found, seconds)
    end,
    finish = measure.finish and function(roof)
      return outcome.last_step(call, roof)
    end,
    finish_error = check.number(value_of(measure.finish_error, formula) or FINISH_ERROR, "finish_error", 0),
    per_nat = outcome.per_nat(call),
    width = width,
    threads = call.settings.threads or system.processors(),
    budget = call.budget,
  }
end

--- The published method starts at random, so it cannot take up kets.
---@param call Call
---@param formula Formula
---@param problem Problem
---@param tally {evaluations: integer}
---@return Searcher
local function searcher(call, formula, problem, tally)
  return function(start, candidates)
    if call.settings.method == "paper" then
      return nil
    end
    local run = { seconds = problem.budget:left() / 2, start = start, restarts = 1, candidates = candidates }
    local found = search(call, formula, run)
    tally.evaluations = tally.evaluations + found.evaluations
    return found
  end
end

--- The first search has half the time, and a lower bound that is also asked for has the last quarter.
---@param call Call
---@param formula Formula
---@param problem Problem
---@param plan Plan
---@return Result
local function search_and_prove(call, formula, problem, plan)
  local settings, limit = call.settings, call.settings.time_limit
  local seconds = call.budget:left((plan.oracles[1] or problem.bound) and 1 / 2 or 1)
  local first = search(call, formula, { seconds = seconds, start = settings.start, restarts = settings.restarts })
  local tally = { evaluations = first.evaluations }
  local reporter <close> = progress.reporter(settings.progress, problem.name)
  problem.budget = budgets.new(limit and call.budget:left(settings.lower_bound and 3 / 4 or 1) or OWN_SECONDS)
  problem.report = reporter and function(found, interval, cells)
    return reporter.show { value = found.value, seconds = call.budget:elapsed(), evaluations = tally.evaluations,
      terms = #found.weights, interval = interval, cells = cells }
  end
  local found = prove(problem, plan, first, searcher(call, formula, problem, tally))
  found.evaluations = tally.evaluations
  if settings.lower_bound then
    outcome.add_lower_bound(call, found)
  end
  return found
end

--- Ctrl-C ends whichever step is running, and what is proven by then is returned.
---@param call Call
---@param formula Formula
---@param width number
---@return Result
function proving.solve(call, formula, width)
  local trace <close> = recording.new(formula)
  local problem = proving.problem(call, formula, trace, width)
  local plan = plans.new(problem)
  local found = system.shielded(search_and_prove, call, formula, problem, plan)
  local stopped_by = found.proof.stopped_by
  local expected = ASKED_STOPS[stopped_by] and (stopped_by ~= "time_limit" or call.settings.time_limit)
  if not (found.proven or expected or plan.has_warned) then
    check.warn("the interval for %s is %.1e wide, not %g: %s", problem.name, found.interval[2] - found.interval[1],
      width, found.proof.shortfall)
  end
  local caveat = found.proven and cleaning.was_state(call.spectrum) and cleaning.caveat(problem, width)
  if caveat then
    check.warn("the interval for %s %s", problem.name, caveat)
  end
  return found
end

return proving
