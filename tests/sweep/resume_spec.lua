local Workspace = require "tests.workspace"
local launcher = require "qroof.sweep.launcher"
local refused = require("tests.files.support").assert_refused

-- Twelve searches on random states. Each finished call is logged, and point KILL_AT sends SIGNAL to the main process.
local SCRIPT = [[
  local t = q.sweep({ n = q.linspace(1, tonumber(os.getenv "LAST" or 12), 12) }, function(point)
    if point.n == tonumber(os.getenv "KILL_AT") then
      os.execute "kill -$SIGNAL $MAIN"
      while true do end
    elseif point.n == tonumber(os.getenv "FAIL_AT") then
      error "no luck"
    end
    local psi = q.ket { math.random(), math.random(), math.random(), math.random() }
    local rho = 0.8 * (psi / psi:norm()):projector() + q.eye(4) / 20
    local result = q.roof(function(ket) return 1 - ket:reduce({ 1 }):purity() end, rho)
    local log <close> = io.open("calls", "a")
    log:write(("%d\n"):format(point.n))
    return result
  end, { file = "t.csv", workers = tonumber(os.getenv "WORKERS"), seed = tonumber(os.getenv "SEED") })
  io.write(("share %d complete %s\n"):format(t.share, t.complete))
  q.save("copy.csv", t)
]]

local function calls(space)
  local numbers = {}
  for number in (space:read "calls" or ""):gmatch("%d+") do
    numbers[#numbers + 1] = tonumber(number)
  end
  table.sort(numbers)
  return table.concat(numbers, " ")
end

local EACH_ONCE = "1 2 3 4 5 6 7 8 9 10 11 12"

local function signalled(signal, point)
  return ("WORKERS=1 KILL_AT=%d SIGNAL=%s sh -c 'MAIN=$$ exec \"$@\"' -"):format(point, signal)
end

local function array_task(id, job)
  return ("SLURM_ARRAY_TASK_ID=%d SLURM_ARRAY_TASK_MIN=4 SLURM_ARRAY_TASK_MAX=8 SLURM_ARRAY_TASK_STEP=2 "
    .. "SLURM_ARRAY_TASK_COUNT=3 SLURM_ARRAY_JOB_ID=%d"):format(id, job or 1)
end

describe("a sweep with a file", function()
  local expected, space

  setup(function()
    local first <close> = Workspace.new()
    assert.same({ "share 1 complete true\n", 0 }, { first:run(SCRIPT, "WORKERS=1") })
    expected = first:read "t.csv"
    assert.matches("^n,value,converged\n1.0,[^\n]+,true\n.*\n12.0,[^\n]+,true\n$", expected)
  end)
  before_each(function() space = Workspace.new() end)
  after_each(function() space:remove() end)

  local function assert_finishes(prefix)
    local output, status = space:run(SCRIPT, prefix)
    assert.equal(0, status, output)
    assert.equal(expected, space:read "t.csv")
    assert.equal(expected, space:read "copy.csv")
    assert.equal(EACH_ONCE, calls(space))
    return output
  end

  it("gives the same table with two workers", function()
    assert_finishes "WORKERS=2"
  end)

  -- The killed run's worker loops for ever and holds our pipe open, so this also shows that it dies with its parent.
  it("resumes after SIGKILL, and loses and repeats nothing", function()
    assert.equal(137, select(2, space:run(SCRIPT, signalled("KILL", 6))))
    assert.is_nil(space:read "t.csv")
    assert.matches("5 of 12 points are taken from t.csv.points", assert_finishes "WORKERS=2")
    assert.matches("12 of 12 points are taken", assert_finishes())
  end)

  it("resumes after Ctrl-C", function()
    assert.matches("interrupted", (space:run(SCRIPT, signalled("INT", 4))))
    assert.is_nil(space:read "t.csv")
    assert_finishes()
  end)

  it("computes a point again whose line was torn", function()
    space:run(SCRIPT, signalled("KILL", 6))
    space:write("t.csv.points/share-1.txt", space:read("t.csv.points/share-1.txt"):sub(1, -8))
    space:write("calls", "1\n2\n3\n4\n")
    assert_finishes()
    assert_finishes()
  end)

  it("tries a failed point again on the next run", function()
    assert.matches("1 of 12 points failed", (space:run(SCRIPT, "FAIL_AT=3")))
    assert.matches("\n3.0,,,script.lua:%d+: no luck\n", space:read "t.csv")
    assert_finishes()
  end)

  it("refuses the files of another grid or seed, and leaves them alone", function()
    assert_finishes()
    for _, change in ipairs { "LAST=23", "SEED=99" } do
      local output, status = space:run(SCRIPT, change)
      assert.equal(1, status)
      assert.matches("belongs to a sweep with other parameters or another seed", output)
    end
    assert_finishes()
  end)

  it("tells grids of matrices apart", function()
    local script = 'q.sweep({ q.diag { 1, %d } }, function(m) return m:trace() end, { file = "t.csv" })'
    assert.same({ "", 0 }, { space:run(script:format(2)) })
    assert.matches("1 of 1 points are taken", (space:run(script:format(2))))
    assert.matches("other parameters", (space:run(script:format(3))))
  end)

  it("does not replace a file that it did not write", function()
    space:write("t.csv", "precious")
    assert.matches("t.csv exists", (space:run(SCRIPT)))
    assert.equal("precious", space:read "t.csv")
  end)

  it("gives the same table under mpirun, also after a kill", function()
    if select(2, space:shell "mpirun --version | grep -q 'Open MPI'") ~= 0 then
      return pending "Open MPI is not installed"
    end
    local mpirun = "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 mpirun --oversubscribe -n 2"
    local output = assert_finishes(mpirun)
    assert.matches("share 1 complete true", output)
    assert.matches("share 2 complete true", output)
    assert.equal(7, select(2, space:read("t.csv.points/share-2.txt"):gsub("\n", "")))
    space:shell "rm -r t.csv t.csv.points copy.csv calls"
    space:run(SCRIPT, signalled("KILL", 6))
    assert_finishes(mpirun)
  end)

  it("merges the tasks of a job array, in any order", function()
    assert.matches("share 3 complete false", (space:run(SCRIPT, array_task(8))))
    assert.equal("3 6 9 12", calls(space))
    assert.matches("copy.csv is left as it is", (space:run(SCRIPT, array_task(4))))
    assert.is_nil(space:read "t.csv")
    assert.matches("share 2 complete true", assert_finishes(array_task(6)))
  end)

  it("counts another task's failure as finished only within one launch", function()
    for _, id in ipairs { 4, 6, 8 } do
      space:run(SCRIPT, "FAIL_AT=1 " .. array_task(id))
    end
    assert.matches("no luck", space:read "t.csv")
    assert.matches("complete false", (space:run(SCRIPT, array_task(6, 2))))
    assert_finishes(array_task(4, 2))
  end)

  it("is what a launcher needs", function()
    assert.matches("add the option file", (space:run("q.sweep({ 1 }, math.abs)", "PMI_RANK=0 PMI_SIZE=2")))
  end)
end)

describe("a launcher's environment", function()
  local function share(environment)
    local found = launcher.share(function(name) return environment[name] end)
    return { found.index, found.count, found.together, found.workers }
  end

  it("gives the share", function()
    assert.same({ 1, 1, true }, share {})
    assert.same({ 1, 1, true }, share { SLURM_PROCID = "0", SLURM_NTASKS = "8" })
    assert.same({ 3, 8, true, 1 }, share { SLURM_PROCID = "2", SLURM_STEP_NUM_TASKS = "8" })
    assert.same({ 2, 4, true, 6 }, share { PMI_RANK = "1", PMI_SIZE = "4", SLURM_CPUS_PER_TASK = "6" })
    assert.same({ 4, 4, true, 1 },
      share { OMPI_COMM_WORLD_RANK = "3", OMPI_COMM_WORLD_SIZE = "4", SLURM_PROCID = "0", SLURM_STEP_NUM_TASKS = "2" })
    assert.same({ 6, 6, false, 1 }, share { SLURM_PROCID = "1", SLURM_STEP_NUM_TASKS = "2", SLURM_ARRAY_TASK_ID = "2",
      SLURM_ARRAY_TASK_MIN = "0", SLURM_ARRAY_TASK_MAX = "2", SLURM_ARRAY_TASK_COUNT = "3" })
  end)

  it("divides a node among the ranks of mpirun", function()
    local function workers(cpus_per_task, cpus_on_node, on_node)
      return share { OMPI_COMM_WORLD_RANK = "0", OMPI_COMM_WORLD_SIZE = "4", OMPI_COMM_WORLD_LOCAL_SIZE = on_node,
        SLURM_CPUS_PER_TASK = cpus_per_task, SLURM_CPUS_ON_NODE = cpus_on_node }[4]
    end
    assert.same({ 1, 1, 1, 1 },
      { workers("4", "4", "4"), workers("4", nil, "4"), workers("4", "4"), workers(nil, "8") })
    assert.same({ 4, 2, 1 }, { workers("4", "16", "4"), workers("4", "4", "2"), workers("2", "2", "4") })
  end)

  it("keeps a single process to its allocation", function()
    assert.same({ 1, 1, true, 3 }, share { SLURM_CPUS_ON_NODE = "3" })
    assert.same({ 1, 1, true, 2 }, share { NSLOTS = "2", SGE_TASK_ID = "undefined" })
    assert.same({ 1, 1, true, 5 }, share { LSB_DJOB_NUMPROC = "5", LSB_JOBINDEX = "0" })
    assert.same({ 1, 1, true, 4 }, share { NCPUS = "4", PBS_JOBID = "7.server" })
    assert.same({ 1, 1, true }, share { NCPUS = "4" })
  end)

  it("is refused when points would be lost", function()
    refused("SLURM_ARRAY_TASK_COUNT should be a whole number", share, { SLURM_ARRAY_TASK_ID = "5" })
    refused("not below", share, { PMI_RANK = "2", PMI_SIZE = "2" })
  end)
end)
