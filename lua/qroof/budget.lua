-- The time that a call may take, and whether it has been interrupted. Native computations are handed what is left.
local system = require "qroof.native.system"

---@class Budget
---@field started number
---@field limit number
local Budget = {}
Budget.__index = Budget

local CUT_SHORT = {
  stalled = "solver stalled",
  time_limit = "cut short by the time limit",
  interrupt = "cut short by an interrupt",
}

local budget = {}

---@param seconds number? no limit if nil
---@param started number? when the clock began, if before now
---@return Budget
function budget.new(seconds, started)
  return setmetatable({ started = started or system.seconds(), limit = seconds or math.huge }, Budget)
end

--- A bound that stopped short of its optimum still holds, but its name must say that it could be tighter.
---@param method string
---@param stopped_by string?
---@return string
function budget.remark(method, stopped_by)
  return CUT_SHORT[stopped_by] and ("%s, %s"):format(method, CUT_SHORT[stopped_by]) or method
end

---@return number
function Budget:elapsed()
  return system.seconds() - self.started
end

---@param share number? of the whole limit, for a step that must leave the rest to later ones
---@return number seconds
function Budget:left(share)
  return math.max(0, self.limit * (share or 1) - self:elapsed())
end

--- An interrupt can be seen only inside `system.shielded`; elsewhere it raises an error first.
---@return "interrupt"|"time_limit"|nil
function Budget:stopped_by()
  return system.interrupted() and "interrupt" or self:left() <= 0 and "time_limit" or nil
end

return budget
