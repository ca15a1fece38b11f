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

  it("refuse what leaves nothing to measure or to learn about", function()
    support.fails(function() measures.discord(states.bell(), { measured = { 1, 2 } }) end, "on each side")
    support.fails(function() measures.discord(states.bell(), { measured = 3 }) end, "measured names subsystem 3")
    support.fails(function() measures.discord.pure(states.bell()) end, "no formula on kets")
  end)
end)
