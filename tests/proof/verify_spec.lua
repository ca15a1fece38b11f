-- Saved proofs: the command line makes them, and qroof verify repeats them and rejects those that were changed.
local Workspace = require "tests.workspace"
local cli = require "tests.cli.support"
local json = require "qroof.files.json"
local results = require "qroof.files.results"
local support = require "tests.support"
local verify = require "qroof.verify"

local M, S = q.measures, q.states

local function saved(result)
  return results.read(results.write(result))
end

local function finding(result, state, measure)
  local _, findings = verify(result, state, measure or M[result.measure], {})
  assert.equal("interval", findings[#findings].subject)
  return findings[#findings].status, findings[#findings].text
end

describe("a saved proof", function()
  for _, case in ipairs {
    { "the qubit proof", M.entanglement_of_formation, S.random({ 2, 3 }, { rank = 4 }), { base = 2 } },
    { "branch and bound", M.stabilizer_entropy, S.random({ 2, 2 }, { rank = 2 }), {} },
    { "fidelity dual", M.geometric_coherence, S.random { 4 }, {} },
  } do
    local method, measure, state, options = table.unpack(case)
    options.prove = 1e-5
    local result = measure(state, options)

    it("by " .. method .. " is made again", function()
      local status, text = finding(saved(result), state)
      assert.equal("passed", status, text)
      assert.matches(method, text, 1, true)
      assert.equal(tostring(result), tostring(saved(result)))
    end)

    it("by " .. method .. " fails if either end is moved past the value", function()
      local raised, lowered = saved(result), saved(result)
      raised.interval = { result.value + 1e-9, result.value + 2e-9 }
      lowered.interval = { result.interval[1] - 2e-9, result.value - 1e-9 }
      assert.same({ "failed", "failed" }, { finding(raised, state), (finding(lowered, state)) })
    end)

    it("by " .. method .. " fails if it is wider than was asked, but called proven", function()
      local changed = saved(result)
      changed.interval[1] = -1
      assert.equal("failed", (finding(changed, state)))
    end)

    if result.proof.witness then
      it("by " .. method .. " fails with a wrong witness", function()
        local changed, rank = saved(result), result.proof.witness.rows
        changed.proof.witness = changed.proof.witness + 1e-3 * support.hermitian(rank, 1)
        assert.equal("failed", (finding(changed, state)))
        for field, value in pairs { witness = q.eye(rank + 1), oracle = "faith", eigenvectors = 3, depth = "none" } do
          changed = saved(result)
          changed.proof[field] = value
          local status, text = finding(changed, state)
          assert.equal("failed", status)
          assert.matches("the proof's", text)
        end
      end)

      it("by " .. method .. " holds in another basis of the support", function()
        local turned = saved(result)
        local unitary = support.unitary(result.proof.witness.rows, 1)
        turned.proof.eigenvectors = turned.proof.eigenvectors * unitary
        turned.proof.witness = unitary:dagger() * turned.proof.witness * unitary
        assert.equal("passed", finding(turned, state))
      end)
    end
  end

  it("fails with a minimum that was written into the file to raise its lower end", function()
    local state, measure = S.random({ 2, 3 }, { rank = 2 }), q.measure { pure = M.linear_entropy.pure }
    local forged = saved(q.roof(measure.pure, state, { prove = 1e-3 }))
    forged.options.minimum, forged.interval[1] = forged.value, forged.value
    local status, text = finding(forged, state, measure)
    assert.equal("failed", status)
    assert.matches("beyond its minimum", text)
  end)

  it("repeats its caveat about a state that was cut", function()
    local state = S.with_white_noise(S.bell():projector(), 1e-13)
    local _, text = finding(saved(M.concurrence(state, { prove = 1e-4 })), state)
    assert.matches("is for the cleaned state", text)
  end)

  it("keeps an infinite end, and names what it rests on", function()
    local state = S.random({ 2, 3 }, { rank = 4 })
    local measure = q.measure { pure = M.linear_entropy.pure, concave_in = { 1 } }
    local unfinished = saved(measure(state, { prove = true, time_limit = 0 }))
    assert.same({ -math.huge, "passed" }, { unfinished.interval[1], (finding(unfinished, state, measure)) })
    local _, text = finding(saved(measure(state, { prove = 1e-3 })), state, measure)
    assert.matches("if measure is a concave function of one qubit's spectrum", text)
  end)
end)

it("a saved interval that is damaged is refused", function()
  for field, value in pairs { interval = { 0.1 }, proof = { method = "faith", assumptions = 1 } } do
    local result = M.concurrence(S.bell(), { prove = true })
    result[field] = value
    local read, problem = pcall(saved, result)
    assert.is_false(read)
    assert.matches("its interval lacks", type(problem) == "table" and problem.message or problem)
  end
end)

describe("--prove", function()
  local space
  setup(function()
    space = Workspace.new()
    assert.equal(0, select(2, space:run [[q.save("rho.npy", q.states.random({ 3, 3 }, { rank = 2 }))]]))
  end)
  teardown(function()
    local _ <close> = space
  end)

  it("prints an interval that verify accepts", function()
    assert.matches("^negativity in %[0.%d+, 0.%d+%]\n  proven to a width of %d.%de%-0[89] by branch and bound\n",
      cli.output(space, "eval negativity rho.npy --prove 1e-7 --save result.json"))
    assert.matches("ok +interval: proven again by branch and bound", cli.output(space, "verify result.json rho.npy"))
  end)

  it("means 1e-6 when it stands alone, and is in the JSON", function()
    local fields = json.decode(cli.output(space, "eval --prove negativity rho.npy --json"))
    assert.same({ true, 1e-6, "branch and bound" }, { fields.proven, fields.options.prove, fields.proof.method })
    assert.is_true(fields.interval[1] < fields.value and fields.value <= fields.interval[2])
  end)

  it("refuses what is no width", function()
    cli.refuses(space, "eval negativity rho.npy --prove -1", 2, "a positive width")
    cli.refuses(space, "eval negativity rho.npy --prove=narrow", 2, "a width such as 1e-6")
  end)

  it("is left to a measure that has such an option", function()
    space:write("own.lua", [[return q.measure { defaults = { prove = "no" },
      pure = function(_, options) return #options.prove end }]])
    assert.matches("^measure = 5\n", cli.output(space, "eval own.lua rho.npy --prove maybe"))
  end)
end)
