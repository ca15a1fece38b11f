-- Operators, states and channels of spins, modes and qudits, by the properties that define them.
local support = require "tests.catalogue.support"
local near, fails, states, channels = support.near, support.fails, q.states, q.channels

describe("q.embed", function()
  it("puts each factor on its subsystem", function()
    local a, b = support.gaussian(4, 4, 1), support.gaussian(2, 2, 2)
    local embedded = q.embed(q.kron(a, b), { 3, 1 }, { 2, 3, 4 })
    near(q.kron(b, q.eye(3), a), embedded)
    assert.same({ 2, 3, 4 }, embedded.dims)
    near(q.pauli_string "IYI", q.embed(q.pauli.y, 2, { 2, 2, 2 }))
    near(b, q.embed(b, 1, { 2 }))
    fails(function() q.embed(q.kron(a, b), { 1, 3 }, { 2, 3, 4 }) end, "have dims {2, 4}")
  end)
end)

describe("spins", function()
  it("obey their algebra, and coherent ones point where they are told", function()
    for _, j in ipairs { 0.5, 1, 3.5 } do
      local x, y, z = q.spin(j, "x"), q.spin(j, "y"), q.spin(j, "z")
      near(q.i * z, x * y - y * x)
      near(j * (j + 1) * q.eye(2 * j + 1), x * x + y * y + z * z)
      near(x + q.i * y, q.spin(j, "+"))
      near(x - q.i * y, q.spin(j, "-"))
      for _, theta in ipairs { 0, 1, math.pi } do
        local ket = states.spin_coherent(j, theta, 2)
        near(j * ket, (math.sin(theta) * (math.cos(2) * x + math.sin(2) * y) + math.cos(theta) * z) * ket)
      end
    end
    near(q.pauli.y / 2, q.spin(0.5, "y"))
    fails(function() q.spin(0.7, "x") end, "a multiple of 1/2")
  end)
end)

describe("a mode", function()
  local alpha = q.complex(-0.8, 0.5)

  it("has coherent states as eigenvectors of its annihilator", function()
    near(q.diag { 0, 1, 2 }, q.creation(3) * q.annihilation(3))
    near(alpha * states.coherent(alpha, 40), q.annihilation(40) * states.coherent(alpha, 40))
    near(states.basis(3, 1), states.coherent(0, 3))
    near(states.coherent(0.1, 9), states.coherent(q.matrix { { 0.1 } }:with_dims { 1 }, 9))
    near(1, q.abs2(states.coherent(40, 2000)):sum())
    assert.matches("leave out 0.26", support.capture_warnings(function() states.coherent(1, 2) end))
  end)

  it("stays coherent under loss, and the environment gets the rest", function()
    local loss, ket = channels.photon_loss(0.36, 30), states.coherent(alpha, 30)
    near(states.coherent(0.8 * alpha, 30):projector(), loss:apply(ket))
    near(states.coherent(0.6 * alpha, 30):projector(), channels.complementary(loss):apply(ket))
    near(channels.amplitude_damping(0.3):choi(), channels.photon_loss(0.3, 2):choi())
    near(states.basis(30, 1):projector(), channels.photon_loss(1, 30):apply(ket))
  end)

  it("needs photon_loss, as amplitude_damping says when it is given more levels", function()
    assert.matches("photon_loss", (support.capture_warnings(function() channels.amplitude_damping(0.3, 3) end)))
    assert.equal("", (support.capture_warnings(function() channels.amplitude_damping(0.3, 2) end)))
  end)
end)

describe("q.weyl", function()
  it("commutes up to a root of unity", function()
    local x, z = q.weyl(5, 1, 0), q.weyl(5, 0, 1)
    near(z * x, q.exp(2 * math.pi * q.i / 5) * x * z)
    near(x ^ 2 * z:dagger(), q.weyl(5, 2, -1))
    near(states.basis(5, 2), x * states.basis(5, 1))
  end)
end)

describe("q.states.stabilizers", function()
  it("lists each ket once that as many Weyl operators fix as it has levels", function()
    for _, case in ipairs { { 1, 2, 6 }, { 2, 2, 60 }, { 1, 5, 30 }, { 2, 3, 360 } } do
      local count, d, total = table.unpack(case)
      local kets, operators, seen = states.stabilizers(count, d), {}, {}
      assert.equal(total, #kets)
      for code = 0, d ^ (2 * count) - 1 do
        local second = count == 2 and q.weyl(d, code // d ^ 2, code // d ^ 3) or 1
        operators[code + 1] = q.kron(q.weyl(d, code, code // d), second)
      end
      for _, ket in ipairs(kets) do
        local sum, key = 0, ("%.10f"):format(ket:expect(support.hermitian(#ket, 1)))
        for _, operator in ipairs(operators) do
          sum = sum + q.abs2(ket:expect(operator)) ^ 2
        end
        near(#ket, sum)
        assert.is_nil(seen[key])
        seen[key] = true
      end
    end
    for _, ket in ipairs(states.stabilizers(3)) do
      near(1, q.measures.stabilizer_purity.pure(ket))
    end
    fails(function() states.stabilizers(1, 4) end, "a prime")
    fails(function() states.stabilizers(5) end, "the limit")
  end)
end)

describe("q.states.purification", function()
  it("has the state as its marginal", function()
    for rank = 1, 3 do
      local rho = states.random({ 2, 3 }, { rank = rank })
      assert.same({ 2, 3, math.max(2, rank) }, states.purification(rho).dims)
      near(rho, states.purification(rho):reduce { 1, 2 })
    end
  end)
end)

describe("q.relative_entropy", function()
  it("is its definition, and infinite off the support", function()
    local rho, sigma = states.random(3, { seed = 1 }), states.random(3, { seed = 2 })
    near(q.real((rho * (q.matrix_log(rho) - q.matrix_log(sigma))):trace()), q.relative_entropy(rho, sigma))
    near(1, q.relative_entropy(states.bell(), q.diag { 0.5, 0, 0, 0.5 }, { base = 2 }))
    fails(function() q.relative_entropy(rho, sigma, 2) end, "base = 2")
    assert.equal(math.huge, q.relative_entropy(rho, states.basis(3, 1)))
    fails(function() q.roof(function(psi) return q.relative_entropy(psi, states.basis(3, 1)) end, rho) end, "singular")
  end)

  it("to the product of a ket's marginals gives twice the entanglement of formation", function()
    local function information(psi) return q.relative_entropy(psi, q.kron(psi:reduce { 1 }, psi:reduce { 2 })) end
    for _, rho in ipairs { states.werner(2, 0.8), states.werner(2, 0.3) } do
      near(2 * q.exact.entanglement_of_formation(rho), q.roof(information, rho).value, 1e-7)
    end
  end)

  it("is proven with both states traced", function()
    local rho = states.random({ 2, 2 }, { rank = 2, seed = 1 })
    local result = q.roof(function(psi)
      return q.relative_entropy(psi:reduce { 1 }, 0.7 * psi:reduce { 2 } + 0.15 * q.eye(2))
    end, rho, { prove = 1e-6 })
    assert.is_true(result.proven and result.interval[1] <= result.value + 1e-13)
  end)
end)

describe("q.channels.measurement", function()
  local function effects_of(kraus)
    local effects = {}
    for index, operator in ipairs(kraus) do
      effects[index] = operator:dagger() * operator
    end
    return effects
  end

  it("gives the probabilities, and their entropy with no eigenvalues", function()
    local effects, rho = effects_of(support.kraus(3, 2, 4, 1)), states.random(3, { seed = 1 })
    local channel, chances = channels.measurement(effects), {}
    for index, effect in ipairs(effects) do
      chances[index] = rho:expect(effect)
    end
    near(q.diag(chances), channel:apply(rho))
    local turned = channels.compose(q.random_unitary(4), channel)
    near(q.measures.holevo_information(rho, { channel = turned }).value,
      q.measures.holevo_information(rho, { channel = channel }).value, 1e-10)
    local trace <close> = require("qroof.native.tape").new()
    trace:finish(q.measures.holevo_information.pure(trace:input(states.random_ket(3)), { channel = channel }))
    assert.not_matches("singular", table.concat((trace:operations())))
  end)

  it("has Szymusiak's capacity for the qutrit's SIC", function()
    local effects = {}
    for code = 0, 8 do
      effects[code + 1] = (q.weyl(3, code // 3, code) * q.ket { 0, 1, -1 }):projector() / 6
    end
    near(math.log(3 / 2), support.value(q.holevo_capacity(channels.measurement(effects))), 1e-9)
  end)

  it("refuses what is no POVM", function()
    fails(function() channels.measurement { q.eye(2), q.eye(2) } end, "add up to the identity")
    fails(function() channels.measurement { q.diag { 2, 0 }, q.diag { -1, 1 } } end, "effect 2 has the negative")
    fails(function() channels.measurement { q.eye(2), q.eye(3) } end, "effect 2 must be")
  end)
end)

describe("q.channels.complementary", function()
  it("gives the environment the output's spectrum on kets", function()
    local channel, psi = channels.from_kraus(support.kraus(3, 2, 4, 1)), states.random_ket(3)
    near(channel:apply(psi):entropy(), channels.complementary(channel):apply(psi):entropy())
    near(q.diag { 1, 0 }, channels.complementary(q.gates.hadamard):apply(states.random(2)))
  end)
end)
