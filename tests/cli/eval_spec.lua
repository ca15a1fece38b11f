local Workspace = require "tests.workspace"
local cli = require "tests.cli.support"
local json = require "qroof.files.json"
local support = require "tests.support"

-- On a ket, its value spells out the options that it was given.
local CUSTOM = [[
return q.measure {
  name = "custom",
  defaults = { unit_count = 1, doubled = false, word = "", digits = { 0 }, operator = q.zeros(2), json = 0 },
  required = { "extra" },
  pure = function(psi, o)
    local extra = type(o.extra) == "number" and o.extra or #o.extra
    local sum = o.unit_count + 10 * #o.word + 100 * o.digits[#o.digits] + 1000 * extra + psi:expect(o.operator)
    return o.doubled and 2 * sum or sum
  end,
}]]

describe("qroof eval", function()
  local space
  local rho, concurrence = support.two_qubits(3, 5)
  local hamiltonian = support.hermitian(4, 2)

  local function evaluate(command)
    return json.decode(cli.output(space, "eval --json " .. command))
  end

  setup(function()
    space = Workspace.new()
    q.save(space:path "rho.npy", rho)
    q.save(space:path "named.mat", rho, { variable = "sigma" })
    q.save(space:path "h.csv", hamiltonian)
    q.save(space:path "z.npy", q.pauli.z / 2)
    q.save(space:path "up.npy", q.ket { 1, 0 })
    q.save(space:path "twice.npy", 2 * rho)
    q.save(space:path "mixed.npy", q.eye(2) / 2)
    q.save(space:path "erasure.npy", q.channels.erasure(0.25).kraus)
    q.save(space:path "pair.npy", q.kron(q.ket { 1, 0, 0 }, q.ket { 1, 0, 0, 1 } / math.sqrt(2)))
    space:write("linear.lua", "return function(psi) return 1 - psi:reduce { 1 }:purity() end")
    space:write("custom.lua", CUSTOM)
    space:write("nothing.lua", "local x = 1")
    space:write("faulty.lua", "return function(psi)\n  return math.log(psi:norm())\nend")
  end)
  teardown(function()
    space:remove()
  end)

  it("prints the summary", function()
    local value = cli.output(space, "eval concurrence rho.npy"):match "^concurrence = (%S+)\n.*converged"
    assert.near(concurrence, tonumber(value), 1e-7)
  end)

  it("prints JSON with every digit", function()
    local found = evaluate "linear_entropy rho.npy --seed -3"
    local result = q.measures.linear_entropy(rho, { seed = -3 })
    for _, field in ipairs { "measure", "value", "bound", "converged", "gap", "evaluations", "seed" } do
      assert.equal(result[field], found[field])
    end
    assert.equal(#result.weights, found.terms)
    assert.is_false(evaluate("concurrence rho.npy --time-limit=0").converged)
  end)

  it("reads standard input and named variables", function()
    assert.near(concurrence, evaluate("concurrence - <rho.npy").value, 1e-7)
    assert.near(concurrence, evaluate("concurrence named.mat --variable sigma").value, 1e-7)
  end)

  it("takes flags on either side of the measure", function()
    assert.near(1, evaluate("--base 2 --dims 3,2,2 entanglement_of_formation --cut 1,2 pair.npy").value, 1e-12)
    assert.near(0, evaluate("--refine entanglement_of_formation pair.npy --dims 3x2x2").value, 1e-12)
    assert.equal("paper", evaluate("linear_entropy rho.npy --method paper --trivialization euler --restarts 1").method)
  end)

  it("takes a list of cuts, and the measured subsystems", function()
    local genuine = "genuine_concurrence pair.npy --dims 3,2,2 --cuts "
    assert.near(0, evaluate(genuine .. "'[[2], [2,3]]'").value, 1e-12)
    assert.same({ { 1, 2 }, { 3 } }, evaluate(genuine .. "'{{1,2},{3}}'").options.cuts)
    assert.same({ { 2 }, { 3 } }, evaluate(genuine .. "2,3").options.cuts)
    assert.near(1, evaluate(genuine .. "2").value, 1e-12)
    assert.near(1, evaluate("discord pair.npy --dims 3,2,2 --measured 1,2 --base 2").value, 1e-12)
  end)

  it("loads Hamiltonians and channels", function()
    local expected = q.exact.fisher_information(rho, { hamiltonian = hamiltonian })
    assert.near(expected, evaluate("fisher_information rho.npy --hamiltonian h.csv").value, 1e-8)
    assert.near(0.75, evaluate("holevo_information mixed.npy --channel erasure.npy --base 2").value, 1e-9)
  end)

  it("repairs, and proves bounds", function()
    local output, errors = cli.run(space, "eval linear_entropy twice.npy --repair --lower-bound --json")
    assert.near(concurrence ^ 2 / 2, json.decode(output).lower_bound, 1e-6)
    assert.matches("warning: repair moved", errors)
  end)

  it("saves a decomposition, and a result to start from", function()
    evaluate "concurrence rho.npy --save terms.npy"
    local terms = q.load(space:path "terms.npy")
    support.near(rho, terms:transpose() * terms:conj())
    local first = evaluate "linear_entropy rho.npy --save first.json"
    assert.near(first.value, evaluate("linear_entropy rho.npy --start first.json --time-limit 0").value, 1e-12)
  end)

  it("saves even if it cannot print", function()
    cli.refuses(space, "eval concurrence rho.npy --save kept.npy >/dev/full", 1, "cannot write the output")
    assert.equal(4, q.load(space:path "kept.npy").columns)
  end)

  it("prints, saves and then fails after Ctrl-C", function()
    space:write("stopped.lua", [[
      local function press_keys() return io.popen("kill -INT $PPID"):close() and 0 end
      return q.measure {
        pure = function(psi) return psi:reduce { 1 }:purity() end,
        lower_bound = function() return require("qroof.native.system").shielded(press_keys) end,
      }]])
    local output, errors, status = cli.run(space, "eval stopped.lua rho.npy --lower-bound --json --save stopped.json")
    assert.same({ "qroof: interrupted\n", 1 }, { errors, status })
    assert.equal(json.decode(output).value, q.load(space:path "stopped.json").value)
  end)

  it("runs a bare function from a file", function()
    local found = evaluate "linear.lua rho.npy"
    assert.equal("linear", found.measure)
    assert.near(concurrence ^ 2 / 2, found.value, 1e-9)
  end)

  it("makes a flag of each option of a measure in a file", function()
    local flags = "--unit-count 2 --word abc --digits 9,4 --operator z.npy --extra 5"
    assert.near(5432.5, evaluate("custom.lua up.npy " .. flags).value, 1e-9)
    assert.near(8002, evaluate("--doubled custom.lua up.npy --extra word").value, 1e-9)
    assert.near(4001, evaluate("custom.lua --doubled false up.npy --extra z.npy").value, 1e-9)
    assert.matches("%-%-unit%-count NUMBER[^\n]*default: 1", cli.output(space, "eval custom.lua --help"))
  end)

  for command, refusal in pairs {
    [""] = { 2, "missing argument 'measure'" },
    ["concurrence"] = { 2, "missing argument 'state'" },
    ["concurence rho.npy"] = { 2, "did you mean 'concurrence'" },
    ["rho.npy concurrence"] = { 2, "rho.npy is not a measure" },
    ["--jsn concurrence rho.npy"] = { 2, "did you mean '--json'" },
    ["concurrence rho.npy --alpha 2"] = { 2, "unknown option '--alpha' for concurrence" },
    ["concurrence rho.npy --seed"] = { 2, "requires an argument" },
    ["concurrence rho.npy --seed 1.5"] = { 2, "whole number" },
    ["concurrence rho.npy --dims two"] = { 2, "--dims takes numbers" },
    ["concurrence rho.npy --refine=maybe"] = { 2, "true or false" },
    ["fisher_information rho.npy"] = { 2, "--hamiltonian" },
    ["concurrence rho.npy --save terms.xlsx"] = { 2, "ends in .npy" },
    ["concurrence rho.npy --save ./rho.npy"] = { 2, "the state's own file" },
    ["concurrence rho.npy --save absent/terms.npy"] = { 1, "folder does not exist" },
    ["concurrence absent.npy"] = { 1, "absent.npy" },
    ["concurrence twice.npy"] = { 1, "--repair" },
    ["concurrence pair.npy"] = { 1, "--dims" },
    ["absent.lua rho.npy"] = { 1, "cannot open absent.lua" },
    ["nothing.lua rho.npy"] = { 1, "must return a measure" },
    ["faulty.lua rho.npy"] = { 1, "faulty.lua:2: math.log" },
  } do
    it("refuses " .. command, function()
      cli.refuses(space, "eval " .. command, table.unpack(refusal))
    end)
  end
end)
