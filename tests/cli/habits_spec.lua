local Workspace = require "tests.workspace"
local cli = require "tests.cli.support"
local habits = require "qroof.habits"
local support = require "tests.support"

local function error_of(code)
  local chunk, problem = load("local rho = q.eye(2) / 2\n" .. code, "=code", "t")
  return habits.explain(problem or select(2, pcall(chunk)), "\n" .. code)
end

describe("a habit from Python", function()
  for code, advice in pairs {
    ["x = 2 ** 3"] = "write ^",
    ["x = 0.5 + 1j"] = "q.i",
    ["x = q.ket { 1, 1e-3j }"] = "q.i",
    ["x = [1, 2]"] = "braces",
    ["q.matrix([[1, 0], [0, 1]])"] = "braces",
    ["q.ket([1, 0])"] = "braces",
    ["f(rho, { dims = [2, 2] })"] = "braces",
    ["f(rho, { dims = (2, 2) })"] = "no tuples",
    ["if 1 != 2 then end"] = "~=",
    ["f(rho, base=2)"] = "{ base = ... }",
    ["f({ a = 1 }, cut={ 1 })"] = "{ cut = ... }",
    ["import numpy as np"] = "no import",
    ["from qutip import *"] = "no import",
    ["x = 1\n# it's a comment"] = "begins with --",
    ["x = y # a comment"] = "begins with --",
    ["x += 1"] = "x = x + 1",
    ["x = rho @ rho"] = "a * b",
    ["x = rho[1, 2]"] = "m:get(i, j)",
    ["x = rho[0][0]"] = "counting from 1",
    ["x = rho[1][1]"] = "m:get(i, j)",
    ["x = q.pauli.y[2][1]"] = "m:get(i, j)",
    ["q.roof(function(psi) return q.abs(psi:projector()[2][1]) end, rho)"] = "m:get(i, j)",
    ["x = rho.T"] = "m:transpose()",
    ["x = rho.shape"] = "m.rows",
    ["x = rho:dag()"] = "m:dagger()",
    ["x = q.tensor(rho, rho)"] = "'kron'",
    ["for i in range(3):\n  print(i)\nprint(1)"] = "for i = 1, n do",
    ["def f(x):"] = "function f(x)",
    ["f = lambda x: x"] = "function(x)",
    ["x = np.eye(2)"] = "no NumPy",
    ["x = len {}"] = "#list",
  } do
    it("is explained in " .. code, function()
      assert.matches(advice, error_of(code), 1, true)
    end)
  end

  it("is not seen in strings, comments or Lua's own forms", function()
    for _, code in ipairs { "x = '** != 1j' = -- [1, 2] @", "x = { [1] = 2, [2] = } ", "for i = 1, #x do = end",
      "local n = 1 x = n.field", "x = y.z" } do
      assert.no_match("; ", error_of(code))
    end
    assert.equal(q.i, q.ket({ 1, q.i })[2][1])
  end)

  it("is explained in scripts, modules, -e, standard input and sweeps, and at the prompt", function()
    local space <close> = Workspace.new()
    space:write("power.lua", "x = 1\nx = x ** 2\n")
    for _, command in ipairs { "power.lua", "- <power.lua", "-e 'x = 2 ** 2'", "-e 'dofile \"power.lua\"'" } do
      cli.refuses(space, command, 1, "write ^ for **")
    end
    assert.matches("m:get", (space:run "q.sweep({ 1 }, function() return q.eye(2)[1][1] end)"))
    local output = space:shell [[printf '# note\nif x:\n' | "$QROOF" -i]]
    assert.matches("begins with %-%-\n.*with no colon\n$", output)
  end)

  it("is warned of when it would pass nil", function()
    local space <close> = Workspace.new()
    assert.same({ "qroof: warning: script.lua:1: True is not defined, so it counts as nil; write true\nnil\n", 0 },
      { space:run "print(({ lower_bound = True }).lower_bound)" })
    assert.same({ "true\tnil\n", 0 }, { space:run "True = true print(True, other)" })
  end)

  it("leaves a script free to forbid undeclared globals", function()
    local space <close> = Workspace.new()
    for _, metatable in ipairs { "getmetatable(_G)", "{}" } do
      assert.same({ "false\tTrue\t1.0\n", 0 }, { space:run(([[local strict = %s
        function strict.__index(_, name) error(name, 0) end
        setmetatable(_G, strict)
        local found, name = pcall(function() return True end)
        print(found, name, q.roof(function(psi) return 1 + 0 * psi:norm() end, q.ket { 1, 0 }).value)
      ]]):format(metatable)) })
    end
  end)
end)

describe("a warning that repeats", function()
  local LOOP = "for i = 1, 200 do q.fidelity(q.ket { 1 + i, 0 }, q.ket { 1, 0 }) end "
  local TWO_LINES = "^qroof: warning: [^\n]*the ket has norm 2, [^\n]*\n"
    .. "qroof: warning: [^\n]*200 times in all: the ket has norm %[2 to 201%], and was normalised\n$"

  for where, code in pairs {
    ["a script"] = LOOP,
    ["a script that exits"] = LOOP .. "os.exit(0)",
    ["the workers of a sweep"] = "q.sweep(q.linspace(2, 201, 200), function(x) return q.fidelity(q.ket { x, 0 }, "
      .. "q.ket { 1, 0 }) end, { workers = 1 })",
  } do
    it("is counted in " .. where, function()
      local space <close> = Workspace.new()
      assert.matches(TWO_LINES, (space:run(code)))
    end)
  end

  it("is counted within the points of several workers", function()
    local space <close> = Workspace.new()
    local code = "q.sweep({ 1, 2 }, function() for _ = 1, 50 do x = None end return 1 end, { workers = 2 })"
    assert.matches("^[^\n]*\n[^\n]*100 times in all[^\n]*\n$", (space:run(code)))
  end)

  it("is counted for each statement at the prompt", function()
    local space <close> = Workspace.new()
    space:write("input", LOOP .. "\n" .. LOOP)
    assert.equal(2, select(2, space:shell('"$QROOF" -i < input'):gsub("200 times", "")))
  end)

  it("is shown again from another line, or in other words", function()
    local check = require "qroof.check"
    assert.equal(3, select(2, support.capture_warnings(function()
      for _, word in ipairs { "a1", "a2", "a1" } do check.warn(word) end
      check.warn "a1"
    end):gsub("\n", "")))
  end)
end)
