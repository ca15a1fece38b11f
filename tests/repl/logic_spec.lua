local complete = require "qroof.repl.complete"
local q = require "qroof"
local sessions = require "qroof.repl.session"
local show = require "qroof.repl.show"

describe("a session", function()
  local globals, session
  before_each(function()
    globals = setmetatable({}, { __index = _G })
    session = sessions.new(globals)
  end)

  local function enter(source)
    return assert(session:compile(source))()
  end

  it("shares a local between lines and the closures that captured it", function()
    enter "local n = 0; function bump() n = n + 1 end -- a comment"
    enter "bump() n = n + 10 bump()"
    assert.equal(12, enter "n")
    assert.is_nil(rawget(globals, "n"))
    enter "local n = n * 2"
    enter "bump()"
    assert.equal(24, enter "n")
  end)

  it("keeps constants, nil locals and local functions, but not the locals of a block", function()
    enter "local c <const> = 5; local print; do local inner = 1 end"
    enter "local function factorial(k) return k < 2 and 1 or k * factorial(k - 1) end"
    assert.same({ 120 }, { enter "factorial(c), print, inner" })
  end)

  it("holds more locals than one Lua function may", function()
    for index = 1, 300 do
      enter(("local v%d = %d"):format(index, index))
    end
    assert.equal(301, enter "v1 + v300")
    assert.equal(4, enter "local a = v2; return a * a")
  end)

  it("tells unfinished input from wrong input", function()
    for _, source in ipairs { "for i = 1, 2 do", "f(1,", "1 +", "x = {", "s = [[a", "local x =" } do
      assert.is_true(select(3, session:compile(source)), source)
    end
    for _, source in ipairs { "x = = 1", "end", "1 2", "x = 'a\n", "end, function()" } do
      local chunk, _, is_unfinished = session:compile(source)
      assert.same({ nil, false }, { chunk, is_unfinished }, source)
    end
  end)
end)

describe("a paste", function()
  local function sources(text)
    local list, is_unfinished = require("qroof.repl.statements").split(text)
    for place, statement in ipairs(list) do
      list[place] = statement.source
    end
    return list, is_unfinished
  end

  it("means what it means in a file", function()
    for _, text in ipairs {
      "x = 5\n  - 2\ny = x", "x = 5\n\n-- a comment\n--[==[ a\nlong one ]==]\n-2\n* 3", "x = 'a'\n.. 'b'\n.. 'c'",
      "x = false\nor 2\norange = 1", "x = math\n.pi", "x = ('a')\n:upper()", "x = tostring\n(5)", "x = type\n{}",
      "x = { 7 }\nx = x\n[1]", "local a\n, b\n= 1, 2\nx = b", "x\n= 1", "x = 1\n< 2", "x = [[a\n- b]]",
      "x = 0\n::again::\nx = x + 1\nif x < 3 then goto again end", "goto last\nx = 1\n::last::",
      "local a <close> = setmetatable({}, { __close = function() x = y end })\ny = 4",
    } do
      local as_file, pasted = setmetatable({}, { __index = _G }), setmetatable({}, { __index = _G })
      assert(load(text, "=file", "t", as_file))()
      local session = sessions.new(pasted)
      for _, source in ipairs((sources(text))) do
        assert(session:compile(source))()
      end
      assert.same({ as_file.x, as_file.y }, { pasted.x, pasted.y }, text)
    end
  end)

  it("may hold bare expressions, and may be unfinished", function()
    assert.same({ { "x = 1", "x\n + 1", "'a'", "#x" }, false }, { sources "x = 1\nx\n + 1\n'a'\n\n#x" })
    assert.same({ "x = 1" }, (sources "#!/usr/bin/env qroof\nx = 1"))
    assert.same({ { "x = 1", "y = x\n -" }, true }, { sources "x = 1\ny = x\n -" })
  end)
end)

describe("completion", function()
  local variables = { q = q, rho = q.eye(2), string = string, nest = { list = { { deep = 1 } } }, text = "a",
    trap = setmetatable({}, { __index = function() error "no" end, __pairs = error }) }

  it("extends names, fields, methods and keywords", function()
    for line, insertion in pairs {
      ["x = rh"] = "o", ["q.linsp"] = "ace", ["f(rho:eigenva"] = "lues", ["rho.di"] = "ms", ["text:up"] = "per",
      ["nest.list[1].d"] = "eep", ["nest[rho:dagg"] = "er", ['"a"..string.form'] = "at", ["funct"] = "ion",
      ["q.eye(2):dagg"] = "er", ['q.load "tests/repl/logic'] = "_spec.lua", ["f('tests/rep"] = "l/", [""] = "  ",
      ["nothing.here.x"] = "", ["trap.x"] = "", ["rho:ro"] = "",
    } do
      assert.equal(insertion, (complete(line, variables)), line)
    end
  end)

  it("extends the options of the call whose braces are open", function()
    variables.mine = q.measure { pure = print, defaults = { strength = 1 } }
    for line, insertion in pairs {
      ["q.measures.renyi_entanglement(rho, { al"] = "pha = ", ["mine(f(a, b), {cut={1,2}, stre"] = "ngth = ",
      ["print(mine(rho, { time"] = "_limit = ", ["q.roof(f, rho, { roof = 'a, {', ro"] = "",
      ["q.roof(f, q.ket { 1, 0 }, { lo"] = "wer_bound = ", ["q.measure { pur"] = "e = ", ["q.measure({ fini"] = "sh",
      ['q.load("a,b", { var'] = "iable = ", ["q.plot({ la"] = "bel = ", ["q.plot(t, { le"] = "gend = ",
      ["q.states.random_ket(4, { "] = "seed = ", ["mine(rho, { start = rh"] = "o", ["q.ket { rh"] = "o",
      ["mine({ stre"] = "", ["trap.x { z"] = "",
    } do
      assert.equal(insertion, (complete(line, variables)), line)
    end
    assert.matches("^rank%s+seed$", (select(2, complete("q.states.random(4, {", variables))))
  end)

  it("lists the choices when they differ", function()
    assert.same({ "", "rep\nreverse" }, { (complete("text:re", variables)),
      (select(2, complete("text:re", variables)):gsub("%s+", "\n")) })
  end)
end)

describe("a printed value", function()
  it("shows a plain table's contents, in order", function()
    assert.equal('{ 1, "a", b = { c = true }, ["d e"] = 0.5 }\tnil',
      show(table.pack({ 1, "a", b = { c = true }, ["d e"] = 0.5 }, nil)))
    assert.equal("function q.linspace(first, last, count)", show(table.pack(q.linspace)))
    assert.equal(tostring(q.eye(2)), show(table.pack(q.eye(2))))
  end)

  it("stays short for a long list or a cycle", function()
    assert.matches("%.%.%. 940 more,\n}$", show(table.pack(q.linspace(0, 1, 1000))))
    local cycle = {}
    cycle[1] = cycle
    assert.equal("{ { { {...} } } }", show(table.pack(cycle)))
  end)
end)
