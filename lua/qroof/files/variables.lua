-- Chooses among the named arrays of a file, and joins those that are the real and the imaginary part of one.
local array = require "qroof.files.array"
local fault = require "qroof.files.fault"
local layout = require "qroof.files.layout"
local matrices = require "qroof.native.matrix"
local parts = require "qroof.files.parts"

---@class Variable
---@field name string empty for the one array of a file that names none
---@field read (fun(): Array)|nil absent if the variable holds no numbers
---@field shape integer[]|nil if it is known before reading
---@field is_joined boolean|nil whether it stands for a real and an imaginary part
---@field is_opaque boolean|nil whether it may hold numbers that cannot be read

local variables = {}

local MOST_LISTED = 30
local DESCRIPTIONS = { dims = true, shape = true, size = true }
local ERRORS = { err = true, error = true, errors = true, std = true }
local LABELS = { basis = true, labels = true }

---@param candidates Variable[]
---@return string
local function listing(candidates)
  local names = {}
  for i = 1, math.min(#candidates, MOST_LISTED) do
    names[i] = fault.quote(candidates[i].name)
  end
  return table.concat(names, ", ") .. (#candidates > MOST_LISTED and ", ..." or "")
end

---@param all Variable[]
---@param test fun(variable: Variable): any
---@return Variable[] passed
---@return Variable[] failed
local function partition(all, test)
  local passed, failed = {}, {}
  for _, variable in ipairs(all) do
    table.insert(test(variable) and passed or failed, variable)
  end
  return passed, failed
end

--- Puts one variable in the place of each two such as rho_real and rho_imag. Its name is what theirs share.
---@param all Variable[] that hold numbers
---@return Variable[]
local function with_parts_joined(all)
  local stems, joined = {}, {}
  for _, variable in ipairs(all) do
    local part, stem = parts.split(variable.name, true)
    if part then
      stems[stem] = stems[stem] or { count = 0 }
      stems[stem][part], stems[stem].count, stems[variable] = variable, stems[stem].count + 1, stems[stem]
    end
  end
  for _, variable in ipairs(all) do
    local pair = stems[variable]
    if not (pair and pair.real and pair.imaginary and pair.count == 2) then
      joined[#joined + 1] = variable
    elseif variable == pair.real then
      joined[#joined + 1] = { name = parts.stem(variable.name), shape = variable.shape, is_joined = true,
        read = function() return array.join(pair.real.read(), pair.imaginary.read()) end }
    end
  end
  return joined
end

--- A single number, a list of dims or an array of errors is never what is meant, if there is anything else.
---@param variable Variable
---@return boolean
local function is_metadata(variable)
  local shape = variable.shape
  return DESCRIPTIONS[variable.name:sub(-8):match("%w*$")] or ERRORS[variable.name:sub(-8):match("_(%l+)$")]
    or shape and (math.max(1, table.unpack(shape)) == 1 or math.min(table.unpack(shape)) == 0)
end

--- The one array that may be what is wanted. One that is imperfect or cannot be read may be, too. Two parts are most
--- likely a state's, so beside them another matrix must be near a state to count.
---@param candidates Variable[]
---@param options LoadOptions
---@param note fun(format: string, ...: any)
---@return Variable
local function only_candidate(candidates, options, note)
  local has_parts = partition(candidates, function(variable) return variable.is_joined end)[1] ~= nil
  options = options.as and options or has_parts and { as = "state" }
  if #candidates > 1 and #candidates <= MOST_LISTED and options then
    local likely, others = partition(candidates, function(variable)
      local source = fault.attempt(variable.read)
      return not source or variable.is_joined or layout.may_be_wanted(source, options, has_parts)
    end)
    if #likely == 1 then
      note("took %s, and passed over %s", fault.quote(likely[1].name), listing(others))
      return likely[1]
    end
  end
  return #candidates == 1 and candidates[1] or fault.raise(
    "the file holds several arrays: choose one with the option variable (--variable) from %s", listing(candidates))
end

--- The whole numbers of the variable `kind` beside another.
---@param all Variable[]
---@param name string of the other
---@param kind string
---@return integer[]|nil
local function description(all, name, kind)
  local wanted = (name:match("^.*[./]") or "") .. kind
  local found = partition(all, function(variable)
    return variable.name == wanted or variable.name == name .. "." .. kind or variable.name == name .. "/" .. kind
  end)[1]
  local source = found and found.name ~= name and fault.attempt(found.read)
  if not source or source.members or source.imaginary or array.count(source.shape) > 64 then
    return nil
  end
  -- QuTiP gives the dims of the rows, then those of the columns.
  local numbers, matrix = {}, array.to_matrix(source, #array.squeeze(source).shape == 2 and source.shape[1] or 1)
  for k = 1, matrix.columns do
    numbers[k] = math.tointeger(string.unpack("d", matrices.to_bytes(matrix), 16 * k - 15))
    if not numbers[k] or numbers[k] < 1 then
      return nil
    end
  end
  return numbers
end

--- Heeds a `shape` and the `dims` that are stored beside an array, if they fit it.
---@param all Variable[]
---@param chosen Variable
---@param note fun(format: string, ...: any)
---@return Array
local function read_described(all, chosen, note)
  local source, shape = chosen.read(), description(all, chosen.name, "shape")
  if shape and fault.attempt(array.count, shape) ~= array.count(source.shape) then
    note("passed over the shape %s, which does not fit %s", table.concat(shape, "x"), fault.quote(chosen.name))
  elseif shape and #source.shape == 1 then
    source = array.reshape(source, shape)
  end
  source.remarks = table.move(source.remarks or {}, 1, #(source.remarks or {}), 2, { chosen.name })
  source.likely_dims = description(all, chosen.name, "dims")
  return source
end

--- Reads the variable that is named, or the only one that can be meant.
---@param all Variable[]
---@param options LoadOptions
---@param note fun(format: string, ...: any) tells the user of a choice
---@return Array
function variables.choose(all, options, note)
  local wanted, numeric = options.variable, partition(all, function(variable) return variable.read end)
  local joined = with_parts_joined(numeric)
  if #numeric == 0 and not wanted then
    fault.raise("the file holds no array of numbers")
  elseif not wanted then
    local metadata, candidates = partition(joined, is_metadata)
    local chosen = only_candidate(candidates[1] and candidates or metadata, options, note)
    local opaque = partition(all, function(variable) return variable.is_opaque end)
    if opaque[1] then
      note("took %s, as the objects %s cannot be read", fault.quote(chosen.name), listing(opaque))
    end
    local labels = partition(all, function(variable) return not variable.read and LABELS[variable.name] end)
    if labels[1] then
      note("the labels in %s cannot be read: the rows must list the basis counting up", listing(labels))
    end
    return read_described(numeric, chosen, note)
  end
  ---@type fun(variable: Variable): boolean
  local function is_named(variable)
    return variable.name ~= "" and (variable.name == wanted or "/" .. variable.name == wanted)
  end
  local named = partition(all, function(variable) return variable.read and is_named(variable) end)
  named = named[1] and named or partition(joined, is_named)
  named = named[1] and named or partition(all, is_named)
  if #named == 1 then
    return named[1].read and read_described(numeric, named[1], note)
      or fault.raise("the variable %s is not an array of numbers", fault.quote(wanted))
  elseif #all == 1 and all[1].name == "" then
    fault.raise("the file holds no variable %s: its one array has no name", fault.quote(wanted))
  end
  fault.raise("the file holds %s variable %s: it has %s", #named == 0 and "no" or "more than one", fault.quote(wanted),
    listing(joined))
end

return variables
