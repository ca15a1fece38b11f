-- The measure that a word on the command line names: a built-in one, or a Lua file.
local built_in = require "qroof.measures"
local check = require "qroof.check"
local roofs = require "qroof.roof"
local usage = require "qroof.cli.usage"

---@param path string
---@return Measure
local function measure_in_file(path)
  local chunk, problem = loadfile(path, "t")
  if not chunk and usage.names_data(path) then
    usage.refuse("%s is not a measure; the order is: qroof eval MEASURE STATE_FILE", path)
  end
  local value = (chunk or error(problem, 0))()
  if type(value) == "function" then
    return roofs.measure { name = path:match("[^/]*$"):gsub("%.lua$", ""), pure = value }
  elseif not roofs.is_measure(value) then
    check.fail("%s must return a measure or a function of a ket, but returns %s", path, check.describe(value))
  end
  return value
end

---@param name string
---@return Measure
return function(name)
  local builtin = rawget(built_in, name)
  local file <close> = not builtin and io.open(name) or nil
  if not builtin and not file and not name:find "[./]" then
    usage.refuse("unknown measure '%s'%s", name, check.suggestion(name, built_in))
  end
  return builtin or measure_in_file(name)
end
