-- The lint's check of the layers, on a small project that is broken in one way at a time.
local Workspace = require "tests.workspace"

local PAGE = [[
# Architecture

## Layers

| Layer | Job |
| --- | --- |
| `src/low`, `lua/qroof/low` | Mentions `src/high` |
| `src/high/inner` | |
| `src/high`, `lua/qroof/high`, `lua/qroof/peer.lua` | |
| `lua/qroof/init.lua` | |

## Other things

| `lua/qroof/stray.lua` | |
]]

local PROJECT = {
  ["docs/architecture.md"] = PAGE,
  ["lua/qroof/init.lua"] = "return function(name) return require(name) end",
  ["lua/qroof/low/a.lua"] = '-- require "qroof.high"\nreturn require "qroof.native.matrix"',
  ["lua/qroof/low/b.lua"] = 'return require "qroof.low.a"',
  ["lua/qroof/high/init.lua"] = 'return require("qroof.low.b")',
  ["lua/qroof/peer.lua"] = 'judge:require("a method")',
  ["src/low/a.h"] = "",
  ["src/low/a.c"] = "int a(void) { return 1; }",
  ["src/low/b.lanes.c"] = "int a(void); int b(void) { return a(); }",
  ["src/high/inner/c.c"] = '#include "low/a.h"',
  ["src/high/d.h"] = "",
  ["src/high/d.c"] = "int d(void) { return 2; }",
}

local COMPILE = [[for file in $(find src -name '*.c'); do
  cc -Isrc -c "$file" -o "$(echo "$file" | sed 's/lanes.c$/portable.c/; s/c$/o/')"; done]]

local function check(changes, objects)
  local workspace <close> = Workspace.new()
  workspace:shell "mkdir -p docs lua/qroof/low lua/qroof/high src/low src/high/inner"
  for _, files in ipairs { PROJECT, changes } do
    for name, text in pairs(files) do
      workspace:write(name, text .. "\n")
    end
  end
  local script = Workspace.quote(Workspace.ROOT .. "/scripts/layers.lua")
  return workspace:shell(('%s; "$QROOF" %s %s'):format(COMPILE, script, objects or "."))
end

describe("the check of the layers", function()
  it("passes a project that depends one way", function()
    assert.same({ "", 0 }, { check {} })
  end)

  it("does not pass for want of objects", function()
    assert.same({ "docs has no objects; build first\n", 1 }, { check({}, "docs") })
  end)

  for _, case in ipairs {
    { "an import from a later layer", "lua/qroof/low/c.lua", 'return function() return require("qroof.high") end',
      "lua/qroof/low/c.lua uses qroof.high, but lua/qroof/high does not come before lua/qroof/low" },
    { "an import within a row", "lua/qroof/peer.lua", 'pcall(require, "qroof.high")', "does not come before" },
    { "a cycle of modules", "lua/qroof/low/a.lua", 'require "qroof.low.b"',
      "a cycle: lua/qroof/low/b.lua -> lua/qroof/low/a.lua -> lua/qroof/low/b.lua" },
    { "an import of q", "lua/qroof/peer.lua", 'local q = require "qroof"', "reaches through q" },
    { "a computed import", "lua/qroof/peer.lua", 'require("qroof.low." .. name)', "names no module" },
    { "an import that is computed from a module's name", "lua/qroof/peer.lua", 'require("qroof.low.a" .. ending)',
      "names no module" },
    { "a missing module", "lua/qroof/peer.lua", 'require "qroof.gone"', "names no module" },
    { "a file in no layer", "lua/qroof/stray.lua", "", "lua/qroof/stray.lua is in no layer" },
    { "a row for a missing folder", "docs/architecture.md", PAGE:gsub("`src/low`", "%0, `src/gone`") .. "",
      "lists src/gone, which does not exist" },
    { "an include from a later layer", "src/high/inner/c.c", '#include "high/d.h"',
      "src/high does not come before src/high/inner" },
    { "a call into a later layer", "src/low/a.c", "int d(void); int a(void) { return d(); }",
      "src/low/a.c uses d, but src/high does not come before src/low" },
    { "C files that call each other", "src/low/a.c", "int b(void); int a(void) { return b(); }",
      "a cycle: src/low/a.c -> src/low/b.lanes.c -> src/low/a.c" },
  } do
    it("refuses " .. case[1], function()
      local output, status = check { [case[2]] = case[3] }
      assert.matches(case[4], output, 1, true)
      assert.equal(1, status)
    end)
  end
end)
