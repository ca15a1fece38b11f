-- q.sweep: a function over many points, on all cores or a cluster, in a way that survives a kill.
local arrays = require "qroof.sweep.arrays"
local check = require "qroof.check"
local defaults = require "qroof.defaults"
local journals = require "qroof.sweep.journal"
local launcher = require "qroof.sweep.launcher"
local new_sweep = require "qroof.sweep.work"
local points = require "qroof.sweep.points"
local ranks = require "qroof.sweep.ranks"
local rows_of = require "qroof.sweep.rows"
local spacing = require "qroof.sweep.spacing"
local system = require "qroof.native.system"
local tables = require "qroof.tabular.table"
local workers = require "qroof.sweep.workers"

local OPTIONS = {
  file = "string", seed = "integer", workers = "integer", progress = "boolean", keep = "boolean", details = "boolean",
  share = "boolean",
}
local MOST_WORKERS = 1024

-- A sweep inside a point belongs to that point alone. So does one without a file to a task that would claim points.
---@param options table
---@return Share
local function share_of(options)
  if workers.is_worker then
    return launcher.alone()
  end
  local share = options.share ~= false and launcher.share(os.getenv)
  if not share or not options.file and share.count == 1 then
    return launcher.alone(os.getenv)
  elseif not options.file then
    check.fail("q.sweep: this is one of %d processes of a launcher, and they merge their points through a file that "
      .. "all can reach; add the option file = \"NAME.csv\", or share = false if each runs its own sweep", share.count)
  end
  return share
end

---@param given table?
---@return table options
---@return Share
local function read_options(given)
  local options = check.typed_options(given, OPTIONS, "q.sweep")
  local share = share_of(options)
  defaults.seed_was_drawn = defaults.seed_was_drawn or not options.seed
  options.seed = options.seed or defaults.seed
  options.workers = options.workers
    or math.min(defaults.threads or system.processors(), share.workers or MOST_WORKERS, MOST_WORKERS)
  if options.progress == nil and defaults.progress == false then
    options.progress = false
  end
  if options.workers < 1 or options.workers > MOST_WORKERS then
    check.fail("q.sweep: workers must be from 1 to %d, not %d", MOST_WORKERS, options.workers)
  elseif options.file and not options.file:lower():find("^[^\0]+%.csv$") then
    check.fail("q.sweep: the file is written as CSV, so its name must end in .csv: %s", options.file)
  end
  return options, share
end

--- Rank 0 writes the table, but it may be gone, so whoever finishes the last point does too.
---@param sweep Sweep
---@return boolean writes whether this process is to write the table, if that is complete
local function do_part(sweep)
  local share = sweep.share
  sweep:compute_share()
  if not share.launch then
    return true
  end
  sweep:gather()
  if share.task then
    arrays.finish_own_sweep(sweep)
  end
  local was_last = sweep.computed > 0 and not sweep:missing()[1]
  local took_over = (share.together or share.claims) and ranks.wait(sweep)
  sweep.journal:close()
  return share.rank == 0 or was_last or took_over
end

---@param sweep Sweep
---@return SweepTable
local function table_of(sweep)
  local rows = rows_of(sweep.plan, sweep.records, sweep.share.index)
  return sweep.options.details and tables.with_details(rows) or rows
end

-- An error that carries the finished points, so that the REPL or a script can keep them.
---@param sweep Sweep
---@return { partial: SweepTable }
local function interruption(sweep)
  local count = #sweep.plan.points
  local message = ("after %d of %d points, the sweep was interrupted"):format(count - #sweep:missing(), count)
  return setmetatable({ partial = table_of(sweep) }, { __tostring = function() return message end })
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

---@param sweep Sweep
---@param rows SweepTable complete
---@return nil
local function write_table(sweep, rows)
  warn_of_failures(rows)
  if sweep.journal then
    tables.save(tables.with_details(rows), journals.details_of(sweep.options.file))
    tables.save(rows, sweep.options.file)
  end
  if sweep.claims then
    sweep.claims:remove_earlier()
  end
end

---@param parameters table a grid, a list of tables of parameters, or a list of values
---@param compute fun(point: any, seed: integer): any
---@param options table?
---@return SweepTable
local function run_sweep(parameters, compute, options)
  local plan = points.expand(parameters)
  if type(compute) ~= "function" and not (getmetatable(compute) or {}).__call then
    check.fail("q.sweep(parameters, compute, options): compute must be a function, not a %s", type(compute))
  end
  system.shielded(os.clock) -- raises an interruption that an earlier sweep or search has deferred
  local sweep <close> = new_sweep(plan, compute, read_options(options))
  if sweep.options.file then
    sweep:resume()
  end
  local finished, writes_or_problem = pcall(do_part, sweep)
  if not finished then
    error(system.allow_catching() and interruption(sweep) or writes_or_problem, 0)
  end
  local rows = table_of(sweep)
  if rows.complete and writes_or_problem then
    write_table(sweep, rows)
  elseif not rows.complete and sweep.share.task and sweep.share.rank == 0 then
    arrays.report_missing(sweep)
  end
  return rows
end

return { sweep = run_sweep, linspace = spacing.linspace, logspace = spacing.logspace }
