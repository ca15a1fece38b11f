-- q.measures: the built-in measures, written in the language that users write their own in.
local check = require "qroof.check"
local dims = require "qroof.matrix.dims"
local elementwise = require "qroof.matrix.elementwise"

local measures = {}

--- Lets users' formulas call a measure's `pure` with a ket alone. Options take their defaults, and with no constant
--- given the best is taken.
---@param measure Measure
---@return fun(psi: Matrix, given: table?, term: Term?): Matrix|number
local function with_defaults(measure)
  local pure = measure.pure
  return function(psi, given, term)
    local options = {}
    for name, default in pairs(measure.defaults) do
      options[name] = given and given[name] or default
    end
    for _, name in ipairs(measure.required) do
      options[name] = given and given[name] or check.fail("%s.pure needs the option %s", measure.name, name)
    end
    term = term and term.inner and term or { inner = {}, constant = term and term.constant }
    local inner = measure.inner and measure.inner(psi.dims)
    if inner and #inner ~= #term.inner then
      check.fail("%s.pure is minimised over inner vectors; give your measure inner = %s, and pass its term on",
        measure.name, dims.text(inner))
    elseif term.constant or not measure.constants then
      return pure(psi, options, term)
    end
    local best = math.huge
    for _, constant in ipairs(measure.constants(psi.dims)) do
      best = elementwise.min(best, pure(psi, options, { constant = constant }))
    end
    return best
  end
end

for _, family in ipairs { "entanglement", "coherence", "magic", "information" } do
  for _, measure in ipairs(require("qroof.measures." .. family)) do
    measure.pure, measure.built_in = with_defaults(measure), true
    measures[measure.name] = measure
  end
end

return check.library("q.measures", measures)
