-- A sweep's progress on standard error: a bar that redraws itself on a terminal, and occasional lines in a log.
local system = require "qroof.native.system"

local BAR_WIDTH = 24
local ON_TERMINAL, IN_LOG = { delay = 0.3, interval = 0.1 }, { delay = 0, interval = 10 }

---@class Progress
---@field private done integer
---@field private failed integer
---@field private total integer
---@field private resumed integer points that were done before the clock started
---@field private started number
---@field private due number when to draw next
---@field private drawn boolean
---@field private pace table?
local Progress = {}
Progress.__index = Progress

---@param seconds number
---@return string
local function duration(seconds)
  seconds = math.ceil(seconds)
  if seconds < 60 then
    return seconds .. " s"
  elseif seconds < 3600 then
    return ("%d min %02d s"):format(seconds // 60, seconds % 60)
  end
  return ("%d h %02d min"):format(seconds // 3600, seconds // 60 % 60)
end

---@param elapsed number
---@return string
function Progress:line(elapsed)
  local filled, computed = BAR_WIDTH * self.done // math.max(1, self.total), self.done - self.resumed
  local parts = { ("[%s%s] %d/%d"):format(("#"):rep(filled), ("-"):rep(BAR_WIDTH - filled), self.done, self.total) }
  parts[#parts + 1] = self.failed > 0 and self.failed .. " failed" or nil
  if self.done == self.total then
    parts[#parts + 1] = "took " .. duration(elapsed)
  elseif computed > 0 then
    parts[#parts + 1] = duration(elapsed / computed * (self.total - self.done)) .. " left"
  end
  return table.concat(parts, ", ")
end

---@param failed boolean
---@return nil
function Progress:advance(failed)
  self.done, self.failed = self.done + 1, self.failed + (failed and 1 or 0)
end

--- For a point that another process has taken.
---@return nil
function Progress:skip()
  self.total = self.total - 1
end

---@return nil
function Progress:draw()
  local now = system.seconds()
  if self.pace and now >= self.due then
    local line = self:line(now - self.started)
    io.stderr:write(self.pace == ON_TERMINAL and "\r" .. line .. "\27[K" or line .. "\n")
    self.due, self.drawn = now + self.pace.interval, true
  end
end

---@return nil
function Progress:__close()
  if self.drawn then
    io.stderr:write(self.pace == ON_TERMINAL and "\r\27[K" or self:line(system.seconds() - self.started) .. "\n")
  end
end

---@param total integer
---@param done integer
---@param wanted boolean? nil shows progress on a terminal only
---@return Progress
local function start(total, done, wanted)
  local on_terminal = system.is_terminal("stderr") and os.getenv("TERM") ~= "dumb"
  local pace = on_terminal and wanted ~= false and ON_TERMINAL or wanted and IN_LOG or nil
  local now = system.seconds()
  local fields = { total = total, done = done, resumed = done, failed = 0, started = now, drawn = false, pace = pace }
  fields.due = now + (pace and pace.delay or 0)
  return setmetatable(fields, Progress)
end

return { start = start }
