-- q.load and q.save.
local array = require "qroof.files.array"
local check = require "qroof.check"
local fault = require "qroof.files.fault"
local formats = require "qroof.files.formats"
local results = require "qroof.files.results"

local files = {}

---@param caller string
---@param path any
---@param options any
---@return string|nil variable
local function check_arguments(caller, path, options)
  check.that(type(path) == "string" and not path:find("\0", 1, true), "the path of " .. caller, "a file's name", path)
  local variable = check.options(options, { "variable" }, caller).variable
  return check.that(variable == nil or type(variable) == "string", "variable", "a string", variable)
end

--- Reads a ket, a matrix, a list of matrices, a saved result or a sweep's table. The content tells the format.
---@param path string
---@param options { variable: string|nil }|nil
---@return Matrix|Matrix[]|table
function files.load(path, options)
  local variable = check_arguments("q.load", path, options)
  local rows = not variable and path:lower():find "%.csv$" and require("qroof.sweep.reader").read(path)
  if rows then
    return rows
  end
  local value, refusal = fault.attempt(formats.read, path, variable)
  return value or check.fail("cannot read %s: %s", path, refusal)
end

---@param extension string|nil
---@param value any
---@param variable string|nil
---@return string
local function serialize(extension, value, variable)
  local is_result = results.is_result(value)
  if variable and extension ~= "mat" then
    fault.raise("only a .mat file names its variable")
  elseif extension == "json" then
    return is_result and results.write(value) or fault.raise("a .json file holds a result: use .npy, .csv or .mat")
  end
  local shape, bytes = (is_result and results.decomposition or array.flatten)(value)
  local is_ket = not is_result and #shape == 2 and shape[2] == 1
  if extension == "npy" then
    return require("qroof.files.npy").write(is_ket and { shape[1] } or shape, bytes)
  elseif extension == "csv" then
    return require("qroof.files.csv").write(shape, bytes)
  elseif extension == "mat" then
    local name = variable or is_result and "terms" or is_ket and "psi" or #shape == 3 and "operators" or "rho"
    return require("qroof.files.mat.writer").write(shape, bytes, name)
  end
  fault.raise("the name must end in .npy, .csv, .mat or .json")
end

--- Writes a matrix, a list of matrices or a result. The ending of the name chooses the format.
---@param path string
---@param value any
---@param options { variable: string|nil }|nil
---@return nil
function files.save(path, value, options)
  local variable = check_arguments("q.save", path, options)
  local metatable = getmetatable(value)
  if type(metatable) == "table" and metatable.__save then
    metatable.__save(value, path)
    return
  end
  local text, refusal = fault.attempt(serialize, path:lower():match("%.(%w+)$"), value, variable)
  require("qroof.files.atomic").write(path, text or check.fail("cannot write %s: %s", path, refusal))
end

return files
