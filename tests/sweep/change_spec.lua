local Workspace = require "tests.workspace"

local FIXTURE = Workspace.ROOT .. "/tests/sweep/format-1"

describe("a sweep that is run again", function()
  local space
  before_each(function() space = Workspace.new() end)
  after_each(function() space:remove() end)

  -- Returns the values, the points that were computed, and the messages.
  local function run(grid, body, options, prefix)
    space:write("calls", "")
    local output, status = space:run(([[
      local t = q.sweep(%s, function(x)
        io.open("calls", "a"):write(x, " "):close()
        %s
      end, { file = "t.csv", workers = 1, %s })
      print("values " .. table.concat(t:column "value", " "))]]):format(grid, body, options or ""), prefix)
    assert.equal(0, status, output)
    return output:match "values ([^\n]*)", space:read "calls", output
  end

  local function expect(values, calls, ...)
    local found, computed, output = run(...)
    assert.same({ values, calls }, { found, computed }, output)
    return output
  end

  it("sets the points of another function aside, and takes them back with it", function()
    expect("1 2", "1 2 ", "{ 1, 2 }", "return x")
    local output = expect("3 6", "1 2 ", "{ 1, 2 }", "return 3 * x")
    assert.matches("has changed, so 2 points are computed anew.* t.csv.points/set%-aside%-1.csv", output)
    assert.equal("x,value\n1,1\n2,2\n", space:read "t.csv.points/set-aside-1.csv")
    assert.equal("x,value\n1,3\n2,6\n", space:read "t.csv")
    assert.no_match("changed", expect("3 6", "", "{ 1, 2 }", "\n\n-- moved\nreturn 3 * x"))
    expect("1 2", "", "{ 1, 2 }", "return x")
    assert.equal("x,value\n1,1\n2,2\n", space:read "t.csv")
  end)

  it("keeps the last function's points when asked, for good, but no earlier ones", function()
    expect("1 2", "1 2 ", "{ 1, 2 }", "return x")
    run("{ 1, 2 }", "return x == 1 and 10 or error 'no'")
    assert.matches("1 old points are kept", expect("10 200", "2 ", "{ 1, 2 }", "return 100 * x", "keep = true"))
    expect("10 200", "", "{ 1, 2 }", "return 100 * x")
  end)

  for _, reading in ipairs { "q.load('a.txt'):trace() - 2", "dofile 'a.lua'", "require 'a'",
    "tonumber(io.lines('a.txt')():sub(1, 1))" } do
    it("notices a change in the file of " .. reading, function()
      local body = "return math.floor(x * (" .. reading .. "))"
      local function write(factor)
        space:write("a.txt", factor .. " 0\n0 2\n")
        space:write("a.lua", "return " .. factor)
      end
      write(1)
      expect("1 2", "1 2 ", "{ 1, 2 }", body)
      expect("1 2", "", "{ 1, 2 }", body)
      write(5)
      assert.matches("a%.%a+, which the function reads, has changed", expect("5 10", "1 2 ", "{ 1, 2 }", body))
      write(6)
      expect("5 10", "", "{ 1, 2 }", body, "keep = true")
      write(7)
      expect("7 14", "1 2 ", "{ 1, 2 }", body)
    end)
  end

  it("notices a new value of an environment variable, and warns of one that is no longer set", function()
    local body = "return x * (os.getenv('GAM' .. 'MA') or 1) + 0 * #(os.getenv 'SLURM_JOB_ID' or '')"
    expect("1 2", "1 2 ", "{ 1, 2 }", body)
    assert.no_match("warning", expect("1 2", "", "{ 1, 2 }", body, "", "SLURM_JOB_ID=5"))
    assert.matches("the environment variable GAMMA, which the function reads, has changed",
      expect("3 6", "1 2 ", "{ 1, 2 }", body, "", "GAMMA=3"))
    expect("5 10", "1 2 ", "{ 1, 2 }", body, "", "GAMMA=5")
    assert.no_match("reused", expect("3 6", "", "{ 1, 2 }", body, "", "GAMMA=3"))
    assert.no_match("reused", expect("1 2", "", "{ 1, 2 }", body))
    run("{ 1, 2, 3 }", body, "", "GAMMA=3")
    assert.matches("GAMMA, which is not set now but was for 1 points", (select(3, run("{ 1, 2, 3 }", body))))
  end)

  it("notices a new argument of the script", function()
    space:write("script.lua", "print(q.sweep({ 2 }, function(x) return x * arg[1] end, { file = 't.csv' })[1].value)")
    space:shell '"$QROOF" script.lua 3'
    assert.matches("has changed.*\n8\n$", (space:shell '"$QROOF" script.lua 4'))
    assert.matches("are taken.*\n8\n$", (space:shell '"$QROOF" script.lua 4 unread'))
  end)

  it("takes a file that the function also writes for no input", function()
    space:write("count", "0")
    local body = "local n = io.open('count'):read 'n' io.open('count', 'w'):write(n + 1):close() return x"
    expect("1 2", "1 2 ", "{ 1, 2 }", body)
    expect("1 2", "", "{ 1, 2 }", body)
  end)

  it("notices a module that was loaded before, a global read by name, and a method of strings", function()
    for _, script in ipairs {
      "package.loaded.m = { g = %d } local function f() return require('m').g end",
      "g = %d local function f() return load('return g')() end",
      "function string.g() return %d end local function f() return ('a'):g() end",
    } do
      space:shell "rm -rf t.csv t.csv.points"
      local sweep = script .. " print(q.sweep({ 1 }, f, { file = 't.csv' })[1].value)"
      space:run(sweep:format(1))
      assert.matches("are taken.*\n1\n$", (space:run(sweep:format(1))))
      assert.matches("has changed.*\n2\n$", (space:run(sweep:format(2))))
    end
  end)

  it("notices a function among the parameters", function()
    local script = "local t = q.sweep({ f = { math.abs, function() return %d end } }, function(p) return p.f(-1) end, "
      .. "{ file = 't.csv' }) print(t[1].value, t[2].value)"
    space:run(script:format(2))
    assert.matches("1 points are computed anew.*1 of 2 points are taken.*\n1\t3\n$", (space:run(script:format(3))))
  end)

  it("reuses the points of a coarser or shorter grid, and of a finer one", function()
    local body = "return math.floor(10 * x + q.measures.concurrence(q.states.bell()).value + 0.5)"
    expect("1 11 21", "0 1 2 ", "q.linspace(0, 2, 3)", body)
    expect("1 6 11 16 21", "0.5 1.5 ", "q.linspace(0, 2, 5)", body)
    expect("-9 1 11 21 31 41", "-1 3 4 ", "q.linspace(-1, 4, 6)", body)
    expect("6 41", "", "{ 0.5, 4.0 }", body)
  end)

  for _, draw in ipairs { "math.random()", "q.states.random(2):purity()", "q.real(q.random_unitary(2)[1])",
    "q.sweep({ 1 }, function() return math.random() end)[1].value" } do
    it("gives a grown grid the values of a fresh one, with " .. draw, function()
      local fresh = run("{ 1, 1, 2, 3 }", "return " .. draw)
      space:shell "rm -r t.csv t.csv.points"
      run("{ 1, 3 }", "return " .. draw)
      assert.matches("1 points have a new place", expect(fresh, "1 2 3 ", "{ 1, 1, 2, 3 }", "return " .. draw))
    end)
  end

  it("takes a function with a second argument to draw on its seed", function()
    local script = "print(q.sweep(%s, function(_, seed) return seed end, { file = %s, progress = false })[2].value)"
    space:run(script:format("{ 5 }", "'t.csv'"))
    assert.equal(space:run(script:format("{ 4, 5 }", "nil")), (space:run(script:format("{ 4, 5 }", "'t.csv'"))))
  end)

  it("never merges the tasks of an array that ran different functions", function()
    local task = "SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_MAX=2 SLURM_ARRAY_TASK_COUNT=2 SLURM_ARRAY_JOB_ID=7 "
      .. "SLURM_ARRAY_TASK_ID="
    run("{ 1, 2 }", "return x", "", task .. 1)
    assert.matches("^%-?nan 6$", (run("{ 1, 2 }", "return 3 * x", "", task .. 2)))
    assert.is_nil(space:read "t.csv")
    expect("3 6", "1 ", "{ 1, 2 }", "return 3 * x", "", task .. 1)
  end)

  it("does not wait for a rank with another function, unless told to keep its points", function()
    space:write("script.lua", [[local rank = os.getenv "PMI_RANK"
      print(#q.sweep({ 1, 2 }, function() return rank end, { file = "t.csv", keep = arg[1] == "keep" }))]])
    local launch = 'export PMI_SIZE=2; PMI_RANK=0 timeout 20 "$QROOF" script.lua %s & first=$!; '
      .. 'until test -e t.csv.points/share-1.txt; do sleep 0.01; done; '
      .. 'PMI_RANK=1 timeout 20 "$QROOF" script.lua %s & second=$!; wait $first; kill $second 2>&-; wait'
    assert.matches("in process 2 the function.* is not what it is in process 1", (space:shell(launch:format("", ""))))
    space:shell "rm -r t.csv.points"
    space:shell(launch:format("keep", "keep"))
    assert.equal("x,value\n1,0\n2,1\n", space:read "t.csv")
  end)

  it("refuses a folder of a later format", function()
    space:shell "mkdir t.csv.points; echo 'qroof sweep, format 3: 1 point' > t.csv.points/share-1.txt"
    assert.matches("from a later release", (space:run "q.sweep({ 1 }, math.abs, { file = 't.csv' })"))
  end)
end)

-- The files of tests/sweep/format-1 were written by the first release, with the script beside them: whole.csv by one
-- process, and part.csv.points by two of the three tasks of a job array.
describe("a folder of the first release", function()
  local space
  before_each(function()
    space = Workspace.new()
    space:shell(("cp -r %s/. ."):format(space.quote(FIXTURE)))
  end)
  after_each(function() space:remove() end)

  local function run(arguments)
    space:write("calls", "")
    local output, status = space:shell('"$QROOF" sweep.lua ' .. arguments)
    assert.equal(0, status, output)
    return select(2, space:read("calls"):gsub("\n", "")), output
  end

  it("resumes whole, and is only added to", function()
    local table_before, points_before = space:read "whole.csv", space:read "whole.csv.points/share-1.txt"
    local calls, output = run "whole.csv"
    assert.matches("6 points come from a release that recorded no function", output)
    assert.same({ 0, table_before }, { calls, space:read "whole.csv" })
    assert.equal(points_before, space:read("whole.csv.points/share-1.txt"):sub(1, #points_before))
    assert.equal(0, (run "whole.csv"))
  end)

  it("is finished with the seeds that the release gave", function()
    assert.equal(2, (run "part.csv"))
    local finished, whole = q.load(space:path "part.csv"), q.load(space:path "whole.csv")
    assert.same(whole:column "draw", finished:column "draw")
    for index, row in ipairs(whole) do
      assert.near(row.value, finished[index].value, 1e-7)
    end
  end)

  it("takes a longer grid, and notices a later change", function()
    assert.equal(2, (run "whole.csv 4"))
    assert.equal(8, (run "whole.csv 4 0.5"))
  end)
end)
