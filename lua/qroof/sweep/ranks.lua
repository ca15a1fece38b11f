-- A rank that has finished its share waits for the other ranks of its task, and says for which. The first that is still
-- alive computes the points of any that never started or have died. A wrong guess costs only time, since a point has
-- the same seed in every process.
local check = require "qroof.check"
local process = require "qroof.native.process"
local system = require "qroof.native.system"

local ranks = {}

-- Seconds until a waiting rank first speaks, and until it gives up one that has not started or has stopped writing.
ranks.patience = { notice = 3, start = 10, silence = 60 }
local MOST_RANKS_NAMED, LONGEST_PAUSE = 8, 2

---@class Watch
---@field sweep Sweep
---@field first integer the process of rank 0
---@field heard table<integer, { length: integer, time: number }> when each process's file last grew
local Watch = {}
Watch.__index = Watch

---@param other integer a process
---@return boolean
function Watch:has_started(other)
  return self.sweep.journal:concurrent_run(other) ~= nil
end

---@param other integer
---@return boolean
function Watch:is_lost(other)
  local length, now = self.sweep.journal:length(other), system.seconds()
  if not self.heard[other] or self.heard[other].length ~= length then
    local is_alive = self.heard[other] or self:has_started(other)
    self.heard[other] = { length = length, time = is_alive and now or self.sweep.started }
  end
  return now - self.heard[other].time > (self:has_started(other) and ranks.patience.silence or ranks.patience.start)
end

--- Every lower rank is looked at, so that their silences are timed side by side.
---@return boolean
function Watch:is_first_alive()
  local is_first = true
  for other = self.first, self.sweep.share.process - 1 do
    is_first = self:is_lost(other) and is_first
  end
  return is_first
end

---@return integer[] processes the other ranks that owe points, in order
---@return table<integer, integer[]> owed the points of each
function Watch:awaited()
  local sweep, processes, owed = self.sweep, {}, {}
  for _, index in ipairs(sweep:missing()) do
    local owner = sweep:owner(index)
    if owner and owner >= self.first and owner < self.first + sweep.share.ranks and owner ~= sweep.share.process then
      processes[#processes + 1] = not owed[owner] and owner or nil
      owed[owner] = owed[owner] or {}
      table.insert(owed[owner], index)
    end
  end
  table.sort(processes)
  return processes, owed
end

--- As "rank 1 (3 points), rank 2 (not started)".
---@param processes integer[]
---@param owed table<integer, integer[]>
---@return string
function Watch:describe(processes, owed)
  local parts = {}
  for place = 1, math.min(#processes, MOST_RANKS_NAMED) do
    local other = processes[place]
    parts[place] = ("rank %d (%s)"):format(other - self.first, not self:has_started(other) and "not started"
      or self:is_lost(other) and "silent" or #owed[other] .. (#owed[other] == 1 and " point" or " points"))
  end
  return table.concat(parts, ", ") .. (#processes > #parts and (" and %d more"):format(#processes - #parts) or "")
end

---@param lost integer[] processes
---@param owed table<integer, integer[]>
---@return nil
function Watch:take_over(lost, owed)
  local sweep, indices = self.sweep, {}
  for _, other in ipairs(lost) do
    table.move(owed[other], 1, #owed[other], #indices + 1, indices)
  end
  check.warn("q.sweep: rank %d stops waiting for %s, and computes %d more points; if the ranks do not all run this "
    .. "sweep, add the option share = false", sweep.share.rank, self:describe(lost, owed), #indices)
  sweep:compute_spare(indices, function(index) return self:is_lost(sweep:owner(index)) end)
end

--- Returns when no other rank of this task owes a point.
---@param sweep Sweep
---@return boolean took_over
function ranks.wait(sweep)
  local watch = setmetatable({ sweep = sweep, first = sweep.share.process - sweep.share.rank, heard = {} }, Watch)
  local began, notice, pause, took_over = system.seconds(), ranks.patience.notice, 0.01, false
  local processes, owed = watch:awaited()
  while processes[1] do
    local lost = {}
    for _, other in ipairs(processes) do
      sweep.resumption:require_same_function(other)
      lost[#lost + 1] = watch:is_lost(other) and other or nil
    end
    if watch:is_first_alive() and lost[1] then
      watch:take_over(lost, owed)
      took_over = true
    elseif system.seconds() - began >= notice then
      local awaited = watch:describe(processes, owed)
      io.stderr:write(("q.sweep: rank %d is waiting for %s\n"):format(sweep.share.rank, awaited))
      notice = 10 * notice
    end
    process.ready({}, pause)
    pause = math.min(1.5 * pause, LONGEST_PAUSE)
    sweep:gather()
    processes, owed = watch:awaited()
  end
  return took_over
end

return ranks
