-- Unitaries and observables.
local arguments = require "qroof.arguments"
local axes = require "qroof.matrix.axes"
local check = require "qroof.check"
local construct = require "qroof.matrix.construct"
local dims = require "qroof.matrix.dims"
local native = require "qroof.native.matrix"

local i, kron, pauli = construct.i, construct.kron, construct.pauli

local operators = {}

local UNITARY_STREAM = 0x756e6974
local AXES = { "x", "y", "z" }
local LETTERS = { I = construct.eye(2), X = pauli.x, Y = pauli.y, Z = pauli.z }

--- The polar factor of a Gaussian matrix has Haar's distribution, since the Gaussian one is unitarily invariant.
---@param space integer|integer[]
---@param options {seed: integer?}?
---@return Matrix
function operators.random_unitary(space, options)
  options = check.options(options, { "seed" }, "q.random_unitary")
  local levels, size = arguments.space(space)
  return native.polar(native.gaussian(size, size, arguments.seed(options.seed), UNITARY_STREAM)):with_dims(levels)
end

---@param letters string such as "XIZ"
---@return Matrix
function operators.pauli_string(letters)
  local valid = type(letters) == "string" and letters:find "^[IXYZixyz]+$"
  check.that(valid, "a Pauli string", "made of the letters I, X, Y and Z", letters)
  local factors = {}
  for place in ipairs((arguments.copies(#letters, 2))) do
    factors[place] = LETTERS[letters:sub(place, place):upper()]
  end
  return kron(table.unpack(factors))
end

--- Half the sum of one Pauli matrix over all qubits.
---@param count integer
---@param axis "x"|"y"|"z"
---@return Matrix
function operators.collective_spin(count, axis)
  local qubits = arguments.copies(count, 2)
  local spin = pauli[check.choice(axis, "the axis", AXES)] / 2
  local sum = spin
  for _ = 2, #qubits do
    sum = kron(sum, LETTERS.I) + kron(construct.eye(sum.rows), spin)
  end
  return sum
end

--- An operator on some subsystems, in the order in which they are listed, and the identity on the others.
---@param operator Matrix
---@param subsystems integer[]|integer
---@param space integer[]
---@return Matrix
function operators.embed(operator, subsystems, space)
  local levels, size = arguments.space(check.that(type(space) == "table", "dims", "a list such as {2, 2, 2}", space))
  local chosen, others = dims.subsystems(subsystems, #levels, "q.embed")
  local arranged, order = {}, {}
  for place, subsystem in ipairs(table.move(others, 1, #others, #chosen + 1, { table.unpack(chosen) })) do
    arranged[place], order[subsystem] = levels[subsystem], place
  end
  local own, given = { table.unpack(arranged, 1, #chosen) }, check.matrix(operator, "the operator").row_dims
  local is_reordered = #given > 1 and #given == #own and dims.text(given) ~= dims.text(own)
  if operator.rows ~= axes.size(own) or operator.columns ~= operator.rows or is_reordered then
    check.fail("the subsystems %s have dims %s, but the operator is %dx%d with dims %s", dims.subsystems_text(chosen),
      dims.text(own), operator.rows, operator.columns, dims.text(given))
  end
  local whole = kron(operator, construct.eye(size // operator.rows)):with_dims(arranged)
  return #levels > 1 and whole:permute(order) or whole
end

--- The matrix with the given function of 1, 2, ... just above its diagonal.
---@param size integer
---@param element fun(index: integer): number
---@return Matrix
local function above_diagonal(size, element)
  local entries = {}
  for index = 1, size - 1 do
    entries[(index - 1) * (size + 1) + 2] = element(index)
  end
  return native.from_list(size, size, entries)
end

--- Level k has m = j + 1 - k, so that a spin of 1/2 is half a Pauli matrix.
---@param j number
---@param axis "x"|"y"|"z"|"+"|"-"
---@return Matrix
function operators.spin(j, axis)
  local size = arguments.spin_levels(j)
  if check.choice(axis, "the axis", { "x", "y", "z", "+", "-" }) == "z" then
    local heights = {}
    for level = 1, size do
      heights[level] = (size + 1) / 2 - level
    end
    return construct.diag(heights)
  end
  local raising = above_diagonal(size, function(index)
    return math.sqrt(index * (size - index))
  end)
  local shares = ({ x = { 0.5, 0.5 }, y = { -i / 2, i / 2 }, ["+"] = { 1, 0 }, ["-"] = { 0, 1 } })[axis]
  return shares[1] * raising + shares[2] * raising:transpose()
end

---@param levels integer the photon numbers are 0 to levels - 1
---@return Matrix
function operators.annihilation(levels)
  return above_diagonal(arguments.levels(levels), math.sqrt)
end

---@param levels integer
---@return Matrix
function operators.creation(levels)
  return operators.annihilation(levels):transpose()
end

--- X^shift Z^turn, where X steps through the levels and Z gives each its root of unity.
---@param levels integer
---@param shift integer
---@param turn integer
---@return Matrix
function operators.weyl(levels, shift, turn)
  local size, entries = arguments.levels(levels), {}
  shift, turn = check.integer(shift, "the power of X") % size, check.integer(turn, "the power of Z") % size
  for level = 0, size - 1 do
    entries[(level + shift) % size * size + level + 1] = arguments.root_of_unity(turn * level, size)
  end
  return native.from_list(size, size, entries)
end

local gates = {
  hadamard = (pauli.x + pauli.z) / math.sqrt(2),
  s = construct.diag { 1, i },
  t = construct.diag { 1, (1 + i) / math.sqrt(2) },
  swap = construct.matrix({ { 1, 0, 0, 0 }, { 0, 0, 1, 0 }, { 0, 1, 0, 0 }, { 0, 0, 0, 1 } }):with_dims { 2, 2 },
}

--- The control is a new first qubit.
---@param gate Matrix
---@return Matrix
function gates.controlled(gate)
  check.that(check.matrix(gate, "the gate").rows == gate.columns, "the gate", "square", gate)
  return kron(construct.diag { 1, 0 }, construct.eye(gate.rows)) + kron(construct.diag { 0, 1 }, gate)
end

--- exp(-i angle σ / 2).
---@param axis "x"|"y"|"z"
---@param angle number
---@return Matrix
function gates.rotation(axis, angle)
  local generator, half = pauli[check.choice(axis, "the axis", AXES)], check.number(angle, "the angle") / 2
  return math.cos(half) * LETTERS.I - math.sin(half) * i * generator
end

gates.cnot = gates.controlled(pauli.x)
gates.cz = gates.controlled(pauli.z)
gates.toffoli = gates.controlled(gates.cnot)

operators.gates = check.library("q.gates", gates)

return operators
