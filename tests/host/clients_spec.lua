-- Other programs use the libraries of this build. `make check-install` does the same with installed ones.
local Workspace = require "tests.workspace"
local read = require("tests.files.support").read

local BUILD = Workspace.quote(Workspace.PROGRAM:match "^(.*)/")
local ROOT = Workspace.quote(Workspace.ROOT)

-- A sanitized library needs its runtime loaded before anything else. Python's own leaks are not ours to report.
local PRELOAD = ("LD_PRELOAD=$(ldd %s/libqroof.so 2>&1 | awk '/libasan/ { print $3 }') ASAN_OPTIONS=detect_leaks=0 ")
  :format(BUILD)

local function succeeds(command, script)
  local space <close> = Workspace.new()
  space:write("script.lua", script or "")
  local output, status = space:shell(command)
  assert.equal(0, status, output)
  return output
end

local function stock_lua(code)
  return succeeds(("%s LUA_CPATH_5_4=%s/lua/'?.so' lua5.4 script.lua"):format(PRELOAD, BUILD), code)
end

describe("the C example", function()
  it("computes a built-in measure and its own", function()
    local build = "cc -I%s/src -o host %s/scripts/examples/host.c -L%s -Wl,-rpath,%s -lqroof && %s ./host"
    local output = succeeds(build:format(ROOT, ROOT, BUILD, BUILD, PRELOAD))
    assert.matches("concurrence = 0.700000, .*\ntangle = 0.490000\n$", output)
  end)
end)

describe("the stock lua program", function()
  it("computes a roof, and gains no global", function()
    local value, globals = stock_lua([[
      local before = {}
      for name in pairs(_G) do before[name] = true end
      local q = require "qroof"
      print(q.measures.concurrence(q.states.werner(2, 0.9)).value)
      for _ in pairs(q) do end
      for name in pairs(_G) do io.write(before[name] and "" or name) end]]):match "^(.-)\n(.*)$"
    assert.near(8 / 11, tonumber(value), 1e-7)
    assert.equal("", globals)
  end)

  it("has files, bounds, sweeps and help", function()
    assert.matches("^true\t4\nm:purity", (stock_lua [[
      local q = require "qroof"
      q.save("rho.npy", q.states.werner(2, 0.9))
      local result = q.measures.linear_entropy(q.load "rho.npy", { lower_bound = true })
      local squares = q.sweep({ x = { 1, 2 } }, function(point) return point.x ^ 2 // 1 | 0 end, { workers = 2 })
      print(result.value - result.lower_bound < 1e-6, squares:column "value"[2])
      q.help "purity"]]))
  end)
end)

describe("the rockspec", function()
  it("has the library's version", function()
    local rock = {}
    assert(load(read(("qroof-%s-1.rockspec"):format(q.version)), "rockspec", "t", rock))()
    assert.same({ q.version .. "-1", "qroof-" .. q.version .. ".tar.gz" }, { rock.version, rock.source.url })
  end)
end)
