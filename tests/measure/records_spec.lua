-- A result says what was computed: in its fields, its printout and its files.
local Workspace = require "tests.workspace"
local cli = require "tests.cli.support"
local json = require "qroof.files.json"
local results = require "qroof.files.results"
local support = require "tests.support"

local M, near = q.measures, support.near
local rho = q.states.random({ 2, 2, 2 }, { rank = 2, seed = 1 })
local ket = support.ket({ 2, 2, 2 }, 1)

local function saved(result)
  return results.read(results.write(result))
end

describe("the options of a result", function()
  it("are those that decided it, with the defaults", function()
    local result = M.renyi_entanglement(rho, { cut = 2, threads = 1, progress = false, base = 2 })
    local expected = { alpha = 2, cut = { 2 }, base = 2, dims = { 2, 2, 2 }, method = "default", seed = 1,
      restarts = 1, tolerance = 1e-14, refine = true }
    assert.same(expected, result.options)
    assert.same(expected, saved(result).options)
    assert.equal(q.version, saved(result).version)
  end)

  it("repeat the call, even from a file", function()
    local start = M.linear_entropy(rho, { time_limit = 0 })
    for name, given in pairs {
      renyi_entanglement = { alpha = math.huge, cut = { 3 }, seed = 4 },
      linear_entropy = { start = start, tolerance = 1e-5 },
      symmetrized_variance = { method = "paper" },
      fisher_information = { hamiltonian = support.hermitian(8, 1) },
      holevo_information = { channel = q.channels.from_kraus { q.eye(8) * 0.6, q.pauli_string "XYZ" * 0.8 } },
    } do
      local result = M[name](rho, given)
      local again = M[name](rho, saved(result).options)
      assert.same({ result.value, result.evaluations }, { again.value, again.evaluations })
    end
  end)

  it("include the fields that q.roof takes", function()
    local function pure(psi, _, term)
      return q.abs2(psi[1]) ^ 2 * term.constant
    end
    local result = q.roof(pure, rho, { roof = "concave", constants = { 1, 2 } })
    assert.equal(result.value, q.roof(pure, rho, saved(result).options).value)
  end)

  it("are as they were before a user's prepare, and are nobody else's tables", function()
    local measure = q.measure { defaults = { list = { 1 } }, pure = function(psi) return psi:purity() end,
      prepare = function(options) options.list, options.derived = { 2 * options.list[1] }, true end }
    local list = { 3 }
    local result = measure(ket, { list = list })
    list[1] = 4
    assert.same({ { 3 } }, { result.options.list, result.options.derived })
    measure(ket).options.list[1] = 5
    assert.same({ 1 }, measure.defaults.list)
  end)

  it("never keep it from being saved", function()
    local cycle = {}
    cycle.self = cycle
    local measure = q.measure { required = { "x" }, pure = function(psi) return psi:purity() end }
    local tables = { cycle, { 1, a = 2 }, { [5] = 1 }, { print }, { ["$number"] = 1 } }
    for _, value in ipairs { print, q.eye(300), io.stdout, table.unpack(tables) } do
      local loaded = saved(measure(ket, { x = value }))
      assert.is_true(results.is_omitted(loaded.options.x))
      assert.equal(results.write(loaded), results.write(saved(loaded)))
    end
  end)
end)

describe("the digest of a state", function()
  local function digest(state)
    return M.symmetrized_variance(state).state_digest
  end

  it("depends on its elements alone", function()
    assert.equal(digest(rho), digest(rho:with_dims { 8 }))
    assert.equal(digest(q.ket { 1, 0 }), digest(q.ket { 1, -0.0 }))
    assert.not_equal(digest(q.ket { 1, 0 }), digest(q.ket { 0, 1 }))
    assert.not_equal(digest(rho), digest(rho:conj()))
    assert.not_equal(digest(q.ket { 1, 0 }), digest(q.ket { 1, 1e-300 }))
  end)

  it("is the documented function, so that files stay checkable", function()
    local state = 0
    for _, part in ipairs { 0.6, 0, 0, 0.8 } do
      state = (state ~ string.unpack("i8", string.pack("d", part))) + 0x9e3779b97f4a7c15
      state = (state ~ state >> 30) * 0xbf58476d1ce4e5b9
      state = (state ~ state >> 27) * 0x94d049bb133111eb
      state = state ~ state >> 31
    end
    assert.equal(("%016x"):format(state), digest(q.ket { 0.6, 0.8 * q.i }))
  end)
end)

describe("a printout", function()
  it("names the cut of more than two subsystems", function()
    assert.matches("across the cut {1, 3} | {2} of dims {2, 2, 2}", tostring(M.negativity(ket, { cut = { 3, 1 } })))
    assert.matches("across the cut {1} | {2, 3}", tostring(saved(M.concurrence(ket))))
    assert.not_matches("cut", tostring(M.concurrence(ket, { dims = { 2, 4 } })))
    assert.not_matches("cut", tostring(M.three_tangle(ket)))
    assert.not_matches("across", tostring(q.measure { defaults = { cut = 0.5 }, pure = M.three_tangle.pure }(ket)))
  end)

  it("says when the state was repaired", function()
    local _, result = support.capture_warnings(function()
      return M.concurrence(q.diag { 1.03, 0, 0, -0.03 }, { repair = true, lower_bound = true })
    end)
    assert.matches("for the repaired state, which is 0.0424 from the one given", tostring(result), 1, true)
    assert.not_matches("repair", tostring(M.concurrence(ket:projector(), { repair = true })))
  end)

  it("says when the state was cleaned or normalised with a warning", function()
    for distance, state in pairs { ["0.000424"] = q.diag { 1.0003, 0, 0, -0.0003 }, ["4"] = q.ket { 3, 0, 0, 4 } } do
      local _, result = support.capture_warnings(function() return M.concurrence(state) end)
      assert.matches(("for the repaired state, which is %s from"):format(distance), tostring(result), 1, true)
    end
  end)

  it("of a result from the first release is as it was", function()
    local text = tostring(q.load "tests/verify/first-release/renyi.json")
    assert.matches("^renyi_entanglement = [%d.]+ nats\n  upper bound[^\n]*\n  %d+ terms[^\n]*$", text)
  end)
end)

describe("--json", function()
  it("has the options, the version and the digest", function()
    local space <close> = Workspace.new()
    q.save(space:path "rho.npy", rho)
    local command = "eval renyi_entanglement rho.npy --dims 2,2,2 --cut 2 --alpha 3 --json"
    local found = json.decode(cli.output(space, command))
    local result = M.renyi_entanglement(rho, { cut = { 2 }, alpha = 3 })
    assert.same(result.options, found.options)
    assert.same({ q.version, result.state_digest }, { found.version, found.state_digest })
  end)
end)

describe("a built-in measure", function()
  it("follows its options and dims from call to call", function()
    local cut = { 1 }
    for _, case in ipairs { { 1, 2, 8 }, { 2, 2, 8 }, { 2, 3, 8 }, { 2, 3, 8 }, { 2, 3, 12 }, { 1, 3, 12 } } do
      local state = support.ket({ 2, case[3] // 4, 2 }, 1)
      cut[1] = case[1]
      local expected = math.log(q.pow(state:schmidt_weights(cut), case[2]):sum()) / (1 - case[2])
      near(expected, M.renyi_entanglement(state, { cut = cut, alpha = case[2] }).value)
    end
  end)

  it("inside a formula points to its pure", function()
    support.fails(function()
      q.roof(function(psi) return M.concurrence(psi).value end, rho)
    end, "records_spec.lua:", "q.measures.concurrence.pure(psi, options)")
    support.fails(function()
      q.roof(function(psi) return M.stabilizer_entropy(psi).value end, rho)
    end, "stabilizer_entropy.pure", "leaves out")
    support.fails(function()
      q.roof(function(psi) return M.concurrence(psi:reduce { 1, 2 }).value end, rho)
    end, "cannot be nested")
  end)

  it("has a pure that needs only a ket", function()
    for _, name in ipairs { "concurrence", "renyi_entanglement", "geometric_coherence", "stabilizer_purity" } do
      near(M[name](ket).value, q.roof(function(psi) return M[name].pure(psi) end, ket).value)
    end
    near(M.negativity(ket, { cut = { 2 } }).value, M.negativity.pure(ket, { cut = { 2 } }))
    support.fails(function() M.fisher_information.pure(ket) end, "needs the option hamiltonian")
    support.fails(function() q.roof(M.geometric_entanglement.pure, ket) end, "inner = {2, 2}")
    near(M.geometric_entanglement(ket).value, q.roof(M.geometric_entanglement.pure, ket, { inner = { 2, 2 } }).value)
  end)
end)
