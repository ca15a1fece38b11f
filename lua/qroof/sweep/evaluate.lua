-- One point of a sweep, as a worker computes it.
local cells_of = require "qroof.sweep.answer"
local defaults = require "qroof.defaults"
local habits = require "qroof.habits"
local inputs = require "qroof.sweep.inputs"
local points = require "qroof.sweep.points"
local version = require "qroof.version"
local warnings = require "qroof.warnings"

---@param compute function|table
---@return boolean
local function takes_seed(compute)
  local info = type(compute) == "function" and debug.getinfo(compute, "u")
  return not info or info.isvararg or info.nparams > 1
end

--- Makes a seed the default of measures, random states and math.random.
---@param seed integer
---@return fun(): boolean was_drawn whether anything but a search has used it since
local function set_seed(seed)
  defaults.seed, defaults.seed_was_drawn = seed, false
  math.randomseed(seed)
  local first = math.random(0)
  math.randomseed(seed)
  return function() return defaults.seed_was_drawn or math.random(0) ~= first end
end

--- The sweep's own process shows the warnings, so that those of all workers are counted together.
---@return table<string, integer> counts by place and text, with a zero byte between them
local function collect_warnings()
  local counts = {}
  warnings.divert(function(place, text, count)
    local key = place .. "\0" .. text
    counts[key] = (counts[key] or 0) + count
  end)
  return counts
end

---@param sweep Sweep
---@param index integer
---@return Record
return function(sweep, index)
  local seed, point, argument = points.seed(sweep.options.seed, index), sweep.plan.points[index], {}
  local outcome, was_drawn = { index = index, warnings = collect_warnings() }, set_seed(seed)
  defaults.threads, defaults.progress = 1, false
  if sweep.options.file then
    inputs.watch()
  end
  for name, value in pairs(point) do
    argument[name] = value
  end
  if sweep.plan.bare then
    argument = point.x
  end
  local succeeded, problem = pcall(function()
    outcome.cells, outcome.details = cells_of(sweep.compute(argument, seed), point)
  end)
  outcome.error, outcome.inputs = not succeeded and tostring(habits.explain(problem)) or nil, inputs.report()
  if next(outcome.details or {}) then
    outcome.details.version = version
  end
  outcome.origin = { version = version, seed = (was_drawn() or takes_seed(sweep.compute)) and seed or nil }
  return outcome
end
