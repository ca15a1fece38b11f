-- One call of a measure: clean the state, record the formula, search, and build the result.
local agreement = require "qroof.measure.agreement"
local axes = require "qroof.matrix.axes"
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
local version = require "qroof.version"

local view = native.operations.view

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
  local settings = call.settings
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
    restarts = settings.restarts,
    threads = settings.threads or system.processors(),
    tolerance = settings.tolerance,
    time_limit = seconds_for_search(call),
    refine = settings.refine ~= false,
    trivialization = settings.trivialization,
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
  local kept = recording.kept(measure, formula)
  local fresh <close> = not kept and recording.new(formula) or nil
  local tape = kept or fresh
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
local function refuse_traced(measure, state)
  local advice = "roofs cannot be nested"
  if state.columns == 1 and measure.name == "roof" then
    advice = "call the function on the ket itself"
  elseif state.columns == 1 then
    local name = formulas.is_built_in(measure.pure) and "q.measures." .. measure.name or "MEASURE"
    advice = ("for the formula on a ket write %s.pure(psi, options)%s"):format(name,
      measure.finish and ", which leaves out the measure's last step, its .finish" or "")
  end
  check.fail("%s cannot take a value that is traced inside a measure; %s", measure.name, advice)
end

---@param measure Measure
---@param state Matrix
---@param given table?
---@return Result
return function(measure, state, given)
  local started = system.seconds()
  if native.is_traced(state) then
    refuse_traced(measure, state)
  end
  local settings = options.resolve(measure, given)
  local spectrum = states.spectrum(state, settings.repair)
  local record = options.record(settings)
  local formula = formulas.new(measure, settings, spectrum.eigenvectors.dims)
  local rank = #spectrum.eigenvalues
  spectrum.eigenvectors = view(spectrum.eigenvectors, axes.of(formula.dims, rank), axes.whole(rank, 1))
  record.dims = table.move(formula.dims, 1, #formula.dims, 1, {})
  record.cut = formula.built_in and type(record.cut) == "number" and { record.cut } or record.cut
  local call = { measure = measure, settings = settings, spectrum = spectrum, started = started }
  local found = solve(call, formula)
  outcome.convert(call, found)
  found.measure, found.method, found.seed = measure.name, settings.method, settings.seed
  found.converged, found.repaired = not found.stopped_by, spectrum.repaired
  found.options, found.version, found.state_digest = record, version, native.digest(state)
  if UNASKED_STOPS[found.stopped_by] then
    check.warn("the search for %s did not converge: %s", measure.name, result.stop_reason(found.stopped_by))
  end
  if settings.lower_bound then
    outcome.add_lower_bound(call, found)
  end
  found.seconds = system.seconds() - started
  return setmetatable(found, result.metatable)
end
