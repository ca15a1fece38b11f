-- Which restart a search returns, and whether its gap owns up to a miss.
local support = require "tests.support"

local M = q.measures

--- Many wells of unlike depth, so that a descent with no scan ends in one by chance.
local function rugged(psi)
  local z, x = psi:expect(q.pauli.z), psi:expect(q.pauli.x)
  return q.real(q.exp(9 * q.i * z) + q.exp(7 * q.i * x)) + 0.3 * z * x
end

local function cusp(psi)
  return q.abs(psi[1] * psi[2]) ^ 0.05
end

--- Each restart rescales this by a factor of its own.
local function huge(psi)
  return 1e3 * rugged(psi)
end

local rho = q.states.bloch(0.2, 0.1, -0.3)

describe("more restarts never lose, and gain among local minima:", function()
  for _, method in ipairs { "default", "paper" } do
    for roof, sign in pairs { convex = 1, concave = -1 } do
      it(method .. ", " .. roof, function()
        local gains = 0
        for seed = 1, 6 do
          local options = { method = method, roof = roof, terms = 2, refine = false, seed = seed, restarts = 1 }
          local before = q.roof(seed % 2 == 0 and huge or rugged, rho, options).value
          for restarts = 2, 8 do
            options.restarts = restarts
            local value = q.roof(seed % 2 == 0 and huge or rugged, rho, options).value
            assert.is_true(sign * value <= sign * before)
            gains, before = gains + (sign * (before - value) > 1e-3 and 1 or 0), value
          end
        end
        assert.is_true(gains > 0)
      end)
    end
  end

  it("after a start in a poor one", function()
    local poorest
    for seed = 1, 6 do
      local result = q.roof(rugged, rho, { terms = 2, refine = false, seed = seed })
      poorest = poorest and poorest.value > result.value and poorest or result
    end
    local result = q.roof(rugged, rho, { terms = 2, refine = false, start = poorest, restarts = 12 })
    assert.is_true(result.value < poorest.value - 1e-3)
  end)
end)

describe("a gap covers the miss", function()
  it("of the paper's method in a local minimum, and is small in the global one", function()
    local misses = 0
    local best = q.roof(rugged, rho)
    for seed = 1, 6 do
      local result = q.roof(rugged, rho, { method = "paper", terms = 2, restarts = 1, seed = seed })
      assert.is_true(result.gap >= result.value - best.value)
      misses = misses + (result.value > best.value + 1e-3 and 1 or 0)
    end
    assert.is_true(misses > 0)
    assert.is_true(M.linear_entropy(support.two_qubits(2, 1), { method = "paper" }).gap < 1e-5)
  end)

  it("in the formula's own unit", function()
    local best = q.roof(huge, rho)
    for seed = 1, 6 do
      local result = q.roof(huge, rho, { terms = 2, refine = false, seed = seed })
      assert.is_true(result.gap >= result.value - best.value)
    end
  end)

  -- Rounding keeps the terms off so sharp a cusp, where the smoothed formula sees nothing left to gain.
  it("that smoothing leaves on a cusp", function()
    local result = q.roof(cusp, q.diag { 0.65, 0.35 })
    assert.is_true(result.gap >= result.value * (1 - 1e-9), "the roof is 0")
    support.near(result.value, q.real((q.diag { 0.65, 0.35 } * result.witness):trace()))
  end)

  it("that damping the witness of a nearly pure state hides", function()
    local ket = support.ket({ 2, 2 }, 1)
    local state = (1 - 1e-9) * ket:projector() + 1e-9 * q.states.random({ 2, 2 }, { seed = 9 })
    local result = M.entanglement_of_formation(state, { method = "paper", restarts = 1 })
    local dip = q.real(ket:dagger() * result.witness * ket) - ket:reduce({ 1 }):entropy()
    assert.is_true(dip <= result.gap and result.gap < 1e-5)
  end)

  it("of the paper's smooth stand-in for the geometric coherence", function()
    local result = M.geometric_coherence(q.states.random(3), { method = "paper" })
    local miss = result.value - M.geometric_coherence(q.states.random(3)).value
    assert.is_true(miss > 1e-4 and result.gap >= miss)
  end)
end)

describe("a search", function()
  it("keeps a start that smoothing would spoil", function()
    local start = { weights = { 0.65, 0.35 }, states = { q.ket { 1, 0 }, q.ket { 0, 1 } } }
    local function tilted(psi) return cusp(psi) + q.abs2(psi[1]) * psi:expect(q.pauli.x) / 2 end
    support.near(0, q.roof(tilted, q.diag(start.weights), { start = start }).value)
  end)

  it("by the paper's method has not converged when its iterations run out", function()
    local weights, basis = q.ket(q.logspace(1, 1e-9, 6)), support.unitary(6, 1)
    local state = (basis * q.diag(weights / weights:sum()) * basis:dagger()):with_dims { 2, 3 }
    local options = { method = "paper", trivialization = "euler", restarts = 1, tolerance = 0 }
    local warnings, result
    for seed = 1, 10 do -- rounding ends about one descent in eight early
      options.seed = seed
      warnings, result = support.capture_warnings(function() return M.entanglement_of_formation(state, options) end)
      if not result.converged then
        break
      end
    end
    assert.same({ false, "iterations" }, { result.converged, result.stopped_by })
    assert.matches("did not converge", warnings)
  end)
end)
