-- q.sweep: a function over many points, on all cores or a cluster, in a way that survives a kill.
local check = require "qroof.check"
local defaults = require "qroof.defaults"
local evaluate = require "qroof.sweep.evaluate"
local inputs = require "qroof.sweep.inputs"
local journals = require "qroof.sweep.journal"
local launcher = require "qroof.sweep.launcher"
local points = require "qroof.sweep.points"
local process = require "qroof.native.process"
local progress = require "qroof.sweep.progress"
local resume = require "qroof.sweep.resume"
local rows_of = require "qroof.sweep.rows"
local spacing = require "qroof.sweep.spacing"
local system = require "qroof.native.system"
local tables = require "qroof.tabular.table"
local warnings = require "qroof.warnings"
local workers = require "qroof.sweep.workers"

local OPTIONS = {
  file = "string", seed = "integer", workers = "integer", progress = "boolean", keep = "boolean", details = "boolean",
}
local MOST_WORKERS = 1024
local ALONE = { index = 1, count = 1, together = true }

-- A sweep inside a point belongs to that point alone, whatever the launcher says.
local inside_worker = false

---@class Sweep
---@field plan Plan
---@field compute function
---@field options table as OPTIONS has them, with `seed` and `workers` always present
---@field share Share
---@field journal Journal?
---@field resumption Resumption?
---@field records table<integer, Record>

-- Shares take turns, because neighbouring points tend to cost about the same.
---@param sweep Sweep
---@param share Share
---@return integer[] indices those of the share that have no outcome yet
---@return integer total
local function outstanding(sweep, share)
  local indices, total = {}, 0
  for index = share.index, #sweep.plan.points, share.count do
    indices[#indices + 1] = not sweep.records[index] and index or nil
    total = total + 1
  end
  return indices, total
end

---@param sweep Sweep
---@param outcome Record
---@return nil
local function receive(sweep, outcome)
  for _, key in ipairs(check.names(outcome.warnings or {})) do
    local place, text = key:match "^(.-)\0(.*)"
    warnings.add(place, text, outcome.warnings[key])
  end
  sweep.records[outcome.index], outcome.warnings = outcome, nil
  inputs.add(outcome.inputs or {})
  if sweep.resumption then
    sweep.resumption:save(outcome)
  end
end

---@param sweep Sweep
---@return nil
local function compute_share(sweep)
  local indices, total = outstanding(sweep, sweep.share)
  if #indices < total and sweep.options.progress ~= false then
    io.stderr:write(("%d of %d points are taken from %s; to compute them anew, delete it and %s\n"):format(
      total - #indices, total, sweep.journal.folder, sweep.options.file))
  end
  local bar <close> = progress.start(total, total - #indices, sweep.options.progress)
  workers.run {
    indices = indices,
    workers = sweep.options.workers,
    evaluate = function(index)
      inside_worker = true
      return evaluate(sweep, index)
    end,
    finished = function(outcome)
      receive(sweep, outcome)
      bar.done, bar.failed = bar.done + 1, bar.failed + (outcome.error and 1 or 0)
    end,
    tick = function() bar:draw() end,
  }
end

-- The tasks of a job array cannot wait for each other: the rest may not start until this one has ended.
---@param sweep Sweep
---@return nil
local function gather_shares(sweep)
  sweep.journal:close()
  sweep.resumption:gather()
  local pause, missing = 0.01, sweep.share.together and outstanding(sweep, ALONE) or {}
  while missing[1] do
    sweep.resumption:check_awaited(missing[1])
    process.ready({}, pause)
    pause = math.min(1.5 * pause, 5)
    sweep.resumption:gather()
    missing = outstanding(sweep, ALONE)
  end
end

---@param sweep Sweep
---@return SweepTable
local function table_of(sweep)
  local rows = rows_of(sweep.plan, sweep.records, sweep.share.index)
  return sweep.options.details and tables.with_details(rows) or rows
end

---@param rows SweepTable
---@return nil
local function warn_of_failures(rows)
  for index, row in ipairs(rows) do
    if row.error then
      check.warn("%d of %d points failed; the first is point %d: %s", rows.failed, #rows, index, row.error)
      return
    end
  end
end

-- An error that carries the finished points, so that the REPL or a script can keep them.
---@param sweep Sweep
---@return { partial: SweepTable }
local function interruption(sweep)
  local count = #sweep.plan.points
  local message = ("after %d of %d points, the sweep was interrupted"):format(count - #outstanding(sweep, ALONE), count)
  return setmetatable({ partial = table_of(sweep) }, { __tostring = function() return message end })
end

---@param given table?
---@param share Share
---@return table
local function read_options(given, share)
  local options = check.typed_options(given, OPTIONS, "q.sweep")
  defaults.seed_was_drawn = defaults.seed_was_drawn or not options.seed
  options.seed = options.seed or defaults.seed
  options.workers = options.workers or not inside_worker and share.workers or defaults.threads or system.processors()
  if options.progress == nil and defaults.progress == false then
    options.progress = false
  end
  if options.workers < 1 or options.workers > MOST_WORKERS then
    check.fail("q.sweep: workers must be from 1 to %d, not %d", MOST_WORKERS, options.workers)
  elseif options.file and not options.file:lower():find("^[^\0]+%.csv$") then
    check.fail("q.sweep: the file is written as CSV, so its name must end in .csv: %s", options.file)
  elseif share.count > 1 and not options.file then
    check.fail("q.sweep: this is one of %d processes of a launcher, and they merge their points through a file that "
      .. "all can reach; add the option file = \"NAME.csv\"", share.count)
  end
  return options
end

---@param parameters table a grid, a list of tables of parameters, or a list of values
---@param compute fun(point: any, seed: integer): any
---@param options table?
---@return SweepTable
local function run_sweep(parameters, compute, options)
  local sweep = { plan = points.expand(parameters), compute = compute }
  if type(compute) ~= "function" and not (getmetatable(compute) or {}).__call then
    check.fail("q.sweep(parameters, compute, options): compute must be a function, not a %s", type(compute))
  end
  system.shielded(os.clock) -- raises an interruption that an earlier sweep or search has deferred
  sweep.share = inside_worker and ALONE or launcher.share(os.getenv)
  sweep.options = read_options(options, sweep.share)
  local journal <close> = sweep.options.file and journals.open(sweep.options.file)
  sweep.journal, sweep.resumption = journal, journal and resume(sweep, journal)
  sweep.records = journal and sweep.resumption.records or {}
  local finished, problem = pcall(compute_share, sweep)
  if not finished then
    error(system.allow_catching() and interruption(sweep) or problem, 0)
  end
  if sweep.share.count > 1 then
    gather_shares(sweep)
  end
  local rows = table_of(sweep)
  if rows.complete and (sweep.share.index == 1 or not sweep.share.together) then
    warn_of_failures(rows)
    if journal then
      tables.save(tables.with_details(rows), journals.details_of(sweep.options.file))
      tables.save(rows, sweep.options.file)
    end
  end
  return rows
end

return { sweep = run_sweep, linspace = spacing.linspace, logspace = spacing.logspace }
