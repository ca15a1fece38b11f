-- Forked workers, each handed one point at a time, so that a death costs exactly one point.
local check = require "qroof.check"
local process = require "qroof.native.process"
local record = require "qroof.sweep.record"

local workers = { is_worker = false }

local SECONDS_BETWEEN_TICKS = 0.2

---@class Job
---@field next fun(): integer? the next point to compute
---@field workers integer
---@field evaluate fun(index: integer): Record runs in a worker
---@field finished fun(outcome: Record) runs here
---@field tick fun() runs here, at least five times a second

---@class Worker
---@field channel userdata
---@field index integer the point that it is on
---@field received string

---@param job Job
---@return Worker
local function start_worker(job)
  local channel, reason = process.fork(function(parent)
    workers.is_worker = true
    for request in parent.receive, parent do
      local line = record.encode(job.evaluate((string.unpack("j", request))))
      io.stdout:flush()
      parent:send(line .. "\n")
    end
  end)
  return { channel = channel or check.fail("q.sweep: cannot start a worker: %s", reason) }
end

---@param worker Worker
---@return Record? outcome nil while the worker's line is incomplete
---@return boolean? died
local function listen(worker)
  local bytes = worker.channel:receive()
  if not bytes then
    return { index = worker.index, error = "the worker " .. worker.channel:stop() }, true
  end
  worker.received = worker.received .. bytes
  return bytes:sub(-1) == "\n" and record.decode(worker.received:sub(1, -2)) or nil
end

---@param pool Worker[]
---@return nil
local function stop_all(pool)
  for _, worker in pairs(pool) do
    worker.channel:stop()
  end
end

-- Returns when every point has an outcome. No worker outlives the call, however it ends.
---@param job Job
---@return nil
function workers.run(job)
  local pool <close> = setmetatable({}, { __close = stop_all })
  local channels, busy = {}, 0

  ---@param place integer
  ---@param is_new boolean?
  ---@return nil
  local function hand_out(place, is_new)
    local index = job.next()
    if not index then
      return pool[place] and pool[place].channel:stop()
    elseif is_new then
      pool[place] = start_worker(job)
      channels[place] = pool[place].channel
    end
    pool[place].index, pool[place].received, busy = index, "", busy + 1
    channels[place]:send(string.pack("j", index))
  end

  for place = 1, job.workers do
    hand_out(place, true)
  end
  while busy > 0 do
    for _, place in ipairs(process.ready(channels, SECONDS_BETWEEN_TICKS)) do
      local outcome, died = listen(pool[place])
      if outcome then
        job.finished(outcome)
        busy = busy - 1
        hand_out(place, died)
      end
    end
    job.tick()
  end
end

return workers
