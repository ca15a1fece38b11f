-- One process's work on a sweep: which points are missing, whose they are, and computing them.
local check = require "qroof.check"
local claims = require "qroof.sweep.claims"
local evaluate = require "qroof.sweep.evaluate"
local inputs = require "qroof.sweep.inputs"
local journals = require "qroof.sweep.journal"
local progress = require "qroof.sweep.progress"
local resume = require "qroof.sweep.resume"
local system = require "qroof.native.system"
local warnings = require "qroof.warnings"
local workers = require "qroof.sweep.workers"

local SECONDS_BETWEEN_GATHERS = 1

---@class Sweep
---@field plan Plan
---@field compute function
---@field options table of q.sweep, with `seed` and `workers` always present
---@field share Share
---@field started number
---@field records table<integer, Record>
---@field computed integer how many of them this process made
---@field journal Journal?
---@field resumption Resumption?
---@field claims Claims?
local Sweep = {}
Sweep.__index = Sweep

---@param format string
---@param ... any
---@return nil
function Sweep:note(format, ...)
  if self.options.progress ~= false then
    io.stderr:write(format:format(...) .. "\n")
  end
end

--- Among all points, or among first, first + step and so on.
---@param first integer?
---@param step integer?
---@return integer[] indices those that have no outcome yet
---@return integer total
function Sweep:missing(first, step)
  local indices, total = {}, 0
  for index = first or 1, #self.plan.points, step or 1 do
    indices[#indices + 1] = not self.records[index] and index or nil
    total = total + 1
  end
  return indices, total
end

-- Shares take turns, because neighbouring points tend to cost about the same.
---@param index integer
---@return integer? process
function Sweep:owner(index)
  if self.claims then
    return self.claims:holder(index)
  end
  return (index - 1) % self.share.count + 1
end

---@param outcome Record
---@return nil
function Sweep:receive(outcome)
  for _, key in ipairs(check.names(outcome.warnings or {})) do
    local place, text = key:match "^(.-)\0(.*)"
    warnings.add(place, text, outcome.warnings[key])
  end
  self.records[outcome.index], outcome.warnings, self.computed = outcome, nil, self.computed + 1
  inputs.add(outcome.inputs or {})
  if self.resumption then
    self.resumption:save(outcome)
  end
end

--- Computes those of the points that are still missing, and wanted, when their turn comes.
---@param indices integer[]
---@param total integer for the progress bar
---@param is_wanted fun(index: integer): boolean
---@return nil
function Sweep:compute_points(indices, total, is_wanted)
  local bar <close> = progress.start(total, total - #indices, self.options.progress)
  local place = 0
  workers.run {
    workers = self.options.workers,
    next = function()
      while indices[place + 1] do
        place = place + 1
        if is_wanted(indices[place]) and not self.records[indices[place]] then
          return indices[place]
        end
        bar:skip()
      end
    end,
    evaluate = function(index) return evaluate(self, index) end,
    finished = function(outcome)
      self:receive(outcome)
      bar:advance(outcome.error ~= nil)
    end,
    tick = function()
      bar:draw()
      return self.journal and self.journal:tick(self.share.ranks > 1)
    end,
  }
  return self.journal and self.journal:close()
end

--- Batch by batch, each claimed only when a worker is free for it.
---@param indices integer[]
---@return fun(index: integer): boolean is_wanted
function Sweep:claiming(indices)
  local batches, held = self.claims.batches, {}
  table.sort(indices, function(a, b)
    return (a - 1) % batches < (b - 1) % batches or (a - b) % batches == 0 and a < b
  end)
  return function(index)
    local batch = (index - 1) % batches + 1
    if held[batch] == nil then
      held[batch] = self.claims:take(batch, self.share.process)
    end
    return held[batch]
  end
end

---@return nil
function Sweep:compute_share()
  local indices, total = self:missing(not self.claims and self.share.index, not self.claims and self.share.count)
  if #indices < total then
    self:note("%d of %d points are taken from %s; to compute them anew, delete it and %s", total - #indices, total,
      self.journal.folder, self.options.file)
  end
  self:compute_points(indices, total, self.claims and self:claiming(indices) or function() return true end)
end

--- Takes in what the other processes have finished.
---@return nil
function Sweep:gather()
  self.journal:tick(self.share.ranks > 1)
  self.resumption:gather()
end

--- Computes other processes' points, and keeps reading the journal in case they come after all.
---@param indices integer[]
---@param is_wanted fun(index: integer): boolean
---@return nil
function Sweep:compute_spare(indices, is_wanted)
  local due = 0
  self:compute_points(indices, #indices, function(index)
    if system.seconds() >= due then
      self:gather()
      due = system.seconds() + SECONDS_BETWEEN_GATHERS
    end
    return is_wanted(index)
  end)
  self:gather()
end

--- Opens the folder of the option `file`, and takes from it the points that still hold.
---@return nil
function Sweep:resume()
  self.journal = journals.open(self.options.file)
  self.resumption = resume(self, self.journal)
  self.records = self.resumption.records
  if self.share.claims then
    local run = self.journal.own
    local work = table.concat({ run.launch, run.grid, self.options.keep and "" or run.code }, " ")
    self.claims = claims(self.journal.folder, work, run.count)
  end
end

---@return nil
function Sweep:__close()
  return self.journal and self.journal:close()
end

---@param plan Plan
---@param compute function
---@param options table
---@param share Share
---@return Sweep
return function(plan, compute, options, share)
  return setmetatable({
    plan = plan, compute = compute, options = options, share = share, started = system.seconds(), records = {},
    computed = 0,
  }, Sweep)
end
