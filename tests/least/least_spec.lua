local support = require "tests.support"

local S, M, P = q.states, q.measures, q.pauli_string

local function fidelity(ket, value)
  return { { operator = ket:projector(), value = value } }
end

local function all_strings(rho)
  local data = {}
  for a in ("IXYZ"):gmatch "." do
    for b in ("IXYZ"):gmatch "." do
      data[#data + 1] = { operator = a .. b, value = rho:expect(P(a .. b)) }
    end
  end
  return data
end

local function binary_entropy(p)
  return -q.xlogx(p) - q.xlogx(1 - p)
end

describe("q.least", function()
  it("gives the isotropic state's value for a fidelity, in any local basis", function()
    for seed, case in ipairs { { 2, 0.8 }, { 3, 0.95 }, { 4, 0.5 }, { 3, 1 - 1e-7 }, { 3, 0.2 } } do
      local d, value = table.unpack(case)
      local ket = (q.kron(support.unitary(d, seed), q.eye(d)) * S.maximally_entangled(d)):with_dims { d, d }
      local result = q.least(M.entanglement_of_formation, fidelity(ket, value), { seed = seed })
      assert.near(q.exact.isotropic(d, { fidelity = value }).entanglement_of_formation, result.value, 1e-9)
      assert.same({ true, "upper" }, { result.converged, result.bound })
    end
  end)

  it("returns a state that fits, its decomposition, and a witness that touches it", function()
    local data = { { operator = "XXX", low = 0.8 }, { operator = P "ZZI", value = 0.9, error = 0.02 },
      { operator = "IZZ", high = 0.95 }, { operator = "YII", value = 0.1 } }
    local result = q.least(M.entanglement_of_formation, data, { base = 2 })
    support.decomposes(result, result.state)
    assert.near(0.8, result.state:expect(P "XXX"), 1e-12)
    assert.near(0.88, result.state:expect(P "ZZI"), 1e-12)
    assert.near(0.1, result.state:expect(P "YII"), 1e-12)
    assert.near(M.entanglement_of_formation(result.state, { base = 2 }).value, result.value, 1e-7)
    assert.near(result.value, result.state:expect(result.witness), 1e-6)
    local sum = result.offset * q.eye(8)
    for index, letters in ipairs { "XXX", "ZZI", "IZZ", "YII" } do
      sum = sum + result.multipliers[index] * P(letters)
    end
    support.near(sum, result.witness)
  end)

  it("has multipliers that are the value's slopes", function()
    local function at(x)
      return q.least(M.linear_entropy, { { operator = "XX", value = x }, { operator = "ZZ", value = 0.7 } })
    end
    assert.near((at(0.801).value - at(0.799).value) / 0.002, at(0.8).multipliers[1], 1e-4)
  end)

  it("gives the roof for complete data of any rank", function()
    for rank = 1, 4 do
      local rho, concurrence = support.two_qubits(rank, 3 + rank)
      local result = q.least(M.entanglement_of_formation, all_strings(rho))
      assert.near(support.formation(concurrence), result.value, 1e-8)
      assert.equal(rank, result.support and result.support.columns or 4)
    end
  end)

  it("does not take the rounding of the identity's mean for a miss", function()
    for seed = 1, 40 do
      local rho = 0.4 * S.random({ 2, 2 }, { seed = seed }) + 0.6 * S.bell():projector()
      local result = q.least(M.entanglement_of_formation, all_strings(rho), { seed = seed })
      assert.near(q.exact.entanglement_of_formation(rho), result.value, 1e-8)
    end
  end)

  it("takes inner vectors, constants, kinks, a falling last step and a user's function", function()
    assert.near(0.1, q.least(M.geometric_entanglement, fidelity(S.ghz(5), 0.8)).value, 1e-8)
    assert.near(0.1, q.least(M.geometric_coherence, { { operator = "X", value = 0.6 } }).value, 1e-8)
    local data = { { operator = "XX", low = 0.85, high = 0.95 }, { operator = "ZZ", high = -0.7 } }
    assert.near(0.55, q.least(M.concurrence, data).value, 1e-7)
    local rho = (q.eye(2) + 0.6 * P "X" + 0.6 * P "Z") / 2
    assert.near(M.stabilizer_entropy(rho).value,
      q.least(M.stabilizer_entropy, { { operator = "X", value = 0.6 }, { operator = "Z", value = 0.6 } }).value, 1e-8)
    assert.near(1e6 * 0.55 ^ 2 / 2,
      q.least(function(psi) return 1e6 * (1 - psi:reduce { 1 }:purity()) end, data).value, 1e-2)
  end)

  it("does not depend on an operator's scale or on a multiple of the identity", function()
    local data = { { operator = 1e-6 * P "XX", value = 9e-7 },
      { operator = 1e3 * (P "ZZ" + 100 * q.eye(4)), low = 100800 },
      { operator = "II", value = 1 }, { operator = "XX", low = 0 } }
    assert.near(support.formation(0.7), q.least(M.entanglement_of_formation, data).value, 1e-8)
  end)

  it("handles data on the boundary", function()
    assert.near(math.log(3), q.least(M.entanglement_of_formation, fidelity(S.maximally_entangled(3), 1)).value, 1e-12)
    assert.near(0.7, q.least(M.concurrence, { { operator = "XX", low = 1 }, { operator = "ZZ", value = 0.7 } }).value,
      1e-7)
    local data = { { operator = "XI", value = 0.8 }, { operator = "ZI", value = 0.6 },
      { operator = "IX", value = 0.6 } }
    local result = q.least(M.coherence_of_formation, data)
    assert.near(binary_entropy(0.8) + binary_entropy(0.9), result.value, 1e-6)
    assert.equal(2, result.support.columns)
  end)

  it("takes data near the boundary for none on it", function()
    local data = {}
    for index, letters in ipairs { "XXXX", "ZZII", "IZZI", "IIZZ" } do
      data[index] = { operator = letters, value = 0.999 }
    end
    local result = q.least(M.linear_entropy, data)
    assert.is_nil(result.support)
    assert.near(0.998 ^ 2 / 2, result.value, 1e-9)
  end)

  it("leaves terms on their cusps, and still fits the data", function()
    for seed, case in ipairs { { M.root_tangle, S.ghz(3), 0.6 }, { M.g_concurrence, S.maximally_entangled(3), 0.7 } } do
      local result = q.least(case[1], fidelity(case[2], 0.9), { seed = seed })
      assert.near(case[3], result.value, 1e-7)
      assert.near(0.9, result.state:expect(case[2]:projector()), 1e-12)
    end
  end)

  it("refuses data that no state has", function()
    for _, data in ipairs {
      { { operator = "XI", value = 0.9 }, { operator = "ZI", value = 0.9 } },
      { { operator = "XX", value = 0.5 }, { operator = "XX", low = 0.6 } },
      { { operator = "XX", low = 0.9 }, { operator = "YY", low = 0.9 }, { operator = "ZZ", low = 0.9 } },
      { { operator = "II", value = 0.9 } },
      { { operator = "XX", low = 0.2, high = 0.1 } },
      fidelity(S.bell(), 1 + 1e-6),
    } do
      support.fails(function() q.least(M.concurrence, data) end, "no state fits")
    end
  end)

  it("names a mistake in its arguments", function()
    local good = { { operator = "XX", value = 0.5 } }
    for text, call in pairs {
      ["a list of tables"] = { M.concurrence, { operator = "XX", value = 1 } },
      ["ket:projector()"] = { M.concurrence, { { operator = S.bell(), value = 1 } } },
      ["Hermitian"] = { M.concurrence, { { operator = support.gaussian(4, 4, 1), value = 0 } } },
      ["either a value"] = { M.concurrence, { { operator = "XX", value = 0, low = 0 } } },
      ["did you mean 'value'"] = { M.concurrence, { { operator = "XX", values = 0 } } },
      ["has 8 levels"] = { M.concurrence, { good[1], { operator = "XXX", value = 0 } } },
      ["concave"] = { M.stabilizer_purity, good },
      ["depends on the state"] = { M.holevo_information, good, { channel = { q.eye(4) } } },
      ["last step depends"] = { q.measure { pure = M.linear_entropy.pure,
        finish = function(roof, rho) return roof + rho:expect(P "XX") end }, good },
      ["the key 'ZZ'"] = { M.concurrence, { good[1], ZZ = { operator = "ZZ", value = 0.9 } } },
      ["an earlier one has {2, 3}"] = { M.negativity,
        { { operator = S.random { 2, 3 }, low = 0 }, { operator = S.random { 3, 2 }, low = 0 } } },
      ["no option terms"] = { M.concurrence, good, { terms = 3 } },
      ["NaN"] = { function(psi) return q.log(q.abs2(psi[1]) - 1e-3) end, good },
    } do
      support.fails(function() q.least(table.unpack(call)) end, text)
    end
  end)

  it("repeats at any thread count, and returns a state that fits when it is stopped", function()
    local data = fidelity(S.w(4), 0.8)
    local one, two =
      q.least(M.geometric_entanglement, data, { threads = 1 }), q.least(M.geometric_entanglement, data, { threads = 2 })
    assert.equal(one.value, two.value)
    for reason, options in pairs { time_limit = { time_limit = 0 },
      progress = { progress = function() return false end } } do
      local result = q.least(M.geometric_entanglement, data, options)
      assert.same({ false, reason }, { result.converged, result.stopped_by })
      assert.near(0.8, result.state:expect(data[1].operator), 1e-11)
      assert.is_true(result.value >= one.value - 1e-9)
    end
  end)
end)

describe("the lower side of q.least", function()
  local correlators = { { operator = "XX", value = 0.9 }, { operator = "ZZ", low = 0.8 } }

  local function encloses(result, truth, width)
    assert.is_true(result.interval[1] <= truth and truth <= result.interval[2] + 1e-14, tostring(result))
    assert.is_true(result.proven and result.interval[2] - result.interval[1] <= width, tostring(result))
  end

  it("is called an estimate until it is proven", function()
    assert.matches("ESTIMATE", tostring(q.least(M.linear_entropy, correlators)))
    assert.is_nil(tostring(q.least(M.linear_entropy, correlators, { prove = 1e-4 })):find "ESTIMATE")
  end)

  it("is proven by each oracle", function()
    local function entropy(psi) return psi:reduce { 1 }:entropy() end
    local result = q.least(entropy, correlators, { prove = 1e-4, concave_in = { 1 } })
    encloses(result, support.formation(0.7), 1e-4)
    assert.equal(1, #result.proof.assumptions)
    result = q.least(M.coherence_of_formation, { { operator = "X", value = 0.6 } }, { prove = 1e-7, base = 2 })
    encloses(result, binary_entropy(0.9) / math.log(2), 1e-7)
    assert.equal("branch and bound", result.proof.method)
  end)

  it("is proven on the boundary", function()
    encloses(q.least(M.renyi_entanglement, fidelity(S.bell(), 1), { prove = 1e-2 }), math.log(2), 1e-2)
  end)

  it("has tight relaxations for a fidelity", function()
    local data = fidelity(S.maximally_entangled(3), 0.8)
    assert.near(0.7, q.least(M.negativity, data, { lower_bound = true }).lower_bound, 1e-7)
    assert.near(0.1, q.least(M.geometric_entanglement, fidelity(S.ghz(3), 0.8), { lower_bound = true }).lower_bound,
      1e-7)
  end)

  it("has relaxations that stay below the value on random data", function()
    for seed = 1, 3 do
      local ket, data = support.ket({ 2, 2 }, seed), {}
      for index = 1, 6 do
        local operator = index == 1 and ket:projector() or support.hermitian(4, 10 * seed + index)
        data[index] =
          { operator = operator, value = 0.98 * ket:expect(operator) + 0.005 * operator:trace(), error = 0.01 }
      end
      local result = q.least(M.linear_entropy, data, { dims = { 2, 2 }, lower_bound = true })
      assert.near(result.value, result.lower_bound, 1e-6)
      assert.is_true(result.lower_bound < result.value or result.value < 1e-12)
    end
  end)

  it("says when nothing reaches", function()
    local result
    local warnings = support.capture_warnings(function()
      result = q.least(M.three_tangle, fidelity(S.ghz(3), 0.9), { prove = true, lower_bound = true })
    end)
    assert.same({ false, 0 }, { result.proven, result.interval[1] })
    assert.matches("these data have 8 levels", warnings)
    assert.matches("no PPT relaxation", result.lower_bound_refusal)
  end)
end)
