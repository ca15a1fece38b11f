-- One call of a measure: clean the state, record the formula, search, and build the result.
local agreement = require "qroof.measure.agreement"
local check = require "qroof.check"
local formulas = require "qroof.measure.formula"
local native = require "qroof.native.matrix"
local options = require "qroof.measure.options"
local outcome = require "qroof.measure.outcome"
local progress = require "qroof.measure.progress"
local recording = require "qroof.measure.recording"
local result = require "qroof.result"
local search = require "qroof.native.roof"
local states = require "qroof.state"
local system = require "qroof.native.system"

local TOLERANCE = 1e-14
local PAPER_RESTARTS = 3
-- Ends that the caller did not arrange, and so may not be looking for.
local UNASKED_STOPS = { iterations = true, stalled = true, interrupt = true }

--- A term's inner vectors in one column, if they are of the sizes that the formula has.
---@param vectors any
---@param sizes integer[]
---@return Matrix?
local function packed_inner(vectors, sizes)
  local packed
  for index, size in ipairs(sizes) do
    local vector = type(vectors) == "table" and vectors[index]
    if not native.is_matrix(vector) or #vector ~= size then
      return nil
    end
    packed = packed and native.operations.join(packed, vector) or vector
  end
  return packed
end

---@param request table
---@param start Result
---@param formula Formula
local function add_start(request, start, formula)
  local levels, inner = request.eigenvectors.rows, {}
  request.start = {}
  for index = 1, math.min(#start.states, request.terms or math.huge) do
    local ket = check.plain_matrix(start.states[index], "each state of start")
    if #ket ~= levels then
      check.fail("start is a result for %d levels, but this state has %d", #ket, levels)
    end
    request.start[index] = ket * math.sqrt(check.number(start.weights[index], "each weight of start", 0))
    inner[#inner + 1] = type(start.inner) == "table" and packed_inner(start.inner[index], formula.inner) or nil
  end
  request.start_inner = #inner == #request.start and inner or nil
end

--- A proven bound follows the search, and is left at least half the time.
---@param call Call
---@return number?
local function seconds_for_search(call)
  local limit = call.settings.time_limit
  return limit and (call.settings.lower_bound and limit / 2 or limit) - (system.seconds() - call.started)
end

---@param call Call
---@param formula Formula
---@return table
local function request_for(call, formula)
  local settings, paper = call.settings, call.settings.method == "paper"
  local request = {
    eigenvalues = call.spectrum.eigenvalues,
    eigenvectors = call.spectrum.eigenvectors,
    concave = call.measure.roof == "concave",
    limit = outcome.limit(call.measure),
    scale = formula.scale,
    inner_count = #formula.inner,
    constants = formula.extra and formula.extras,
    seed = settings.seed,
    terms = settings.terms,
    restarts = settings.restarts or paper and PAPER_RESTARTS or 1,
    threads = settings.threads or system.processors(),
    tolerance = settings.tolerance or TOLERANCE,
    time_limit = seconds_for_search(call),
    refine = settings.refine ~= false,
    trivialization = paper and (settings.trivialization or "polar") or nil,
  }
  if settings.start then
    add_start(request, settings.start, formula)
  end
  return request
end

---@param call Call
---@param formula Formula
---@return Result
local function solve(call, formula)
  local measure = call.measure
  local tape <close> = recording.new(formula)
  local objective = call.settings.method == "paper" and measure.paper_objective
  local surrogate <close> = objective and recording.new(formulas.surrogate(formula, objective)) or nil
  call.scale = formula.scale
  local reporter <close> = progress.reporter(call.settings.progress, measure.name, function(roof)
    return outcome.finish(call, roof)
  end)
  local request = request_for(call, formula)
  request.tape, request.surrogate, request.progress = tape, surrogate, reporter and reporter.report
  local found, reason, ket = search.solve(request)
  if ket or not found and reason:find "NaN" then
    recording.explain_fault(formula, tape, ket or call.spectrum.eigenvectors:column(1))
    return solve(call, formula)
  elseif found and not formula.built_in then
    agreement.check_terms(formula, tape, found)
  end
  return found or check.fail("%s: %s", measure.name, reason)
end

---@param measure Measure
---@param state Matrix
---@param given table?
---@return Result
return function(measure, state, given)
  local started = system.seconds()
  if native.is_traced(state) then
    check.fail "a roof cannot be taken of a traced value; inside a measure, write the formula for the ket itself"
  end
  local settings = options.resolve(measure, given)
  local spectrum = states.spectrum(state, settings.repair)
  local formula = formulas.new(measure, settings, spectrum.eigenvectors.dims)
  spectrum.eigenvectors = spectrum.eigenvectors:with_dims(formula.dims, { #spectrum.eigenvalues })
  local call = { measure = measure, settings = settings, spectrum = spectrum, started = started }
  local found = solve(call, formula)
  outcome.convert(call, found)
  found.measure, found.method, found.seed = measure.name, settings.method, settings.seed
  found.converged, found.repaired = not found.stopped_by, spectrum.repaired
  if UNASKED_STOPS[found.stopped_by] then
    check.warn("the search for %s did not converge: %s", measure.name, result.stop_reason(found.stopped_by))
  end
  if settings.lower_bound then
    outcome.add_lower_bound(call, found)
  end
  found.seconds = system.seconds() - started
  return setmetatable(found, result.metatable)
end
