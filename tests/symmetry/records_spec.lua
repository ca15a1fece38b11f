local Workspace = require "tests.workspace"
local cli = require "tests.cli.support"
local json = require "qroof.files.json"
local support = require "tests.support"
local verify = require "qroof.verify"

local S, M, P = q.states, q.measures, q.pauli_string

local function failures(result, state, measure)
  local subjects = {}
  for _, finding in ipairs(select(2, verify(result, state, measure, {}))) do
    subjects[#subjects + 1] = finding.status ~= "passed" and finding.subject or nil
  end
  return table.concat(subjects, " ")
end

describe("a result with orbits", function()
  local rho = S.with_white_noise(S.ghz(3), 0.3)

  it("comes from the command line, is saved, prints the same and is verified", function()
    local space <close> = Workspace.new()
    q.save(space:path "rho.npy", rho)
    for _, name in ipairs { "linear_entropy --lower-bound", "geometric_entanglement", "genuine_concurrence" } do
      local printed = cli.output(space, ("eval %s rho.npy --dims 2,2,2 --symmetry auto --save out.json"):format(name))
      assert.matches("using continuous local unitaries", printed)
      assert.equal(printed, cli.output(space, [[-e 'print(q.load "out.json")']]))
      assert.matches("their orbits add up to the state.*ok +symmetry", cli.output(space, "verify out.json rho.npy"))
    end
  end)

  it("takes its generators from a file, is described in JSON, and is expanded into an array", function()
    local space <close> = Workspace.new()
    local command = "eval linear_entropy rho.npy --dims 2,2,2 --symmetry "
    q.save(space:path "rho.npy", rho)
    q.save(space:path "group.npy", { P "XXX", P "ZZI", P "IZZ" })
    q.save(space:path "wrong.npy", P "ZII")
    local fields = json.decode(cli.output(space, command .. "group.npy --json --save terms.npy"))
    assert.same({ used = true, description = "3 given generators", moments = 8 }, fields.symmetry)
    local rows = q.load(space:path "terms.npy")
    support.near(rho, rows:transpose() * rows:conj(), 1e-11)
    cli.refuses(space, command .. "wrong.npy", 1, "does not leave the state unchanged")
    cli.refuses(space, command .. "automatic", 2, '"auto"')
  end)

  it("is printed, if its orbits are too many for an array, and the error says what keeps it", function()
    local space <close> = Workspace.new()
    q.save(space:path "rho.npy", rho)
    local output, errors, status =
      cli.run(space, "eval linear_entropy rho.npy --dims 2,2,2 --symmetry auto --save a.npy")
    assert.matches("^linear_entropy = ", output)
    assert.matches("orbits are infinite.*%.json", errors)
    assert.equal(1, status)
  end)

  it("is verified after its expansion, but for a value that needs inner vectors or constants", function()
    for _, measure in ipairs { M.linear_entropy, M.geometric_entanglement, M.genuine_concurrence } do
      local whole = q.expand_orbits(measure(rho, { symmetry = { P "XXX", P "ZZI", P "IZZ" } }))
      assert.equal("passed", select(2, verify(whole, rho, measure, {}))[2].status)
      assert.equal(measure == M.linear_entropy and "passed" or "unchecked", (verify(whole, rho, measure, {})))
    end
  end)

  it("fails verification if its terms or its group are wrong", function()
    local measure = M.linear_entropy
    local function damaged(damage)
      local result = measure(rho, { symmetry = "auto" })
      damage(result, result.symmetry.generators)
      return failures(result, rho, measure)
    end
    assert.equal("", damaged(function() end))
    assert.matches("^terms", damaged(function(result) result.weights[1] = result.weights[1] + 1e-7 end))
    assert.matches("^terms", damaged(function(result) result.symmetry.generators = { { unitary = P "XXX" } } end))
    assert.matches("^terms", damaged(function(result) result.symmetry.used = false end))
    for _, generator in ipairs { { permutation = { 2, 1, 3 } }, { unitary = P "ZII" }, { permutation = { 1, 1, 3 } },
      { shifts = { 0, 0, 0 } }, { hamiltonians = { P "Z" } }, {} } do
      assert.matches("symmetry", damaged(function(_, list) list[#list + 1] = generator end))
    end
  end)
end)

describe("a capacity with a bound on the energy", function()
  it("is verified only if its ensemble keeps to it", function()
    local space <close> = Workspace.new()
    local result = q.holevo_capacity(q.channels.amplitude_damping(0.3), { hamiltonian = q.diag { 0, 1 }, energy = 0.2 })
    q.save(space:path "rho.npy", S.mixture(result.weights, result.states))
    q.save(space:path "out.json", result)
    assert.matches("ok +constraints", cli.output(space, "verify out.json rho.npy"))
    result.options.energy = 0.19999
    q.save(space:path "out.json", result)
    assert.matches("constraints: the ensemble misses them by 1.0e%-05", (cli.run(space, "verify out.json rho.npy")))
    assert.equal(1, select(3, cli.run(space, "verify out.json rho.npy")))
  end)
end)
