-- The command line. Exits with 0, with 1 for a failed run or bad input, with 2 for a wrong call, or with 3 if
-- `verify` could not check everything.
local usage = require "qroof.cli.usage"

local cli = {}

local commands = {}

---@param arguments string[]
function commands.eval(arguments)
  require("qroof.cli.eval").run(table.move(arguments, 2, #arguments, 1, {}))
end

---@param arguments string[]
function commands.least(arguments)
  require("qroof.cli.least")(table.move(arguments, 2, #arguments, 1, {}))
end

---@param arguments string[]
function commands.verify(arguments)
  require("qroof.cli.verify")(table.move(arguments, 2, #arguments, 1, {}))
end

---@param arguments string[]
function commands.tomography(arguments)
  require("qroof.cli.tomography")(table.move(arguments, 2, #arguments, 1, {}))
end

---@param arguments string[]
function commands.measures(arguments)
  usage.parse(usage.parser("qroof measures", "List the built-in measures."), { table.unpack(arguments, 2) })
  local measures = require "qroof.measures"
  for _, name in ipairs(require("qroof.check").names(measures)) do
    print(("%-30s %s"):format(name, measures[name].description))
  end
end

---@param arguments string[]
function commands.help(arguments)
  local parser = usage.parser("qroof help", "Explain a name or a topic, look for a phrase, or list the names.")
  parser:argument("name", "Such as q.kron, concurrence, bounds or partial trace."):args "*"
  local words = usage.parse(parser, { table.unpack(arguments, 2) }).name
  print(require("qroof.help").text(words[1] and table.concat(words, " ")))
end

---@param problem any
---@return integer status
local function report(problem)
  if getmetatable(problem) == usage.exit then
    (problem.status == 0 and io.stdout or io.stderr):write(problem.message, "\n")
    return problem.status
  end
  local described, text = pcall(tostring, problem)
  if not described or text:find "^%a+: 0x%x+$" then
    text = ("an error whose value is a %s, with no message"):format(type(problem))
  end
  io.stdout:flush()
  io.stderr:write("qroof: ", text, "\n")
  return 1
end

---@param arguments string[] with the program's name at index 0
---@return integer status
function cli.main(arguments)
  local finished, problem = pcall(commands[arguments[1]] or require "qroof.cli.script", arguments)
  local status = finished and 0 or report(problem)
  local written, reason = io.stdout:flush()
  return (written or status ~= 0) and status or report("cannot write the output: " .. reason)
end

return cli
