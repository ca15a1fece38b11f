-- How close two states are, the nearest state, and the partial-transpose test.
local arguments = require "qroof.states.arguments"
local check = require "qroof.check"
local dims = require "qroof.matrix.dims"
local native = require "qroof.native.matrix"
local q = require "qroof"
local states = require "qroof.state"

local comparisons = {}

local PPT_TOLERANCE = 1e-12

---@param a Matrix
---@param b Matrix
---@param owner string
---@return Matrix a
---@return Matrix b
local function of_one_size(a, b, owner)
  if a.rows ~= b.rows then
    check.fail("%s needs two states of one size, but they have %d and %d levels", owner, a.rows, b.rows)
  end
  return a, b
end

--- Rounding must not carry a plain value past one, where 1 - F has no root.
---@param value Matrix|number
---@return Matrix|number
local function at_most_one(value)
  return native.is_traced(value) and value or math.min(value, 1.0)
end

--- ‖√ρ √σ‖₁², from factors of the states: their ranks are cut, so no root is taken of rounding noise.
---@param rho Matrix
---@param sigma Matrix
---@param options {repair: boolean?}?
---@return Matrix|number
function comparisons.fidelity(rho, sigma, options)
  local repair = arguments.repair(options, "q.fidelity")
  local a, b = of_one_size(arguments.factor(rho, repair), arguments.factor(sigma, repair), "q.fidelity")
  local overlaps = a:dagger() * b
  if a.columns == 1 or b.columns == 1 then
    return at_most_one(native.operations.norm_squared(overlaps))
  end
  return at_most_one(overlaps:singular_values():sum() ^ 2)
end

---@param rho Matrix
---@param sigma Matrix
---@param options {repair: boolean?}?
---@return Matrix|number
function comparisons.trace_distance(rho, sigma, options)
  local repair = arguments.repair(options, "q.trace_distance")
  local a, b = of_one_size(arguments.density(rho, repair), arguments.density(sigma, repair), "q.trace_distance")
  local difference = a - b
  return at_most_one(q.abs((difference + difference:dagger()):eigenvalues()):sum() / 4)
end

---@param state Matrix
---@param options {cut: integer[]?, dims: integer[]?, tolerance: number?, repair: boolean?}?
---@return boolean positive
---@return number least the least eigenvalue of the partial transpose
function comparisons.is_ppt(state, options)
  options = check.options(options, { "cut", "dims", "tolerance", "repair" }, "q.is_ppt")
  local rho = arguments.density(check.plain_matrix(state, "the state"), options.repair)
  local side, _, levels = dims.bipartition(options.cut, options.dims and dims.check(options.dims, rho.rows) or rho.dims)
  local least = rho:with_dims(levels):partial_transpose(side):eigenvalues():min()
  return least >= -check.number(options.tolerance or PPT_TOLERANCE, "tolerance", 0), least
end

comparisons.nearest_state = states.nearest

return comparisons
