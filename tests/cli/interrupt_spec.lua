local Workspace = require "tests.workspace"

-- press() sends Ctrl-C's signal, and spin() goes on until it has taken effect or a second has passed.
local PRELUDE = [[
  local function press() io.popen("kill -INT " .. os.getenv "MAIN"):close() end
  local function spin()
    press()
    for _ = 1, 1e8 do end
  end
]]

local function run(code)
  local space <close> = Workspace.new()
  return space:run(PRELUDE .. code, [[sh -c 'MAIN=$$ exec "$@"' -]])
end

describe("Ctrl-C in a script", function()
  for _, call in ipairs {
    "pcall(spin)",
    "pcall(pcall, pcall, spin)",
    "xpcall(spin, function() return 'hidden' end)",
    "load(spin)",
    "coroutine.wrap(spin)()",
    "coroutine.resume(coroutine.create(spin))",
    "coroutine.wrap(function() for _ = 1, 2 do pcall(spin) print 'inside' end end)()",
    "coroutine.wrap(function() coroutine.resume(coroutine.create(spin)) print 'inside' end)()",
  } do
    it("stops a loop around " .. call, function()
      local output, status = run(("for _ = 1, 2 do %s print 'went on' end"):format(call))
      assert.matches("^qroof: [^\n]*interrupted\n$", output)
      assert.equal(1, status)
    end)
  end

  it("lets to-be-closed variables finish", function()
    assert.matches("^closed\t5000050000\nqroof: [^\n]*interrupted\n$", (run [[
      local guard <close> = setmetatable({}, { __close = function()
        local sum = 0
        for i = 1, 100000 do sum = sum + i end
        print("closed", sum)
      end })
      pcall(spin)]]))
  end)

  it("stops a loop of protected searches at the second", function()
    assert.matches("\ninterrupt\nqroof: [^\n]*interrupted\n$", (run [[
      for _ = 1, 3 do
        local _, result = pcall(q.measures.concurrence, q.states.werner(2, 0.9), { restarts = 1e6, progress = press })
        print(result.stopped_by)
      end]]))
  end)

  it("lets the next search's error be caught, but not in a loop", function()
    assert.matches("\ntrue\nfalse\ntrue\nqroof: script.lua:8: interrupted\n$", (run [[local rho = q.states.bell()
      for _ = 1, 3 do
        print((pcall(q.measures.concurrence, q.states.werner(2, 0.9), { restarts = 1e6, progress = press })))
        print((pcall(q.measures.concurrence, rho)))
        print((pcall(q.measures.concurrence, rho)))
      end]]))
  end)

  it("lets a script keep a sweep's finished points, but not in a loop", function()
    assert.matches("^10\nqroof: [^\n]*interrupted\n$", (run [[
      for _ = 1, 3 do
        local _, problem = pcall(q.sweep, { 1, 2 }, function(x) return x == 1 and 10 or spin() end, { workers = 1 })
        print(problem.partial[1].value)
      end]]))
  end)
end)
