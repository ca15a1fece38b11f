local support = require "tests.catalogue.support"
local near, value, states, measures = support.near, support.value, q.states, q.measures

local function bell_diagonal(x, y, z)
  return (q.eye(4) + x * q.pauli_string "XX" + y * q.pauli_string "YY" + z * q.pauli_string "ZZ"):with_dims { 2, 2 } / 4
end

describe("discord and classical_correlation", function()
  it("have Luo's values on Bell-diagonal states, inside their proven intervals", function()
    local rho = bell_diagonal(0.5, -0.3, 0.4)
    local classical = math.log(2) + q.xlogx(0.75) + q.xlogx(0.25)
    for name, truth in pairs { classical_correlation = classical, discord = math.log(4) - rho:entropy() - classical } do
      local result = measures[name](rho, { prove = 1e-9 })
      near(truth, value(result), 1e-10)
      assert.is_true(result.proven and result.interval[1] <= truth and truth <= result.interval[2])
      assert.same({ name == "discord" and "upper" or "lower", { 2 }, { 2, 2 } },
        { result.bound, result.options.measured, result.options.dims })
    end
  end)

  it("follow from Wootters' formula on two qubits of rank 2", function()
    for seed = 1, 3 do
      local psi = states.random_ket({ 2, 2, 2 }, { seed = seed })
      local truth = psi:reduce({ 2 }):entropy() - q.exact.entanglement_of_formation(psi:reduce { 2, 3 })
      near(truth, value(measures.classical_correlation(psi:reduce { 1, 2 }, { measured = 1 })), 1e-10)
    end
  end)

  it("are the entanglement of a ket, whichever side is larger", function()
    local psi = states.random_ket({ 2, 3, 2 }, { seed = 1 })
    for _, measured in ipairs { { 1 }, { 2 }, { 3, 2 } } do
      near(psi:reduce(measured):entropy(), value(measures.discord(psi, { measured = measured })), 1e-10)
    end
    near(0, value(measures.discord(states.basis "01")))
  end)

  it("see no discord on the classical side only", function()
    local rho = states.mixture({ 0.6, 0.4 }, { states.basis "00", q.kron(states.magic "T", states.basis "1") })
    near(0, value(measures.discord(rho)), 1e-10)
    assert.is_true(value(measures.discord(rho, { measured = 1 })) > 0.01)
  end)

  it("give a POVM that reaches the value", function()
    local rho = states.random({ 2, 3 }, { rank = 3, seed = 2 })
    local result = measures.classical_correlation(rho)
    local root, sum, left = rho:reduce({ 2 }) ^ -0.5, 0, 0
    for index, ket in ipairs(result.states) do
      local bra = q.kron(q.eye(2), (root * ket):dagger())
      sum = sum + result.weights[index] * (root * ket):projector()
      left = left + result.weights[index] * (bra * rho * bra:dagger()):entropy()
    end
    near(q.eye(3), sum, 1e-11)
    near(rho:reduce({ 1 }):entropy() - left, value(result), 1e-11)
  end)

  it("allow in a proof for a level of B too faint to keep, which acts through its amplitude", function()
    local trines = 0
    for k = 1, 3 do
      local trine = states.bloch(0.9 * math.sin(2 * math.pi * k / 3), 0, 0.9 * math.cos(2 * math.pi * k / 3))
      trines = trines + q.kron(states.basis(3, k):projector(), trine) / 3
    end
    local kept = q.kron(q.eye(3), q.matrix { { 1, 0 }, { 0, 1 }, { 0, 0 } })
    local leak = q.kron(q.eye(3), q.matrix { { 0, 0 }, { 0, 0 }, { 1, 0 } }) * q.random_unitary(6, { seed = 1 })
    local function correlation(amplitude, options)
      local rho = (kept + amplitude * leak) * trines * (kept + amplitude * leak):dagger()
      return measures.classical_correlation((rho / q.real(rho:trace())):with_dims { 3, 3 }, options)
    end
    local plain = correlation(0).value
    local truth, result = plain + (correlation(1e-5).value - plain) * 0.03, nil
    assert.is_true(truth > plain + 5e-9)
    support.capture_warnings(function() result = correlation(3e-7, { prove = 1e-9 }) end)
    assert.is_true(result.interval[1] <= truth and truth <= result.interval[2] and result.interval[2] < truth + 1e-5)
  end)

  it("are proven while a measured qubit decays to a pure state", function()
    for exponent = 10, 17 do
      local ket, result = q.ket { math.sqrt(1 - 10 ^ -exponent), 0, 0, 10 ^ (-exponent / 2) }, nil
      support.capture_warnings(function() result = measures.discord(ket, { prove = 1e-7 }) end)
      local truth = 10 ^ -exponent * (1 + exponent * math.log(10))
      assert.is_true(result.proven and result.interval[1] <= truth and truth <= result.interval[2])
    end
  end)

  it("refuse what leaves nothing to measure or to learn about", function()
    support.fails(function() measures.discord(states.bell(), { measured = { 1, 2 } }) end, "on each side")
    support.fails(function() measures.discord(states.bell(), { measured = 3 }) end, "measured names subsystem 3")
    support.fails(function() measures.discord.pure(states.bell()) end, "no formula on kets")
  end)
end)
