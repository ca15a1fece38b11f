-- Alternatives, the kinds of inner variable, transforms, and the functions that formulas with them need.
local support = require "tests.support"
local verify = require "qroof.verify"
local near, fails, states = support.near, support.fails, q.states

--- The verdict of `qroof verify` on a result that went through a file, and its findings as one text.
local function verdict_on(result, state, measure, change)
  local space <close> = require("tests.workspace").new()
  q.save(space:path "result.json", result)
  local saved, texts = q.load(space:path "result.json"), {}
  local _ = change and change(saved)
  local verdict, findings = verify(saved, state, measure, {})
  for index, finding in ipairs(findings) do
    texts[index] = finding.text
  end
  return verdict, table.concat(texts, "; ")
end

describe("alternatives", function()
  local function infidelity(psi, _, term) return 1 - q.abs2(psi[term.alternative]) end

  it("give the roof of the least, or under a concave roof of the greatest", function()
    local rho = states.random(3, { seed = 1 })
    local result = q.roof(infidelity, rho, { alternatives = { 1, 2, 3 } })
    near(q.measures.geometric_coherence(rho).value, result.value, 1e-10)
    near(result.value, support.average(result, function(ket, k) return 1 - q.abs2(ket[result.constants[k]]) end))
    local most = q.roof(function(psi, _, term) return term.alternative(psi) end, rho, {
      roof = "concave",
      alternatives = { function() return 0 end, function(psi) return q.abs2(psi[1]) end,
        function(psi) return q.abs2(psi[2]) end, function(psi) return q.abs2(psi[3]) end },
    })
    near(1 - result.value, most.value, 1e-10)
  end)

  it("are proven, verified and differentiated", function()
    local rho = states.random(3, { rank = 2, seed = 2 })
    local measure = q.measure { alternatives = { 1, 2, 3 }, pure = infidelity }
    local result, truth = measure(rho, { prove = 1e-8 }), q.measures.geometric_coherence(rho).value
    assert.is_true(result.proven and result.interval[1] <= truth + 1e-13 and truth <= result.interval[2] + 1e-13)
    assert.equal("passed", (verdict_on(result, rho, measure)))
    assert.equal("failed", (verdict_on(result, rho, measure, function(r) r.constants[1] = r.constants[1] % 3 + 1 end)))
    assert.is_true(q.check_gradient(measure, 3).passed)
  end)

  it("may share steps, inner variables and whole values", function()
    local rho = states.random(2, { seed = 3 })
    local result = q.roof(function(psi, _, term)
      return q.abs2(psi[1]) + q.abs2(term.inner[1][1] - 2) + (term.alternative == "dear" and 1 or 0)
    end, rho, { alternatives = { "dear", "cheap", "same" }, inner = { { free = 1 } } })
    near(rho:get(1, 1), result.value, 1e-10)
  end)

  it("report mistakes in any one of them", function()
    local rho = states.random(2)
    fails(function()
      q.roof(function(psi, _, term) return term.alternative and psi or 1 end, rho, { alternatives = { false, true } })
    end, "must return a scalar")
    fails(function()
      q.roof(function(psi, _, term) return q.log(q.abs2(psi[term.alternative])) end, q.ket { 1, 0 },
        { alternatives = { 1, 2 } })
    end, "(q.log)")
    fails(function() q.roof(infidelity, rho, { alternatives = {} }) end, "the number of alternatives")
    fails(function() q.roof(infidelity, rho, { alternatives = { 1, nil, 2 } }) end, "without gaps")
    fails(function() q.roof(infidelity, rho, { alternatives = { 1, second = 2 } }) end, "without gaps or names")
    fails(function() q.roof(infidelity, rho, { alternatives = { 1 }, constants = { 1 } }) end, "not both")
  end)
end)

describe("inner variables", function()
  local target, ket = support.gaussian(4, 2, 1), q.ket { 1, 0 }
  local fit = q.measure {
    inner = { { isometry = { 4, 2 } }, { free = { 4, 2 } } },
    pure = function(_, _, term)
      return (term.inner[1] - target):norm() ^ 2 + (term.inner[2] - 3 * target):norm() ^ 2
    end,
  }

  it("find the nearest isometry and any free matrix", function()
    local result = fit(ket)
    near(require("qroof.native.matrix").polar(target), result.inner[1][1], 1e-5)
    near(q.eye(2), result.inner[1][1]:dagger() * result.inner[1][1], 1e-14)
    near(3 * target, result.inner[1][2], 1e-5)
    assert.is_true(q.check_gradient(fit, 2).passed)
  end)

  it("go on from an earlier result, and are verified", function()
    local result = fit(ket)
    near(result.value, fit(ket, { start = result, time_limit = 0 }).value, 1e-11)
    assert.equal("passed", (verdict_on(result, ket, fit)))
    assert.matches("an isometry", select(2, verdict_on(result, ket, fit, function(r) r.inner[1][1] = target end)))
  end)

  it("must be declared in a known way", function()
    for text, inner in pairs {
      ["as many rows"] = { { isometry = { 2, 3 } } },
      ["each inner variable"] = { { unitary = 2 } },
      ["braces of its own"] = { free = 2 },
    } do
      fails(function() q.roof(function() return 0 end, ket, { inner = inner }) end, text)
    end
  end)
end)

describe("a transform", function()
  local rho = states.random({ 2, 2, 2 }, { rank = 1, seed = 1 })
  local pairwise = q.measure {
    name = "pairwise",
    transform = function(state) return state:reduce { 1, 2 } end,
    pure = q.measures.entanglement_of_formation.pure,
    finish = function(roof, state) return roof + #state.dims end,
  }

  it("gives the roof another state, and leaves the last step the first", function()
    local result, truth = pairwise(rho, { prove = 1e-8 }), 3 + q.exact.entanglement_of_formation(rho:reduce { 1, 2 })
    support.decomposes(result, rho:reduce { 1, 2 })
    assert.is_true(result.proven and result.interval[1] <= truth and truth <= result.interval[2])
    assert.matches("the transform of pairwise", table.concat(result.proof.assumptions))
    assert.same({ 2, 2, 2 }, result.options.dims)
    assert.equal("passed", (verdict_on(result, rho, pairwise)))
    assert.equal("unchecked", (verdict_on(result, rho, nil)))
    assert.is_true(q.check_gradient(pairwise, { 2, 2, 2 }).passed)
  end)

  it("must return a state", function()
    for text, image in pairs { ["has the trace 2"] = q.eye(2), ["a plain matrix"] = 1 } do
      local measure = q.measure { transform = function() return image end, pure = function() return 0 end }
      fails(function() measure(rho) end, "the transform of measure", text)
    end
  end)
end)

describe("q.least", function()
  local data = { { operator = states.ghz(3):projector(), value = 0.8 } }

  it("takes alternatives and inner variables, and refuses a transform", function()
    near(2 * 0.8 - 1, q.least(q.measures.genuine_concurrence, data, { dims = { 2, 2, 2 } }).value, 1e-6)
    local pulled = q.measure {
      inner = { { free = 1 } },
      pure = function(_, _, term) return q.abs2(term.inner[1] - 2) end,
    }
    near(2, q.least(pulled, data, { dims = { 2, 2, 2 } }).inner[1][1], 1e-4)
    fails(function() q.least(q.measures.discord, data, { dims = { 2, 4 } }) end, "needs the whole state")
  end)
end)

describe("qroof verify", function()
  it("checks discord, and the certificate of genuine entanglement", function()
    local rho = states.random({ 2, 2, 2 }, { rank = 2, seed = 1 })
    local discord = q.measures.discord(rho, { measured = 2, prove = 1e-8 })
    assert.equal("passed", (verdict_on(discord, rho, q.measures.discord)))
    assert.equal("failed", (verdict_on(discord, rho, q.measures.discord, function(r) r.options.measured = 1 end)))
    local genuine = q.measures.genuine_concurrence
    local result = genuine(rho, { lower_bound = true })
    assert.equal("passed", (verdict_on(result, rho, genuine)))
    assert.equal("failed", (verdict_on(result, rho, genuine, function(r)
      r.lower_bound, r.certificate.witness = r.lower_bound + 2e-5, r.certificate.witness + 1e-5 * q.eye(2)
    end)))
  end)
end)

describe("slices, products, lists and angles", function()
  local m = q.matrix { { 1, 2, 3 }, { 4, 5, q.i } }

  it("have their plain values", function()
    near(q.matrix { { 5, q.i } }, m:slice(2, 2, 2, 3))
    near(q.matrix { { 2, 3 } }, m:slice(1, 1):slice(2, 3))
    near(120 * q.i, m:product())
    assert.same({ 6, 1, 3, 7 }, { m:slice(1, 1):product(), q.min { 3, 1, 2 }, q.max { 3, 1, 2 }, q.max { 7 } })
    for x = -1, 1, 0.125 do
      near(q.ket { math.asin(x), math.acos(x), math.atan(9 * x) }, q.ket { q.asin(x), q.acos(x), q.atan(9 * x) }, 1e-15)
    end
    near(1 + q.zeros(2, 3), q.pow(q.sin(m), 2) + q.pow(q.cos(m), 2))
    fails(function() m:slice(2, 1) end, "the last row")
    fails(function() q.acos(1.1) end, "q.acos must be from -1 to 1")
    fails(function() q.atan(1, -1) end, "takes one value")
    fails(function() q.min {} end, "at least one entry")
  end)

  it("give a proven roof of the angle to a ket", function()
    local result = q.roof(function(psi) return q.acos(q.abs(psi[1])) end, q.diag { 0.7, 0.3 }, { prove = 1e-6 })
    -- The best terms are the ket itself and those at the angle where θ / sin² θ is least, which has tan θ = 2θ.
    local theta = 1.1655611852072113
    local truth = 0.3 * theta / math.sin(theta) ^ 2
    assert.is_true(result.proven and result.interval[1] <= truth and truth <= result.interval[2])
  end)
end)
