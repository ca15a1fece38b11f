-- Methods that read a matrix as a quantum state: a ket or a density matrix.
local check = require "qroof.check"
local native = require "qroof.native.matrix"

local operations = native.operations

local methods = { pauli_spectrum = operations.pauli_spectrum }

---@param state Matrix
---@param what string
---@return boolean
local function is_ket(state, what)
  if state.columns ~= 1 and not native.is_hermitian(state) then
    check.fail("%s needs a ket or a Hermitian matrix, but this %dx%d one is neither", what, state.rows, state.columns)
  end
  return state.columns == 1
end

---@param ket Matrix
---@return Matrix
function methods.projector(ket)
  return operations.gram(check.that(ket.columns == 1, "the state of :projector()", "a ket", ket))
end

---@param state Matrix
---@param operator Matrix
---@return Matrix|number
function methods.expect(state, operator)
  local levels = state.rows
  if check.matrix(operator, "the operator of :expect").rows ~= levels or operator.columns ~= levels then
    check.that(false, "the operator of :expect", ("%dx%d to match the state"):format(levels, levels), operator)
  end
  local mean = operations.sum(state:conj():hadamard(is_ket(state, ":expect") and operator * state or operator))
  return native.is_always_hermitian(operator) and operations.real(mean) or mean
end

---@param state Matrix
---@return Matrix|number
function methods.purity(state)
  local square = operations.norm_squared(state)
  return is_ket(state, ":purity()") and #state > 1 and square * square or square
end

---@param state Matrix
---@return Matrix|number
function methods.entropy(state)
  local pure = is_ket(state, ":entropy()") and #state > 1
  local spectrum = pure and operations.norm_squared(state) or operations.eigenvalues(state)
  local entropy = 0 - operations.sum(operations.xlogx(spectrum))
  if type(entropy) == "number" and entropy ~= entropy then
    check.fail(":entropy() needs a positive matrix, but this one has the eigenvalue %.3g", operations.min(spectrum))
  end
  return entropy
end

return methods
