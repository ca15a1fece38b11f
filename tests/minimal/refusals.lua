-- A build without CSDP and libmatio says so where they are needed, and does the rest. `make check-minimal` runs this.
local Workspace = require "tests.workspace"

local NO_CSDP = "needs CSDP, and this qroof was built without it"

describe("a build without CSDP", function()
  it("gives the linear entropy, and warns that it has no lower bound", function()
    local space <close> = Workspace.new()
    local output, status = space:run [[
      local result = q.measures.linear_entropy(q.states.werner(2, 0.9), { lower_bound = true })
      print(("%.6f"):format(result.value), result.lower_bound)]]
    assert.equal(0, status, output)
    assert.matches(NO_CSDP, output)
    assert.matches(("%.6f\tnil"):format((8 / 11) ^ 2 / 2), output, 1, true)
  end)

  it("says that another measure's bound might have been tighter", function()
    local result = q.measures.concurrence(q.states.random({ 3, 3 }, { rank = 3, seed = 1 }), { lower_bound = true })
    assert.is_true(0 < result.lower_bound and result.lower_bound <= result.value)
    assert.matches(NO_CSDP, result.lower_bound_method)
  end)

  it("has the bounds that need no solver", function()
    local result = q.measures.geometric_coherence(q.states.bloch(0.6, 0, 0.3), { lower_bound = true })
    assert.near(0.1, result.lower_bound, 1e-7)
  end)
end)

describe("a build without libmatio", function()
  it("refuses a MATLAB file of version 4", function()
    local space <close> = Workspace.new()
    space:write("old.mat", string.pack("<i4i4i4i4i4zdddd", 0, 2, 2, 0, 4, "rho", 0.5, 0, 0, 0.5))
    assert.error_matches(function() q.load(space:path "old.mat") end,
      "needs libmatio, and this qroof was built without it")
  end)

  it("writes and reads version 5", function()
    local space <close> = Workspace.new()
    local rho = q.states.random({ 3 }, { seed = 1 })
    q.save(space:path "rho.mat", rho)
    assert.equal(0, (q.load(space:path "rho.mat") - rho):norm())
  end)
end)
