-- The options of a call: those of the search, which every measure takes, and the measure's own.
local check = require "qroof.check"
local defaults = require "qroof.defaults"
local dims = require "qroof.matrix.dims"
local native = require "qroof.native.matrix"
local search = require "qroof.native.roof"

local options = {}

local TOLERANCE = 1e-14
local PAPER_RESTARTS = 3
-- These change how long a call takes and what it shows, but not its value.
local INCIDENTAL = { threads = true, progress = true }
local MOST_NESTING = 16
local USUAL_WIDTH = 1e-6
-- These came after measures could have options of their own by any other name, so those keep their meaning.
local YIELDING = { prove = true, symmetry = true }

---@param value any
---@param name string
---@return boolean
local function boolean(value, name)
  return check.that(type(value) == "boolean", name, "true or false", value)
end

---@param least integer?
---@param most integer?
---@return fun(value: any, name: string): integer
local function integer(least, most)
  return function(value, name)
    return check.integer(value, name, least, most)
  end
end

---@param ... string
---@return fun(value: any, name: string): string
local function choice(...)
  local choices = { ... }
  return function(value, name)
    return check.choice(value, name, choices)
  end
end

-- Each returns the value to use, or raises.
local CHECKS = {
  seed = integer(),
  terms = integer(1, search.most_terms),
  restarts = integer(1, search.most_restarts),
  threads = integer(1, 1 << 20),
  method = choice("default", "paper"),
  trivialization = choice("polar", "exponential", "euler"),
  refine = boolean,
  repair = boolean,
  lower_bound = boolean,
  prove = function(value, name)
    if type(value) == "boolean" then
      return value and USUAL_WIDTH
    end
    local valid = type(value) == "number" and value > 0 and value < math.huge
    return check.that(valid, name, "a positive width such as 1e-6, true or false", value)
  end,
  symmetry = function(value, name)
    if value == "auto" or type(value) == "boolean" then
      return value and "auto"
    end
    local list = native.is_matrix(value) and { value } or value
    check.that(type(list) == "table" and list[1], name, '"auto" or a list of unitaries', value)
    for _, unitary in ipairs(list) do
      check.plain_matrix(unitary, "each symmetry")
    end
    return list
  end,
  dims = function(value)
    return dims.check(value)
  end,
  tolerance = function(value, name)
    return check.number(value, name, 0, 1)
  end,
  time_limit = function(value, name)
    return value == math.huge and value or check.number(value, name, 0)
  end,
  progress = function(value, name)
    return check.that(type(value) == "function" or type(value) == "boolean", name, "a function, true or false", value)
  end,
  start = function(value, name)
    local valid = type(value) == "table" and type(value.weights) == "table" and type(value.states) == "table"
    return check.that(valid and #value.states > 0 and #value.states == #value.weights, name, "an earlier result", value)
  end,
}

options.checks = CHECKS

---@param measure Measure
---@return table<string, true> names of the measure's own options
function options.own(measure)
  local names = { base = measure.unit == "nats" or nil }
  for name in pairs(measure.defaults) do
    names[name] = true
  end
  for _, list in ipairs { measure.required, measure.optional } do
    for _, name in ipairs(list) do
      names[name] = true
    end
  end
  return names
end

--- All the options that a measure takes, its own first.
---@param measure Measure
---@return string[]
function options.names(measure)
  local own = options.own(measure)
  local names = check.names(own)
  for _, name in ipairs(check.names(CHECKS)) do
    names[#names + 1] = not own[name] and name or nil
  end
  return names
end

---@param measure Measure
function options.check_names(measure)
  for name in pairs(options.own(measure)) do
    check.that(type(name) == "string", "the name of a measure's option", "a string", name)
    if CHECKS[name] and not YIELDING[name] then
      check.fail("every measure has the option '%s' already; choose another name", name)
    end
  end
end

---@param measure Measure
---@param name any
---@param own table<string, true>
local function refuse_unknown(measure, name, own)
  if name == "base" then
    check.fail('%s has no option base: only a measure with unit = "nats" is logarithmic', measure.name)
  end
  for known in pairs(CHECKS) do
    own[known] = true
  end
  check.options({ [name] = true }, own, measure.name)
end

---@param measure Measure
---@param settings table
local function check_together(measure, settings)
  for _, name in ipairs(measure.required) do
    if settings[name] == nil then
      check.fail("%s needs the option %s (--%s)", measure.name, name, (name:gsub("_", "-")))
    end
  end
  if settings.trivialization and settings.method ~= "paper" then
    check.fail 'trivialization belongs to the published algorithm; add method = "paper" (--method paper)'
  elseif settings.method == "paper" and (settings.start or settings.refine) then
    check.fail 'method = "paper" starts at random and does not refine; leave out start and refine'
  elseif options.symmetry(measure, settings)
    and (settings.method == "paper" or settings.terms or settings.refine == false) then
    check.fail "symmetry has a search of its own; leave out method, terms and refine"
  elseif settings.lower_bound and not measure.lower_bound then
    check.fail("%s has no proven lower bound; a measure supplies one in its field lower_bound", measure.name)
  elseif measure.unit == "nats" and settings.base then
    settings.base = check.number(settings.base, "base")
    check.that(settings.base > 1, "base", "greater than 1", settings.base)
  end
end

--- The defaults that depend on the method.
---@param settings table
local function complete(settings)
  local paper = settings.method == "paper"
  settings.restarts = settings.restarts or paper and PAPER_RESTARTS or 1
  settings.tolerance = settings.tolerance or TOLERANCE
  if paper then
    settings.trivialization = settings.trivialization or "polar"
  else
    settings.refine = settings.refine ~= false
  end
end

--- All the options in one new table, checked and with their defaults.
---@param measure Measure
---@param given table?
---@return table
function options.resolve(measure, given)
  check.that(given == nil or type(given) == "table", "the options", "a table", given)
  local own = options.own(measure)
  local settings = {
    method = "default",
    seed = defaults.seed,
    threads = defaults.threads,
    progress = defaults.progress,
  }
  for name, value in pairs(measure.defaults) do
    settings[name] = value
  end
  for name, value in pairs(given or {}) do
    if own[name] then
      settings[name] = value
    elseif CHECKS[name] then
      settings[name] = CHECKS[name](value, name)
    else
      refuse_unknown(measure, name, own)
    end
  end
  check_together(measure, settings)
  complete(settings)
  return settings
end

--- The width that the call asks to have proven, if any.
---@param measure Measure
---@param settings table
---@return number?
function options.width(measure, settings)
  return settings.prove and not options.own(measure).prove and settings.prove or nil
end

--- The symmetry that the call asks to have used, if any.
---@param measure Measure
---@param settings table
---@return "auto"|Matrix[]|nil
function options.symmetry(measure, settings)
  return settings.symmetry and not options.own(measure).symmetry and settings.symmetry or nil
end

--- Copies plain tables, and shares all else.
---@param value any
---@param copies table<table, table> those made so far
---@param depth integer
---@return any
local function copy_of(value, copies, depth)
  if type(value) ~= "table" or getmetatable(value) or depth > MOST_NESTING then
    return value
  elseif not copies[value] then
    local copy = {}
    copies[value] = copy
    for key, member in next, value do
      copy[key] = copy_of(member, copies, depth + 1)
    end
  end
  return copies[value]
end

--- The options that decide the value, as a result keeps them. Given to the measure again, they repeat the call.
---@param settings table
---@return table
function options.record(settings)
  local record, copies, start = {}, {}, settings.start
  for name, value in pairs(settings) do
    if not INCIDENTAL[name] then
      record[name] = type(value) == "table" and name ~= "start" and copy_of(value, copies, 1) or value
    end
  end
  record.start = start and copy_of({ weights = start.weights, states = start.states, inner = start.inner }, copies, 1)
  return record
end

--- Adds what the measure chose for the optional options that were left out. A built-in measure's are given in full.
---@param record table
---@param measure Measure
---@param settings table
function options.record_completed(record, measure, settings)
  for _, name in ipairs(measure.optional or {}) do
    if record[name] == nil or measure.built_in then
      record[name] = copy_of(settings[name], {}, 1)
    end
  end
end

return options
