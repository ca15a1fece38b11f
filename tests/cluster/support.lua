-- One sweep for the tests of launchers, real or imitated, and what they assert of it.
local Workspace = require "tests.workspace"
local assert = require "luassert"

local support = {}

-- Files steer it, since they reach every rank and outlast a requeue: with `fail-N` point N fails, and with `hang-N` it
-- writes the id of its rank's process in `hung` and sleeps. Each finished point logs its number and its worker's id.
local SCRIPT = [[
  local function exists(name) return os.rename(name, name) end
  local function pid()
    return tonumber(io.open("/proc/self/status"):read "a":match "\nPid:%%s*(%%d+)")
  end
  local function append(name, text)
    local file <close> = io.open(name, "a")
    file:write(text .. "\n")
  end
  %s
  local t = q.sweep({ n = q.linspace(1, 12, 12) }, function(point)
    local n = math.tointeger(point.n)
    if exists("fail-" .. n) then
      error "no luck"
    elseif exists("hang-" .. n) then
      append("hung", io.open("/proc/self/status"):read "a":match "PPid:%%s*(%%d+)")
      require("qroof.native.process").ready({}, 300)
    end
    local result = q.measures.linear_entropy(q.states.werner(2, 0.5 + math.random() / 2))
    append("calls", n .. " " .. pid())
    return result
  end, { file = file or "t.csv", share = share })
  print(("share %%d complete %%s failed %%d"):format(t.share, t.complete, t.failed))
]]

--- `settings` is Lua code that runs first. It may set the globals `file` and `share`.
function support.workspace(settings)
  local space = Workspace.new()
  space:write("sweep.lua", SCRIPT:format("file, share = nil, nil; " .. (settings or "")))
  return space
end

function support.succeeds(space, command)
  local output, status = space:shell(command)
  assert.equal(0, status, output)
  return output
end

--- The points that were computed, in order, and the number of workers that did so.
function support.calls(space)
  local points, workers, count = {}, {}, 0
  for point, worker in (space:read "calls" or ""):gmatch "(%d+) (%d+)" do
    points[#points + 1], count, workers[worker] = tonumber(point), count + (workers[worker] and 0 or 1), true
  end
  table.sort(points)
  return table.concat(points, " "), count
end

local expected

--- The file is, to the byte, what one process writes without a launcher.
function support.has_table(space, file)
  if not expected then
    local plain <close> = support.workspace()
    support.succeeds(plain, '"$QROOF" sweep.lua')
    expected = plain:read "t.csv"
    assert.matches("^n,value,converged\n1.0,.*\n12.0,[^\n]+,true\n$", expected)
  end
  assert.equal(expected, space:read(file or "t.csv"))
end

function support.finished_once(space)
  support.has_table(space)
  assert.equal("1 2 3 4 5 6 7 8 9 10 11 12", (support.calls(space)))
end

function support.count(text, pattern)
  return select(2, text:gsub(pattern, ""))
end

--- A shell command that waits for another to succeed, for two minutes at most.
function support.await(condition)
  return ("timeout 120 sh -c %s"):format(Workspace.quote(("until %s; do sleep 0.05; done"):format(condition)))
end

--- As a shell condition: the journal holds that many points.
function support.has_points(count)
  return ("test $(cat t.csv.points/share-*.txt 2>&- | grep -c '^[0-9]') -ge %d"):format(count)
end

support.MPIRUN = {
  ["Open MPI"] = "env OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 mpirun.openmpi --oversubscribe "
    .. "--bind-to none --mca oob_tcp_if_include lo",
  MPICH = "mpirun.mpich -iface lo",
}

return support
