-- q.channels
local arguments = require "qroof.states.arguments"
local channel = require "qroof.channels.channel"
local check = require "qroof.check"
local dims = require "qroof.matrix.dims"
local native = require "qroof.native.matrix"
local q = require "qroof"

local channels = { from_kraus = channel.of }

-- The Kraus operators of the noise below hold up to the fourth power of this many elements.
local MOST_LEVELS = 64

---@param choi Matrix Σ |i⟩⟨j| ⊗ N(|i⟩⟨j|), whose trace is the number of input levels
---@param options {dims: integer[]?}?
---@return Channel
function channels.from_choi(choi, options)
  options = check.options(options, { "dims" }, "q.channels.from_choi")
  if type(choi) == "table" and choi.kraus then -- the Choi objects of QuTiP and Qiskit arrive as channels
    return channel.of(choi)
  end
  check.that(check.plain_matrix(choi, "the Choi matrix").rows == choi.columns, "the Choi matrix", "square", choi)
  local trace = q.real(choi:trace())
  local inputs = math.floor(trace + 0.5)
  local levels = options.dims and dims.check(options.dims, choi.rows) or #choi.dims == 2 and choi.dims
  if not levels and inputs >= 2 and choi.rows % inputs == 0 then
    levels = { inputs, choi.rows // inputs }
  end
  if not levels or levels[1] ~= inputs then
    check.fail("a Choi matrix has the input first, and the number of input levels as its trace, but this one has "
      .. "dims %s and trace %.7g", dims.text(levels or choi.dims), trace)
  end
  check.that(#levels == 2, "dims", "the input's and the output's levels, such as {2, 3}", dims.text(levels))
  return channel.from_choi(choi, { levels[1] }, { levels[2] })
end

--- |row⟩⟨column|.
---@param rows integer
---@param columns integer
---@param row integer
---@param column integer
---@return Matrix
local function transition(rows, columns, row, column)
  return native.from_list(rows, columns, { [(row - 1) * columns + column] = 1 })
end

--- X^shift Z^turn, where X steps through the levels and Z gives each its root of unity.
---@param size integer
---@param shift integer
---@param turn integer
---@return Matrix
local function weyl(size, shift, turn)
  local entries = {}
  for level = 0, size - 1 do
    local step = turn * level % size
    local phase = 2 * step == size and -1 or q.exp(q.i * (2 * math.pi * step / size))
    entries[(level + shift) % size * size + level + 1] = phase
  end
  return native.from_list(size, size, entries)
end

--- Keeps the state with weight 1 - p, and otherwise applies one of the first `count` Weyl operators at random.
---@param p any
---@param levels integer[]
---@param size integer
---@param count integer
---@return Channel
local function weyl_noise(p, levels, size, count)
  local share, kraus = arguments.within(p, "p", 0, count / (count - 1)) / count, {}
  for index = 0, count - 1 do
    local weight = index == 0 and math.max(0, 1 - share * (count - 1)) or share
    kraus[index + 1] = math.sqrt(weight) * weyl(size, index // size, index % size):with_dims(levels)
  end
  return channel.from_kraus(kraus)
end

--- (1 - p) ρ + p I / d.
---@param p number
---@param space integer|integer[]|nil a qubit if absent
---@return Channel
function channels.depolarizing(p, space)
  local levels, size = arguments.space(space or 2, MOST_LEVELS)
  return weyl_noise(p, levels, size, size * size)
end

--- (1 - p) ρ + p diag(ρ).
---@param p number
---@param space integer|integer[]|nil a qubit if absent
---@return Channel
function channels.dephasing(p, space)
  local levels, size = arguments.space(space or 2, MOST_LEVELS)
  return weyl_noise(p, levels, size, size)
end

---@param gamma number the probability that |1⟩ decays to |0⟩
---@return Channel
function channels.amplitude_damping(gamma)
  gamma = arguments.within(gamma, "gamma", 0, 1)
  return channel.from_kraus { q.diag { 1, math.sqrt(1 - gamma) }, math.sqrt(gamma) * transition(2, 2, 1, 2) }
end

--- With probability p, replaces the state by one more level.
---@param p number
---@param space integer|integer[]|nil a qubit if absent
---@return Channel
function channels.erasure(p, space)
  p = arguments.within(p, "p", 0, 1)
  local _, size = arguments.space(space or 2, MOST_LEVELS)
  local kraus = { 0 }
  for level = 1, size do
    kraus[1] = kraus[1] + math.sqrt(1 - p) * transition(size + 1, size, level, level)
    kraus[level + 1] = math.sqrt(p) * transition(size + 1, size, size + 1, level)
  end
  return channel.from_kraus(kraus)
end

--- Every pair of Kraus operators, combined. More than the Choi matrix has rows are brought down to its rank.
---@param a Channel
---@param b Channel
---@param combine fun(a: Matrix, b: Matrix): Matrix
---@return Channel
local function paired(a, b, combine)
  local kraus = {}
  for _, left in ipairs(a.kraus) do
    for _, right in ipairs(b.kraus) do
      kraus[#kraus + 1] = combine(left, right)
    end
  end
  local joint = channel.from_kraus(kraus)
  return #joint.kraus > #kraus[1] and channel.from_choi(joint:choi(), joint.input_dims, joint.output_dims) or joint
end

---@param combine fun(a: Matrix, b: Matrix): Matrix
---@return fun(...: Channel): Channel
local function folded(combine)
  return function(first, ...)
    local joint = channel.of(first)
    for index = 1, select("#", ...) do
      joint = paired(joint, channel.of((select(index, ...))), combine)
    end
    return joint
  end
end

channels.tensor = folded(q.kron)

-- As with matrices and functions, the last one acts first.
channels.compose = folded(function(later, earlier)
  if later.columns ~= earlier.rows then
    check.fail("cannot compose these channels: one puts out %d levels, and the one to its left takes %d", earlier.rows,
      later.columns)
  end
  return later * earlier
end)

return check.library("q.channels", channels)
