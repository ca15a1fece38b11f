-- Sweeps under the real launchers of Open MPI and MPICH: make check-mpi
local support = require "tests.cluster.support"

for name, mpirun in pairs(support.MPIRUN) do
  local function launch(ranks)
    return ('timeout 120 %s -n %d "$QROOF" sweep.lua </dev/null'):format(mpirun, ranks)
  end

  describe(name, function()
    it("shares the points, and gives every rank the table", function()
      local space <close> = support.workspace()
      assert.equal(3, support.count(support.succeeds(space, launch(3)), "complete true failed 0"))
      support.finished_once(space)
      assert.equal(3, select(2, support.calls(space)))
    end)

    it("tries failed points again in each launch", function()
      local space <close> = support.workspace()
      assert.equal(2, support.count(support.succeeds(space, "touch fail-1 fail-4; " .. launch(2)), "true failed 2"))
      assert.equal(2, support.count(support.succeeds(space, "rm fail-1; " .. launch(2)), "true failed 1"))
      assert.equal(2, support.count(support.succeeds(space, "rm fail-4; " .. launch(2)), "true failed 0"))
      support.finished_once(space)
    end)

    it("resumes with more ranks after one was killed", function()
      local space <close> = support.workspace()
      local ready = support.await("test -s hung && " .. support.has_points(8))
      local output, status = space:shell(
        ("touch hang-6; %s & %s; kill -KILL $(cat hung); wait $!"):format(launch(2), ready))
      assert.is_true(status ~= 0 and status ~= 124, output)
      assert.same({ "1 2 3 4 5 7 9 11" }, { support.calls(space), space:read "t.csv" })
      support.succeeds(space, "rm hang-6; " .. launch(3))
      support.finished_once(space)
    end)
  end)
end
