-- Where first-order steps are not enough: cusps, geometric spectra, and the last digits of the witness.
local support = require "tests.support"

local near = support.near

--- Local maps of determinant 1 hide a state's symmetry, and divide an SL-invariant roof by the new trace.
local function filtered(rho, strength)
  local factors = {}
  for site in ipairs(rho.dims) do
    factors[site] = q.diag { strength ^ 0.5, strength ^ -0.5 } * support.unitary(2, site)
  end
  local filter = q.kron(table.unpack(factors))
  local image = filter * rho * filter:dagger()
  local trace = q.real(image:trace())
  return (image / trace):with_dims(rho.dims), trace
end

describe("a cusp", function()
  it("gives Siewert and Eltschka's root tangle of a filtered GHZ-Werner state, with a small gap", function()
    local border, flip = 0.6955427036054, q.pauli_string "YY"
    for _, case in ipairs { { weight = 0.8, strength = 2 }, { weight = 0.7, strength = 5 } } do
      local rho, trace = filtered(q.states.with_white_noise(q.states.ghz(3), 1 - case.weight), case.strength)
      local result = q.roof(function(psi)
        local halves = psi:reshape(2, 4)
        return 2 * q.sqrt(q.abs((halves * flip * halves:transpose()):det()))
      end, rho, { minimum = 0 })
      near((case.weight - border) / (1 - border) / trace, result.value, 1e-6)
      assert.is_true(result.gap < 1e-4)
    end
  end)

  it("gives the G-concurrence of an isotropic state", function()
    for _, side in ipairs { 4, 6 } do
      local result = q.roof(function(psi)
        return side * q.abs(psi:reshape(side, side):det()) ^ (2 / side)
      end, q.states.isotropic(side, { fidelity = 0.9 }), { minimum = 0 })
      near(1 - 0.1 * side, result.value, 1e-7)
      assert.is_true(result.gap < 1e-4)
    end
  end)

  -- Like the concurrence, any such power is least on a mixture of maximally entangled and product kets.
  it("converges with a small gap, although new terms throw the others off it", function()
    local rho = q.states.isotropic(2, { fidelity = 0.8 })
    for _, power in ipairs { 0.3, 0.5 } do
      for seed = 1, 4 do
        local result = q.roof(function(psi)
          return q.abs(60 * psi:reshape(2, 2):det()) ^ power / 30 ^ power
        end, rho, { seed = seed })
        assert.is_true(result.converged and result.gap < 1e-2)
        near(0.6, result.value, 2e-5)
      end
    end
  end)

  -- One of the two signs clamps the ket that the formula is recorded on.
  it("is found under a root of max(x, 0), on whichever side it was recorded", function()
    for _, sign in ipairs { 1, -1 } do
      for _, power in ipairs { 0.1, 0.5 } do
        local result = q.roof(function(psi)
          return q.max(sign * psi:expect(q.pauli.z), 0) ^ power
        end, q.states.bloch(0.3, 0, 0.4 * sign))
        near(0.4, result.value, 1e-6)
        assert.is_true(result.gap < 1e-2)
      end
    end
  end)

  it("is exactly zero on a Schmidt matrix with a zero row or column", function()
    for _, side in ipairs { 3, 4, 7 } do
      local function pure(psi) return q.abs(psi:reshape(side, side):det()) ^ 0.02 end
      for shift = 0, 1 do
        local ket = 0
        for level = 1, side - 1 do
          ket = ket + q.kron(q.states.basis(side, level), q.states.basis(side, level + shift)) / math.sqrt(side - 1)
        end
        assert.equal(0, q.roof(pure, ket).value)
      end
    end
  end)

  it("gathers no terms that would only lower the smoothing's bias", function()
    for _, alpha in ipairs { 0.7, 0.8, 0.9 } do
      local result = q.measures.negativity(q.states.werner(3, alpha))
      near(q.exact.werner(3, alpha).negativity, result.value, 1e-10)
      assert.is_true(#result.weights <= 81 and result.gap < 1e-4)
    end
  end)

  it("takes a start that has a term of no weight", function()
    local rho = q.states.isotropic(2, { fidelity = 0.9 })
    local function pure(psi) return q.abs(2 * (psi[1] * psi[4] - psi[2] * psi[3])) ^ 0.05 end
    for seed = 1, 8 do
      local start = q.roof(pure, rho, { seed = seed })
      table.insert(start.weights, 0)
      table.insert(start.states, start.states[1])
      support.decomposes(q.roof(pure, rho, { start = start, time_limit = 0 }), rho)
    end
  end)

  it("is not left where rounding can only just tell a Schmidt weight from zero", function()
    local rho, values = q.states.random({ 2, 3 }, { rank = 4, seed = 3 }), {}
    for seed = 1, 3 do
      local result = q.measures.renyi_entanglement(rho, { alpha = 0.1, seed = seed })
      values[seed] = result.value
      near(values[1], result.value, 1e-7)
      assert.is_true(result.gap < 1e-5)
    end
  end)

  it("has a small gap where a Renyi entropy of low order is right, and a large one where it is wrong", function()
    local rho = q.states.isotropic(2, { fidelity = 0.9 })
    local right = q.measures.renyi_entanglement(rho, { alpha = 0.1 })
    near(0.8 * math.log(2), right.value, 1e-7)
    assert.is_true(right.gap < 1e-4)
    local starved = q.measures.renyi_entanglement(rho, { alpha = 0.1, terms = 4, refine = false })
    assert.is_true(starved.gap >= starved.value - right.value - 1e-7)
  end)
end)

describe("a smooth measure with isolated minima", function()
  it("has a gap below 1e-10", function()
    for seed = 1, 5 do
      local rho = q.states.random({ 3, 3 }, { rank = 2 + seed % 3, seed = seed })
      assert.is_true(q.measures.entanglement_of_formation(rho).gap < 1e-10, "seed " .. seed)
    end
  end)
end)

describe("a thermal state", function()
  local LEVELS, TRANSMISSION = 8, 0.8

  local function loss()
    local kraus = {}
    for lost = 0, LEVELS - 1 do
      local operator, ways = q.zeros(LEVELS, LEVELS), 1
      for photons = lost, LEVELS - 1 do
        local amplitude = math.sqrt(ways * TRANSMISSION ^ (photons - lost) * (1 - TRANSMISSION) ^ lost)
        local from, to = q.states.basis(LEVELS, photons + 1), q.states.basis(LEVELS, photons - lost + 1)
        operator = operator + amplitude * to * from:dagger()
        ways = ways * (photons + 1) / (photons + 1 - lost)
      end
      kraus[lost + 1] = operator
    end
    return kraus
  end

  it("converges through a loss channel, although its eigenvalues fall geometrically", function()
    local weights = {}
    for level = 1, LEVELS do
      weights[level] = 0.25 ^ level
    end
    local rho = q.diag(weights) / q.diag(weights):trace()
    local first = q.measures.holevo_information(rho, { channel = loss(), seed = 1 })
    local second = q.measures.holevo_information(rho, { channel = loss(), seed = 2 })
    assert.is_true(first.converged and second.converged)
    near(first.value, second.value, 1e-8)
    assert.is_true(first.evaluations < 1e5)
  end)
end)

describe("a nearly singular state", function()
  it("has the same value from every seed, although its light terms have small basins", function()
    local rho = q.states.with_white_noise(q.states.random({ 3, 3 }, { rank = 2, seed = 1010 }), 1e-4)
    for seed = 1, 3 do
      near(0.364817023724, q.measures.entanglement_of_formation(rho, { seed = seed }).value, 1e-8)
    end
  end)
end)

describe("a narrow well", function()
  -- Kets on the equator, at the bottom of the well, can carry a weight of 0.1.
  it("is followed to its bottom, although random kets see only its tail", function()
    local spin = q.pauli_string "Z"
    local function well(psi)
      return -q.exp(-3000 * q.real(psi:dagger() * spin * psi) ^ 2)
    end
    for seed = 1, 20 do
      local result = q.roof(well, q.diag { 0.95, 0.05 }, { seed = seed })
      assert.is_true(result.converged)
      near(-0.1, result.value, 1e-3)
    end
  end)
end)
