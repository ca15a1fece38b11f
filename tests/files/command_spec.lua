local Workspace = require "tests.workspace"
local cli = require "tests.cli.support"
local json = require "qroof.files.json"
local q = require "qroof"

describe("the file flags of qroof eval", function()
  local space

  local function value(command)
    return json.decode((cli.run(space, "eval --json " .. command))).value
  end

  local function errors(command)
    return (select(2, cli.run(space, "eval " .. command)))
  end

  setup(function()
    space = Workspace.new()
    q.save(space:path "stack.npy", { q.eye(4) / 4, q.states.ghz(2):projector() })
    space:write("pairs.txt", "0.6 0\n0 0\n0 0\n0 0.8")
    space:write("re.txt", "0,6\n0,0\n0,0\n0,0")
    space:write("im.txt", "0,0\n0,0\n0,0\n0,8")
    space:write("plus.txt", "0.5 0.5\n0.5 0.5")
    space:write("operators.txt", "x = [0 1; 1 0]\nz = [1 0; 0 -1]")
    space:write("upper.txt", "0.5 0 0 0.5\n0 0 0 0\n0 0 0 0\n0 0 0 0.5")
    space:write("own.lua", "return q.measure { name = 'own', defaults = { index = 1 }, "
      .. "pure = function(psi, o) return q.abs2(psi[o.index]) end }")
  end)

  teardown(function() space:remove() end)

  it("settle a layout, and join two files", function()
    assert.near(0.96, value "concurrence pairs.txt", 1e-12)
    assert.matches("--layout alternating", errors "concurrence pairs.txt", 1, true)
    assert.near(0.96, value "concurrence re.txt --imaginary im.txt --decimal , --header false", 1e-12)
  end)

  it("take one state of a stack, or each", function()
    assert.matches("stack of 2.*%-%-item.*%-%-each", errors "concurrence stack.npy")
    assert.near(1, value "concurrence stack.npy --item 2", 1e-12)
    local first, second = cli.output(space, "eval concurrence stack.npy --each --json"):match "(.-)\n(.-)\n"
    assert.near(0, json.decode(first).value, 1e-6)
    assert.near(1, json.decode(second).value, 1e-12)
    assert.equal(2, json.decode(second).item)
  end)

  it("give another file its own options", function()
    assert.matches("FILE:variable=", errors "fisher_information plus.txt --hamiltonian operators.txt")
    assert.near(4, value "fisher_information plus.txt --hamiltonian operators.txt:variable=z", 1e-12)
  end)

  it("leave a measure's own option of the same name alone", function()
    assert.near(0.64, value "own.lua pairs.txt --index 4", 1e-12)
  end)

  it("do not advise --repair for what is far from any state", function()
    assert.matches("not Hermitian", errors "concurrence upper.txt")
    assert.does_not.match("repair", errors "concurrence upper.txt")
  end)
end)
