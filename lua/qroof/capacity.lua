-- q.holevo_capacity: the Holevo quantity of a channel's outputs, maximised over ensembles of inputs.
--
-- The whole ensemble is one unit vector, with a block √weight · ket for each term, so the search for a measure's inner
-- vectors can optimise it. For any state σ the capacity is at most the largest D(N(ψ) ‖ σ), with equality at the best
-- average output. A second search looks for that ψ: it gives the gap, or else a term that the ensemble lacks.
-- The first ensemble is the best whose average is maximally mixed, which for a covariant channel is the answer.
local action = require "qroof.channels.action"
local channel_of = require("qroof.channels.channel").of
local check = require "qroof.check"
local construct = require "qroof.matrix.construct"
local elementwise = require "qroof.matrix.elementwise"
local measure_options = require "qroof.measure.options"
local native = require "qroof.native.matrix"
local outcome = require "qroof.measure.outcome"
local result = require "qroof.result"
local roofs = require "qroof.roof"
local states = require "qroof.states"
local system = require "qroof.native.system"
local version = require "qroof.version"

local abs2, log, max, xlogx = elementwise.abs2, elementwise.log, elementwise.max, elementwise.xlogx
local operations = native.operations

local OPTIONS = { "base", "seed", "threads", "time_limit" }
local MOST_ROUNDS = 40
-- After any other end of an inner search, the next round can still make progress.
local ENDS_EVERYTHING = { time_limit = true, interrupt = true }
-- The gap is of first order in the ensemble's error, and the value of second order.
local CONVERGED_GAP = 1e-6
local LIGHT_WEIGHT, LEAST_WEIGHT, SAME_KET = 1e-3, 1e-11, 1e-9
-- A decomposition is only where a climb starts.
local ROUGH_TOLERANCE = 1e-10
-- Keeps the logarithm finite on levels that no input reaches.
local LEAST_EIGENVALUE = 1e-16

---@class Ensemble
---@field weights number[]
---@field states Matrix[]
---@field value number?

---@class CapacitySearch
---@field channel Channel
---@field settings table
---@field started number
---@field evaluations integer
---@field stopped_by string?

--- S(Σ p N(ψ)) - Σ p S(N(ψ)).
---@param channel Channel
---@param packed Matrix
---@return Matrix|number
local function holevo_quantity(channel, packed)
  local levels = channel.isometry.columns
  local terms, sum = packed:reshape(#packed // levels, levels):transpose(), 0
  for index = 1, terms.columns do
    local term = terms:column(index)
    sum = sum + action.output_entropy(channel, term) + xlogx(operations.norm_squared(term))
  end
  return action.output_entropy(channel, terms) - sum
end

---@param ensemble Ensemble
---@param least number terms of less weight are left out, unless they come first
---@return Matrix
local function pack(ensemble, least)
  local packed
  for index, ket in ipairs(ensemble.states) do
    if index == 1 or ensemble.weights[index] >= least then
      local term = math.sqrt(ensemble.weights[index]) * ket
      packed = packed and operations.join(packed, term) or term
    end
  end
  return packed / packed:norm()
end

--- Heaviest first, with equal terms merged and vanishing ones left out.
---@param packed Matrix
---@param channel Channel
---@return Ensemble
local function unpack(packed, channel)
  local levels, kept, total = channel.isometry.columns, {}, 0
  local terms = packed:reshape(#packed // levels, levels):transpose()
  for index = 1, terms.columns do
    local weight = terms:column(index):norm() ^ 2
    if weight > LEAST_WEIGHT then
      local ket, place = terms:column(index):with_dims(channel.input_dims) / math.sqrt(weight), 1
      while kept[place] and abs2(kept[place].ket:dagger() * ket) < 1 - SAME_KET do
        place = place + 1
      end
      kept[place] = kept[place] or { weight = 0, ket = ket }
      kept[place].weight, total = kept[place].weight + weight, total + weight
    end
  end
  table.sort(kept, function(a, b)
    return a.weight > b.weight
  end)
  local ensemble = { weights = {}, states = {} }
  for index, term in ipairs(kept) do
    ensemble.weights[index], ensemble.states[index] = term.weight / total, term.ket
  end
  return ensemble
end

--- One of the capacity's searches, in the time that is left.
---@param search CapacitySearch
---@param pure function
---@param state Matrix
---@param options table
---@return Result
local function run_roof(search, pure, state, options)
  local settings = search.settings
  options.seed, options.threads, options.progress = settings.seed, settings.threads, false
  options.time_limit = settings.time_limit and math.max(0, settings.time_limit - (system.seconds() - search.started))
  local found = roofs.roof(pure, state, options)
  search.evaluations = search.evaluations + found.evaluations
  search.stopped_by = search.stopped_by or ENDS_EVERYTHING[found.stopped_by] and found.stopped_by
  return found
end

--- The best ensemble with a given average, packed. This search adds many terms at once, and leaves local maxima.
---@param search CapacitySearch
---@param average Matrix
---@return Matrix
local function decompose(search, average)
  return pack(run_roof(search, function(psi)
    return action.output_entropy(search.channel, psi)
  end, average, { minimum = 0, tolerance = ROUGH_TOLERANCE }), 0)
end

--- The largest value of a function on unit vectors: the roof of a fixed ket, with one inner vector.
---@param search CapacitySearch
---@param objective fun(vector: Matrix): Matrix|number
---@param length integer
---@param start Matrix? climbs from here alone if given, and otherwise searches from many starts
---@return Matrix vector
---@return number value
local function maximise(search, objective, length, start)
  local fixed = construct.ket { 1, 0 }
  local found = run_roof(search, function(_, _, term)
    return objective(term.inner[1])
  end, fixed, {
    roof = "concave",
    inner = { length },
    start = start and { weights = { 1 }, states = { fixed }, inner = { { start } } },
    refine = not start,
  })
  return found.inner[1][1], found.value
end

--- The input whose output is farthest from the ensemble's average, in relative entropy.
---@param search CapacitySearch
---@param ensemble Ensemble
---@return Matrix ket
---@return number divergence
local function farthest_input(search, ensemble)
  local channel = search.channel
  local values, vectors = native.eigen(channel:apply(states.mixture(ensemble.weights, ensemble.states)))
  local cost = channel:adjoint(vectors * construct.diag(-log(max(values, LEAST_EIGENVALUE))) * vectors:dagger())
  cost = (cost + cost:dagger()) / 2
  return maximise(search, function(ket)
    return ket:expect(cost) - action.output_entropy(channel, ket)
  end, cost.rows)
end

--- The best ensemble that lies uphill of a packed one.
---@param search CapacitySearch
---@param packed Matrix
---@return Ensemble
local function climb(search, packed)
  local function objective(vector)
    return holevo_quantity(search.channel, vector)
  end
  local ensemble = unpack(maximise(search, objective, #packed, packed / packed:norm()), search.channel)
  ensemble.value = math.max(0.0, objective(pack(ensemble, 0)))
  return ensemble
end

--- A term on its way out fades slowly, so a last climb is tried without the light ones.
---@param search CapacitySearch
---@param ensemble Ensemble
---@return Ensemble
local function polished(search, ensemble)
  local without = ensemble.weights[#ensemble.weights] < LIGHT_WEIGHT and climb(search, pack(ensemble, LIGHT_WEIGHT))
  return without and without.value >= ensemble.value and without or ensemble
end

---@param search CapacitySearch
---@return Ensemble
---@return number gap
local function solve(search)
  local ensemble = climb(search, decompose(search, states.maximally_mixed(search.channel.input_dims)))
  for round = 1, math.huge do
    ensemble = polished(search, ensemble)
    local ket, divergence = farthest_input(search, ensemble)
    local gap = search.stopped_by and math.huge or math.max(0.0, divergence - ensemble.value)
    if gap > CONVERGED_GAP and round == MOST_ROUNDS then
      search.stopped_by = search.stopped_by or "iterations"
    end
    if gap <= CONVERGED_GAP or search.stopped_by then
      return ensemble, gap
    end
    ensemble = climb(search, operations.join(pack(ensemble, 0), math.sqrt(LIGHT_WEIGHT) * ket))
  end
end

---@param channel Channel|Matrix[]
---@param options {base: number?, seed: integer?, threads: integer?, time_limit: number?}?
---@return Result
local function holevo_capacity(channel, options)
  local measure = { name = "holevo_capacity", unit = "nats", roof = "concave", defaults = {}, required = {} }
  local settings = measure_options.resolve(measure, check.options(options, OPTIONS, "q.holevo_capacity"))
  local search = { channel = channel_of(channel), settings = settings, started = system.seconds(), evaluations = 0 }
  local found, gap = solve(search)
  found.gap = gap
  outcome.convert({ measure = measure, settings = settings }, found)
  found.measure, found.method, found.seed = measure.name, settings.method, settings.seed
  found.converged, found.stopped_by = not search.stopped_by, search.stopped_by
  found.options = { base = settings.base, seed = settings.seed, time_limit = settings.time_limit }
  found.options.channel, found.version = search.channel, version
  found.evaluations, found.seconds = search.evaluations, system.seconds() - search.started
  if found.stopped_by == "iterations" then
    check.warn("the search for the Holevo capacity did not converge: %s", result.stop_reason(found.stopped_by))
  end
  return setmetatable(found, result.metatable)
end

return { holevo_capacity = holevo_capacity }
