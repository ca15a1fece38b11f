local support = require "tests.support"

local S, M, P = q.states, q.measures, q.pauli_string
local formation = M.entanglement_of_formation

local function auto(measure, rho, options)
  options = options or {}
  options.symmetry = "auto"
  return measure(rho, options)
end

local function rotated(rho, seed)
  local factors = {}
  for site, levels in ipairs(rho.dims) do
    factors[site] = support.unitary(levels, 10 * seed + site)
  end
  local unitary = q.kron(table.unpack(factors))
  return (unitary * rho * unitary:dagger()):with_dims(rho.dims)
end

--- A random state, averaged over the powers of each of some commuting maps of that order.
local function twirled(dims, seed, order, ...)
  local rho = S.random(dims, { rank = 1, seed = seed })
  for _, map in ipairs { ... } do
    local sum, image = rho, rho
    for _ = 2, order do
      image = map(image):with_dims(dims)
      sum = sum + image
    end
    rho = sum / order
  end
  return S.with_white_noise(rho:with_dims(dims), 0.1)
end

local function by(unitary)
  return function(rho) return unitary * rho * unitary:dagger() end
end

local function permuting(order)
  return function(rho) return rho:permute(order) end
end

describe("symmetry = auto", function()
  it("gives Werner and isotropic states' closed forms, in any local basis", function()
    for seed, d in ipairs { 2, 3, 5, 11 } do
      for _, case in ipairs { { S.werner(d, 0.8), q.exact.werner(d, 0.8) },
        { S.isotropic(d, { fidelity = 0.9 }), q.exact.isotropic(d, { fidelity = 0.9 }) } } do
        local result = auto(formation, seed % 2 == 0 and case[1] or rotated(case[1], seed), { seed = seed })
        assert.near(case[2].entanglement_of_formation, result.value, 1e-9)
        assert.same({ true, true, 2 }, { result.converged, result.symmetry.used, result.symmetry.moments })
      end
    end
  end)

  local shift, clock = q.weyl(3, 1, 0), q.weyl(3, 0, 1)
  local phases = q.kron(q.diag { 1, q.exp(q.i * 2 * math.pi / 5) }, q.diag { 1, q.exp(-q.i * 2 * math.pi / 5) })
  for _, case in ipairs {
    { "continuous", formation, function(seed) return rotated(twirled({ 2, 2 }, seed, 5, by(phases)), seed) end },
    { "continuous", M.geometric_entanglement,
      function(seed) return rotated(S.with_white_noise(S.w(3), 0.2), seed) end },
    { "permutation", M.linear_entropy, function(seed) return twirled({ 3, 3 }, seed, 2, permuting { 2, 1 }) end },
    { "permutation", M.geometric_entanglement,
      function(seed) return twirled({ 2, 2, 2 }, seed, 3, permuting { 2, 3, 1 }) end },
    { "permutation", M.genuine_concurrence,
      function(seed) return S.with_white_noise(S.w(3), 0.1 * seed) end, 1e-6 },
    { "Pauli", M.stabilizer_entropy, function(seed) return twirled({ 2, 2 }, seed, 2, by(P "XY")) end },
    { "Pauli", M.entanglement_of_assistance, function(seed) return twirled({ 2, 2 }, seed, 2, by(P "ZX")) end },
    { "Weyl", M.coherence_of_formation, function(seed) return twirled({ 3 }, seed, 3, by(shift * clock)) end },
    { "Weyl", formation,
      function(seed) return twirled({ 3, 3 }, seed, 3, by(q.kron(shift, shift)), by(q.kron(clock, clock:conj()))) end },
  } do
    local kind, measure, state, tolerance = table.unpack(case)
    it(("agrees with the plain search on %s, by a %s symmetry"):format(measure.name, kind), function()
      for seed = 1, 2 do
        local rho = state(seed)
        local result = auto(measure, rho, { seed = seed })
        assert.matches(kind, result.symmetry.description)
        assert.is_true(result.symmetry.used and result.converged)
        assert.near(measure(rho, { seed = seed, restarts = 2 }).value, result.value, tolerance or 1e-7)
      end
    end)

    it(("uses none for %s if a %s symmetry is broken by 1e-6"):format(measure.name, kind), function()
      local rho = state(3)
      rho = ((1 - 1e-6) * rho + 1e-6 * S.random(rho.dims, { seed = 4 })):with_dims(rho.dims)
      local result = auto(measure, rho)
      assert.same({ used = false, description = "none was found", generators = {} }, result.symmetry)
      support.decomposes(result, rho)
    end)
  end

  it("uses none that the formula breaks by 1e-6", function()
    local tilt = support.hermitian(4, 1)
    local function pure(psi)
      return 1 - psi:reduce { 1 }:purity() + 1e-6 * psi:expect(tilt) ^ 2
    end
    assert.is_false(q.roof(pure, S.werner(2, 0.8), { symmetry = "auto" }).symmetry.used)
    support.fails(function() q.roof(pure, S.werner(2, 0.8), { symmetry = { P "XX" } }) end, "leave the formula")
  end)

  it("uses none that takes an allowed cut to a forbidden one", function()
    local pairs_of_bell, cuts = q.kron(S.bell(), S.bell()), { { 1 }, { 2 }, { 3 }, { 4 }, { 1, 2 }, { 1, 3 } }
    local rho = S.mixture({ 1 / 3, 1 / 3, 1 / 3 },
      { pairs_of_bell, pairs_of_bell:permute { 1, 3, 2, 4 }, pairs_of_bell:permute { 1, 3, 4, 2 } })
    local plain = M.genuine_concurrence(rho, { cuts = cuts }).value
    for seed = 1, 3 do
      local result = auto(M.genuine_concurrence, rho, { cuts = cuts, seed = seed })
      assert.matches("2 permutations", result.symmetry.description)
      assert.near(plain, result.value, 1e-6)
    end
    local swap = q.kron(q.eye(4), (P "II" + P "XX" + P "YY" + P "ZZ") / 2)
    support.fails(function() M.genuine_concurrence(rho, { cuts = cuts, symmetry = { swap } }) end, "leave the formula")
  end)

  it("uses none that the formula breaks only near one ket", function()
    local function pure(psi)
      return 1 - psi:reduce { 1 }:purity() - 100 * q.max(q.abs2(psi[1]) - 0.99, 0)
    end
    for seed = 1, 6 do
      assert.near(-0.5, q.roof(pure, q.diag { 0.5, 0, 0, 0.5 }, { symmetry = "auto", seed = seed }).value, 1e-9)
    end
  end)

  it("reaches the closed forms of measures with cusps", function()
    local border = 0.6955427036054 -- of the W class (Siewert and Eltschka, 2012)
    for seed = 1, 3 do
      local result = auto(M.root_tangle, S.with_white_noise(S.ghz(3), 0.2), { seed = seed })
      assert.near((0.8 - border) / (1 - border), result.value, 1e-6)
      assert.near(0.6, auto(M.g_concurrence, S.isotropic(4, { fidelity = 0.9 }), { seed = seed }).value, 1e-6)
    end
  end)

  it("keeps the part of the state's group that the formula shares", function()
    local rho = S.with_white_noise(S.w(3), 0.3)
    local result = auto(formation, rho, { cut = { 2 } })
    for _, generator in ipairs(result.symmetry.generators) do
      assert.equal(2, (generator.permutation or { 1, 2 })[2])
    end
    assert.matches("1 permutation", result.symmetry.description)
    assert.near(formation(rho, { cut = { 2 } }).value, result.value, 1e-8)
  end)

  it("works on the support of a state of low rank, and for a measure that transforms its state", function()
    local rho = S.mixture({ 0.7, 0.3 }, { S.ghz(3), S.w(3) })
    local third = q.diag { 1, q.exp(2 * math.pi * q.i / 3) }
    local result = M.three_tangle(rho, { symmetry = { q.kron(third, third, third) } })
    assert.is_true(result.symmetry.used)
    assert.near(M.three_tangle(rho).value, result.value, 1e-7)
    assert.near(M.discord(S.werner(2, 0.8)).value, auto(M.discord, S.werner(2, 0.8)).value, 1e-8)
  end)

  it("gives the same on any number of threads", function()
    local rho = S.with_white_noise(S.w(4), 0.2)
    assert.equal(auto(formation, rho, { threads = 1 }).value, auto(formation, rho, { threads = 2 }).value)
  end)

  it("goes with a lower bound, a start and a time limit, and leaves a proof to the plain search", function()
    local rho, truth = S.werner(3, 0.8), q.exact.werner(3, 0.8).entanglement_of_formation
    local result = auto(formation, rho, { lower_bound = true })
    assert.is_true(result.symmetry.used and result.lower_bound > 0 and result.lower_bound <= truth + 1e-12)
    assert.near(truth, auto(formation, rho, { start = result }).value, 1e-9)
    assert.near(truth, formation(rho, { start = result }).value, 1e-9)
    assert.is_false(auto(formation, rho, { time_limit = 0 }).converged)
    local proven = auto(formation, S.werner(2, 0.8), { prove = 1e-4 })
    assert.is_true(proven.proven)
    assert.matches("no symmetry was used: a proof needs", tostring(proven))
    assert.matches("a pure state", auto(formation, S.bell()).symmetry.description)
  end)
end)

describe("a given symmetry", function()
  local rho = S.with_white_noise(S.ghz(3), 0.3)
  local flips = { P "XXX", P "ZZI", P "IZZ" }

  it("has orbits that expand to a decomposition with the same value", function()
    local result = formation(rho, { symmetry = flips })
    assert.matches("using 3 given generators\n  %d+ orbits", tostring(result))
    local whole = q.expand_orbits(result)
    support.near(rho, S.mixture(whole.weights, whole.states), 1e-11)
    assert.near(formation(rho).value, support.average(whole, function(ket) return ket:reduce { 1 }:entropy() end), 1e-8)
    assert.is_true(rawequal(whole, q.expand_orbits(whole)))
    assert.near(result.value, rho:expect(result.witness), result.gap + 1e-12)
  end)

  it("may be continuous, and its orbits then do not expand", function()
    local generators = {}
    for seed = 1, 2 do
      generators[seed] = q.kron(support.unitary(3, seed), support.unitary(3, seed))
    end
    local result = formation(S.werner(3, 0.7), { symmetry = generators })
    assert.near(q.exact.werner(3, 0.7).entanglement_of_formation, result.value, 1e-9)
    support.fails(function() q.expand_orbits(auto(formation, S.werner(3, 0.7))) end, "orbits are infinite")
  end)

  it("is an error if it is none", function()
    local almost = P "XXX" * q.matrix_exp(1e-6 * q.i * P "ZII")
    for _, case in ipairs {
      { { P "XXX", almost }, "symmetry 2 of 2 does not leave the state unchanged" },
      { { 2 * P "XXX" }, "not unitary" },
      { { P "XX" }, "8x8" },
      { { "XXX" }, "each symmetry" },
      { {}, "a list of unitaries" },
      { "atuo", '"auto"' },
      { { 2 * S.ghz(3):projector() - q.eye(8) }, "does not leave the formula of entanglement_of_formation" },
    } do
      support.fails(function() formation(rho, { symmetry = case[1] }) end, case[2])
    end
    support.fails(function() formation(rho, { symmetry = flips, terms = 9 }) end, "leave out")
    support.fails(function() M.discord(rho, { symmetry = flips }) end, 'can only be "auto"')
  end)
end)

describe("without the option symmetry", function()
  it("none is used, and a search that is cut short suggests it", function()
    local result = formation(S.werner(3, 0.7))
    assert.is_nil(result.symmetry)
    assert.is_nil(tostring(result):find "symmetr")
    assert.matches('try symmetry = "auto"', tostring(formation(S.werner(6, 0.7), { time_limit = 0 })))
  end)

  it("a measure's own option of that name keeps its meaning", function()
    local measure = q.measure {
      defaults = { symmetry = 2 },
      pure = function(psi, options) return options.symmetry * psi:expect(q.pauli.z) end,
    }
    local result = measure(q.diag { 0.75, 0.25 }, { symmetry = 3 })
    assert.near(1.5, result.value, 1e-12)
    assert.is_nil(result.symmetry)
  end)
end)
