local Workspace = require "tests.workspace"

local PROMPT, UP, CTRL_C, CTRL_D = "qroof> $", "\27[A", "\3", "\4"

describe("the REPL on a terminal", function()
  local space
  before_each(function() space = Workspace.new() end)
  after_each(function() space:remove() end)

  -- `steps` alternates a regular expression to wait for and the keys to type then.
  local function converse(steps, environment)
    local words = {}
    for place, step in ipairs(steps) do
      words[place] = space.quote(step)
    end
    local command = 'HOME=. TERM=xterm NO_COLOR= env -u QROOF_HISTORY %s python3 %s "$QROOF" %s %s %s'
    local output, status = space:shell(command:format(environment or "",
      space.quote(space.ROOT .. "/tests/repl/terminal.py"), table.concat(words, " "), space.quote(steps.last or PROMPT),
      CTRL_D))
    assert.equal(0, status, output)
    return output
  end

  local function answer(pattern)
    return pattern .. ".*" .. PROMPT
  end

  it("prints values, spans lines, keeps locals and survives errors", function()
    converse {
      PROMPT, "local n = 6 * 7\r",
      PROMPT, "n + 1\r",
      answer "\n43\r", "_ * 2\r",
      answer "\n86\r", "for i = 1, 2 do\r",
      [[\.\.\. $]], "print(n + 100 * i) end\r",
      answer "142\r\n242", "q.eye(2) * q.eye(3)\r",
      answer "error: ", "x = = 1\r",
      answer "error: unexpected symbol", "error(setmetatable({}, { __tostring = error }))\r",
      answer "cannot be printed", "#'ρ' + n\r",
      answer "\n44\r", "help(q.linspace)\r",
      last = answer "evenly spaced",
    }
  end)

  it("completes on Tab", function()
    converse {
      PROMPT, "local matrix = q.ey\t(3)\r",
      PROMPT, "matr\t:trac\t\t",
      "trace +trace_out.*matrix:trace$", "() + 100\r",
      last = answer "\n103",
    }
  end)

  for kind, form in pairs { bracketed = "\27[200~%s\27[201~", plain = "%s" } do
    it("takes a " .. kind .. " paste as a file", function()
      local output = converse {
        PROMPT, form:format "local h = 500\t-- ρ\r\n\t- 60\r\n\r\n  - 7\rh, #'a\tb'\r",
        answer "\n433\t3", form:format "h = h\r- 100",
        "100$", "\r",
        PROMPT, form:format "h = h + 1000\rerror 'stop'\rh = 0\r",
        answer "rest of the paste", form:format "h = 0\rh = = 1\r",
        answer "input:2: .*Nothing of the paste", "h\r",
        last = answer "\n1333",
      }
      assert.matches("\27[?2004h", output, 1, true)
    end)
  end

  it("runs the pasted example of a certificate", function()
    local page = require("tests.files.support").read "docs/bounds.md"
    local example = page:match "To check a certificate:%s*```lua\n(.-)```"
    assert.no_match("error", converse { PROMPT, example, last = answer "\n0.06519" })
  end)

  it("warns of a continuation that comes too late", function()
    converse { PROMPT, "h = 5\r", PROMPT, "  - 2\r", last = answer "has already run" }
  end)

  it("stops a loop of protected calls on Ctrl-C", function()
    converse {
      PROMPT, "while true do pcall(function() print(70 + 7) while true do end end) end\r",
      "77", CTRL_C,
      answer "interrupted", "pcall(error, 'fine')\r",
      last = answer 'false\t"fine"',
    }
  end)

  it("recalls a whole statement of an earlier session", function()
    converse { PROMPT, "print(1 +\r", [[\.\.\. $]], "1000)\r", last = answer "1001" }
    converse { PROMPT, UP .. "\r", last = answer "1001" }
  end)

  it("returns to the prompt on Ctrl-C", function()
    converse {
      PROMPT, "local kept = 5; unfinished(\r",
      [[\.\.\. $]], CTRL_C,
      PROMPT, "print(70 + 7) while true do end\r",
      "77", CTRL_C,
      answer "interrupted", "kept == nil\r",
      last = answer "true",
    }
  end)

  it("gives the best result so far when Ctrl-C stops a search", function()
    space:write("slow.lua", [[
      local a = {}
      for i = 1, 36 do a[i] = {} for j = 1, 36 do a[i][j] = math.sin(i * j * j + i * i) end end
      local rho = q.matrix(a) * q.matrix(a):dagger()
      return q.roof(function(psi) return psi:reduce({ 1 }):entropy() end, rho / rho:trace(),
        { dims = { 6, 6 }, restarts = 100 })]])
    converse {
      PROMPT, "result = dofile 'slow.lua'\r",
      "evaluations", CTRL_C,
      PROMPT, "result.converged, result.value > 0, #result.states >= 36\r",
      last = answer "false\ttrue\ttrue",
    }
  end)

  it("shows a sweep's progress, and keeps its finished points on Ctrl-C", function()
    converse {
      PROMPT, "q.sweep({ 1, 2, 3 }, function(x) while x == 3 do end return 10 * x end)\r",
      [[#-+\] 2/3, \d+ s left]], CTRL_C,
      answer "after 2 of 3 points", "_.complete, _[2].value, _[3].error\r",
      last = answer 'false\t20\t"not computed"',
    }
  end)

  it("uses colour unless NO_COLOR is set", function()
    local steps = { PROMPT, "help 'plot' q.plot { x = { 1, 2 }, y = { 1, 2 } } error 'red'\r", last = answer "error: " }
    assert.matches("\27%[31merror: red", converse(steps))
    assert.is_nil(converse(steps, "NO_COLOR=1"):find("\27%[[%d;]*m"))
  end)
end)

describe("the REPL on a pipe", function()
  it("joins a line to the one that it continues", function()
    local space <close> = Workspace.new()
    assert.same({ "3\n", 0 }, { space:shell [[printf 'h = 5\n - 2\nh' | "$QROOF" -i]] })
  end)

  it("prints only values and errors", function()
    local space <close> = Workspace.new()
    space:write("input", "local a = 2\na +\n3\nerror 'no'\na;\n_ * 2\nexit\n'unread'\n")
    assert.same({ "5\nerror: no\n4\n", 0 }, { space:shell '"$QROOF" -i < input' })
  end)
end)
