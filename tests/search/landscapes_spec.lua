-- Landscapes on which a plain descent and a plain scan go wrong.
local support = require "tests.support"

local near = support.near

describe("a narrow well at a kink", function()
  -- The best decomposition of each of these holds a product state that few random starts reach. The values are the
  -- least of 40 restarts; the seeds that miss the well end 7e-6 to 3e-4 higher.
  for _, case in ipairs { { { 2, 3 }, 3, 1015, 0.4916217812 }, { { 3, 3 }, 5, 1008, 0.4501918551 },
    { { 2, 4 }, 4, 1012, 0.2559411977 } } do
    it("is found in the concurrence of a " .. table.concat(case[1], "x") .. " state", function()
      local rho = q.states.random(case[1], { rank = case[2], seed = case[3] })
      for seed = 1, 3 do
        near(case[4], q.measures.concurrence(rho, { seed = seed }).value, 1e-7, "seed " .. seed)
      end
    end)
  end

  it("is reached to the bottom under a small power", function()
    local result = q.measures.renyi_entanglement(q.states.werner(2, 0.3), { alpha = 0.2 })
    near(0, result.value, 1e-5)
  end)
end)

describe("a nearly pure state", function()
  it("has a small gap, although its witness is poorly determined", function()
    for exponent = 6, 12, 2 do
      local rho = q.states.with_white_noise(q.states.random_ket({ 2, 2 }, { seed = exponent }), 10.0 ^ -exponent)
      local result = q.measures.entanglement_of_formation(rho)
      near(q.exact.entanglement_of_formation(rho), result.value, 1e-10)
      assert.is_true(result.gap < 1e-5, "noise 1e-" .. exponent)
    end
  end)
end)

describe("a continuum of best decompositions", function()
  it("is cut down to the square of the rank", function()
    for rank = 2, 3 do
      local rho, concurrence = support.two_qubits(rank, 5)
      local result = q.measures.linear_entropy(rho, { terms = 24 })
      assert.is_true(#result.weights <= rank * rank)
      near(concurrence ^ 2 / 2, result.value, 1e-12)
      support.decomposes(result, rho)
    end
  end)
end)

describe("a roof with no bottom", function()
  it("is not called converged", function()
    local result
    support.capture_warnings(function()
      result = q.roof(function(psi)
        return q.log(q.abs2(psi[1]) + 1e-200)
      end, q.states.werner(2, 0.8))
    end)
    assert.is_false(result.converged)
    assert.equal("stalled", result.stopped_by)
  end)
end)

describe("a formula that is zero but for rounding", function()
  it("has a converged roof of zero", function()
    local function nothing(psi)
      return psi:reduce({ 1 }):entropy() - psi:reduce({ 2 }):entropy()
    end
    for seed = 1, 10 do
      local result = q.roof(nothing, q.states.random({ 2, 2 }, { seed = seed }))
      near(0, result.value, 1e-13)
      assert.is_true(result.converged)
    end
  end)
end)

describe("a loose tolerance", function()
  it("costs less than the default, and its gap covers the miss", function()
    local rho, concurrence = support.two_qubits(3, 5)
    local loose = q.measures.entanglement_of_formation(rho, { tolerance = 1e-3 })
    assert.is_true(loose.evaluations < q.measures.entanglement_of_formation(rho).evaluations)
    assert.is_true(loose.value - support.formation(concurrence) <= loose.gap)
  end)
end)

describe("a well under one constant of many", function()
  local X, Z, rho = q.pauli.x, q.pauli.z, q.diag { 0.6, 0.4 }

  local function list(count, chosen)
    local constants = {}
    for index = 1, count do
      constants[index] = index == chosen and 1 or 0
    end
    return constants
  end

  local function pure(psi, _, term)
    return (1 - term.constant) * (1 - psi:expect(Z) ^ 2) + term.constant * (10 * (1 - psi:expect(X)) - 0.05)
  end

  it("is found at the end of a long list", function()
    local roof = q.roof(pure, rho, { constants = list(2, 2) }).value
    assert.is_true(roof < -1e-4)
    for seed = 1, 6 do
      near(roof, q.roof(pure, rho, { constants = list(3000, 3000), seed = seed }).value, 1e-10)
    end
  end)

  -- Every fifth start of a scan is near a term, and from there this well is out of reach.
  it("is found at the head of a list of five", function()
    local function narrow(psi, _, term)
      local slope = 1 - psi:expect(Z) ^ 2
      return slope + term.constant * (0.1 * slope + 0.1 - 1.3 * q.exp(30 * (psi:expect(X) - 1)))
    end
    local found = 0
    for seed = 1, 100 do
      found = found + (q.roof(narrow, rho, { constants = list(5, 1), seed = seed }).value < -1e-6 and 1 or 0)
    end
    assert.is_true(found > 25)
  end)
end)

describe("a search that runs out of terms beside a far well", function()
  local function pure(psi)
    local x, z = psi:expect(q.pauli.x), psi:expect(q.pauli.z)
    return 0.01 * (q.cos(9 * x) * q.cos(7 * z + 1) + 1 - z * z) - q.exp(100 * (0.6 * x - 0.8 * z - 1))
  end

  -- The lighter eigenvalue has its witness damped.
  for _, light in ipairs { 5e-3, 5e-4 } do
    it("has a gap that covers its miss, at an eigenvalue of " .. light, function()
      local rho = q.diag { 1 - light, light }
      local roof = q.roof(pure, rho, { restarts = 30 }).value
      support.capture_warnings(function()
        for seed = 1, 100 do
          local result = q.roof(pure, rho, { terms = 2, seed = seed })
          assert.is_true(result.gap >= result.value - roof, "seed " .. seed)
        end
      end)
    end)
  end
end)
