-- Functions of a whole matrix, as opposed to q.exp, q.log and q.sqrt of each element.
local algebra = require "qroof.matrix.algebra"
local arguments = require "qroof.arguments"
local check = require "qroof.check"
local construct = require "qroof.matrix.construct"
local elementwise = require "qroof.matrix.elementwise"
local native = require "qroof.native.matrix"

local functions = {}

-- For a norm of at most one, the first term left out is below 1 / 19! = 8e-18.
local TAYLOR_TERMS = 18
-- Relative to the largest eigenvalue, smaller ones than this are lost in rounding.
local ROUNDING = 1e-15

---@param vectors Matrix
---@param values Matrix|number
---@return Matrix
local function from_spectrum(vectors, values)
  return vectors * (native.is_matrix(values) and construct.diag(values) or values) * vectors:dagger()
end

--- exp(m) = exp(m / 2^s)^(2^s), with the inner one by Taylor's series.
---@param m Matrix
---@return Matrix
local function scaled_and_squared(m)
  local halvings = math.ceil(math.log(math.max(1, check.number(m:norm(), "the norm of the matrix")), 2))
  local identity, small = construct.eye(m.rows), m / 2 ^ halvings
  local sum = identity
  for order = TAYLOR_TERMS, 1, -1 do
    sum = identity + small * sum / order
  end
  for _ = 1, halvings do
    sum = sum * sum
  end
  return sum
end

--- Hermitian and anti-Hermitian matrices go by their spectra, so an evolution stays unitary however long it is.
---@param m Matrix
---@return Matrix
local function exponential(m)
  for _, unit in ipairs { 1, construct.i } do
    local generator = m / unit
    if native.is_matrix(generator) and native.hermitian_defect(generator) <= ROUNDING * m:norm() then
      local values, vectors = native.eigen(generator)
      return from_spectrum(vectors, elementwise.exp(unit * values))
    end
  end
  return scaled_and_squared(m)
end

---@param m Matrix
---@return Matrix
function functions.matrix_exp(m)
  local result = exponential(algebra.square(check.plain_matrix(m, "the argument of q.matrix_exp"), "q.matrix_exp"))
  if native.is_matrix(result) and not native.is_finite(result) then
    check.fail "q.matrix_exp overflows: the matrix has an eigenvalue with too large a real part"
  end
  return result
end

---@param m Matrix positive definite
---@return Matrix
function functions.matrix_log(m)
  if native.is_traced(m) then
    return native.operations.matrix_log(m)
  end
  local vectors, values = arguments.hermitian(m, "the argument of q.matrix_log"):eigenvectors()
  if values[#values] <= ROUNDING * values[1] or values[1] <= 0 then
    check.fail("q.matrix_log needs a positive definite matrix, but its eigenvalues run from %.3g to %.3g",
      values[#values], values[1])
  end
  return from_spectrum(vectors, elementwise.log(values))
end

---@param m Matrix positive semidefinite
---@return Matrix
function functions.matrix_sqrt(m)
  if native.is_traced(m) then
    return m ^ 0.5
  end
  local vectors, values = arguments.hermitian(m, "the argument of q.matrix_sqrt"):eigenvectors()
  local noise, roots = ROUNDING * math.abs(values[1]), {}
  if values[#values] < -1e3 * noise then
    check.fail("q.matrix_sqrt needs a positive matrix, but this one has the eigenvalue %.3g", values[#values])
  end
  -- The root of rounding noise would be 1e-8.
  for index = 1, #values do
    roots[index] = values[index] > noise and math.sqrt(values[index]) or 0
  end
  return from_spectrum(vectors, construct.ket(roots))
end

return functions
