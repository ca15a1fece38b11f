-- Sweeps under the private Slurm of scripts/cluster/slurm.sh: make check-cluster
local support = require "tests.cluster.support"

assert((os.getenv "SLURM_CONF" or ""):find "/qroof%-slurm%.", "these tests submit jobs only to their own Slurm")

local SWEEP = '"$QROOF" sweep.lua'
local HUNG = support.await("test -s hung && " .. support.has_points(8))
local QUEUE_EMPTY = support.await 'test -z "$(squeue --noheader)"'

local function submit(options, command)
  return ("sbatch --parsable --open-mode=append %s --wrap '%s' >job"):format(options, command)
end

local function logs(space)
  return support.succeeds(space, QUEUE_EMPTY .. " && cat slurm-*.out")
end

local function batch(space, options, command)
  support.succeeds(space, "rm -f slurm-*.out; " .. submit(options, command))
  return logs(space)
end

local function at_terminal(space, command)
  space:write("typed", command .. "; exit\n")
  return support.succeeds(space, "timeout 120 script -qec 'srun -n4 --pty bash --norc' /dev/null <typed")
end

describe("Slurm", function()
  after_each(function() os.execute("scancel --user=root; " .. QUEUE_EMPTY) end)

  it("shares the points among the tasks of srun", function()
    local space <close> = support.workspace()
    assert.equal(4, support.count(support.succeeds(space, "timeout 120 srun -n4 " .. SWEEP), "complete true"))
    support.finished_once(space)
  end)

  for name, command in pairs {
    ["in a shell of srun --pty"] = SWEEP, ["in a job submitted from that shell"] = submit("-n1", SWEEP),
  } do
    it("computes every point, without waiting, " .. name, function()
      local space <close> = support.workspace()
      local output = at_terminal(space, command) .. (command == SWEEP and "" or logs(space))
      assert.matches("share 1 complete true", output)
      assert.not_matches("waiting", output)
      support.finished_once(space)
    end)
  end

  it("still shares under an srun that is typed in that shell", function()
    local space <close> = support.workspace()
    assert.matches("share 4 complete true", at_terminal(space, "srun --overlap -n4 " .. SWEEP))
    support.finished_once(space)
  end)

  it("names the ranks that never start, and then computes their points", function()
    local space <close> = support.workspace()
    local output = support.succeeds(space, "timeout 120 srun -n3 sh -c 'test $SLURM_PROCID != 1 || " .. SWEEP .. "'")
    assert.matches("rank 1 is waiting for rank 0 (not started), rank 2 (not started)", output, 1, true)
    support.finished_once(space)
  end)

  it("finishes the share of a rank that was killed", function()
    local space <close> = support.workspace()
    local output = space:shell(("touch hang-5; timeout 150 srun -n2 --wait=0 %s & %s; rm hang-5; "
      .. "kill -KILL $(cat hung); wait"):format(SWEEP, support.await "test -s hung"))
    assert.matches("rank 1 is waiting for rank 0 (4 points)", output, 1, true)
    assert.matches("rank 1 stops waiting for rank 0 (silent)", output, 1, true)
    support.finished_once(space)
  end)

  it("resumes after scancel", function()
    local space <close> = support.workspace()
    support.succeeds(space, ("touch hang-6; %s && %s && scancel --signal=KILL --full $(cat job) && %s"):format(
      submit("-n2", "srun " .. SWEEP), HUNG, QUEUE_EMPTY))
    assert.is_nil(space:read "t.csv")
    os.remove(space:path "hang-6")
    batch(space, "-n3", "srun " .. SWEEP)
    support.finished_once(space)
  end)

  for name, job in pairs {
    ["the tasks of srun"] = { "-n2", "srun " .. SWEEP, "" },
    ["MPICH"] = { "-n2", support.MPIRUN.MPICH .. " -n 2 " .. SWEEP, "" },
    ["a task of an array"] = { "--array=1-2", SWEEP, "_2" },
  } do
    it("tries a failed point again after requeueing " .. name, function()
      local space <close> = support.workspace()
      support.succeeds(space, ("touch fail-2 hang-6; %s && %s"):format(submit("--requeue " .. job[1], job[2]), HUNG))
      support.succeeds(space, "rm fail-2 hang-6; scontrol requeue $(cat job)" .. job[3])
      assert.matches("no luck", space:read "t.csv.points/share-2.txt")
      assert.matches("complete true failed 0", logs(space))
      support.finished_once(space)
    end)
  end

  for _, tasks in ipairs { "1-3", "0-8:4%1", "1,5,9", "2,3,7%1" } do
    it("merges the array " .. tasks, function()
      local space <close> = support.workspace()
      assert.matches("complete true", batch(space, "--array=" .. tasks, SWEEP))
      support.finished_once(space)
    end)
  end

  it("finishes each sweep of an array whose tasks have their own", function()
    local space <close> = support.workspace 'file = "t" .. os.getenv "SLURM_ARRAY_TASK_ID" .. ".csv"'
    assert.equal(3, support.count(batch(space, "--array=1-3", SWEEP), "complete true"))
    for task = 1, 3 do
      support.has_table(space, ("t%d.csv"):format(task))
    end
  end)

  for name, mpirun in pairs(support.MPIRUN) do
    it("starts one worker on each of four processors under " .. name, function()
      local space <close> = support.workspace()
      assert.equal(4, support.count(batch(space, "-n1 -c4", mpirun .. " -n 4 " .. SWEEP), "complete true"))
      support.finished_once(space)
      assert.equal(4, select(2, support.calls(space)))
    end)
  end
end)
