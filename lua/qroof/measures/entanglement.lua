-- Entanglement. Unless a measure says otherwise, it is a function of the Schmidt weights w across the cut.
local bounds = require "qroof.bounds"
local check = require "qroof.check"
local dims = require "qroof.matrix.dims"
local q = require "qroof"

---@param options table
---@param levels integer[]
local function check_cut(options, levels)
  options.cut = dims.bipartition(options.cut, levels)
end

---@param _ integer[]
---@param options table
---@return integer[]
local function the_cut(_, options)
  return options.cut
end

--- Σ x_i x_j over i < j. With no subtraction it stays accurate near product states, where a root magnifies errors.
---@param x Matrix
---@return Matrix|number
local function pair_sum(x)
  local sum, earlier = 0, x[1]
  for j = 2, #x do
    sum, earlier = sum + earlier * x[j], earlier + x[j]
  end
  return sum
end

-- Above this order the powers of the weights could all underflow, so the largest is taken out first.
local HIGH_ORDER = 50
-- This near to order 1 the formula cancels, and interpolation is the more accurate.
local NEAR_ONE = 1e-5

---@param weights Matrix largest first
---@param alpha number
---@return Matrix|number
local function renyi_entropy(weights, alpha)
  if alpha == 1 then
    return -q.xlogx(weights):sum()
  elseif math.abs(alpha - 1) < NEAR_ONE / 2 then
    local step = alpha > 1 and NEAR_ONE or -NEAR_ONE
    local share = (alpha - 1) / step
    return (1 - share) * renyi_entropy(weights, 1) + share * renyi_entropy(weights, 1 + step)
  elseif alpha == math.huge then
    return -q.log(weights[1])
  elseif alpha > HIGH_ORDER then
    return (alpha * q.log(weights[1]) + q.log(q.pow(weights / weights[1], alpha):sum())) / (1 - alpha)
  end
  return q.log(q.pow(weights, alpha):sum()) / (1 - alpha)
end

return {
  q.measure {
    name = "entanglement_of_formation",
    description = "the entropy of the Schmidt weights across the cut",
    defaults = { cut = { 1 } },
    unit = "nats",
    minimum = 0,
    prepare = check_cut,
    pure = function(psi, options)
      return -q.xlogx(psi:schmidt_weights(options.cut)):sum()
    end,
    concave_in = the_cut,
    lower_bound = bounds.entanglement_of_formation,
  },

  q.measure {
    name = "linear_entropy",
    description = "one minus the purity of one side of the cut",
    defaults = { cut = { 1 } },
    minimum = 0,
    prepare = check_cut,
    pure = function(psi, options)
      return 1 - psi:reduce(options.cut):purity()
    end,
    concave_in = the_cut,
    lower_bound = bounds.linear_entropy,
  },

  q.measure {
    name = "concurrence",
    description = "the square root of twice the linear entropy",
    defaults = { cut = { 1 } },
    minimum = 0,
    prepare = check_cut,
    pure = function(psi, options)
      return 2 * q.sqrt(pair_sum(psi:schmidt_weights(options.cut)))
    end,
    concave_in = the_cut,
    lower_bound = bounds.concurrence,
  },

  q.measure {
    name = "negativity",
    description = "the convex-roof extended negativity across the cut",
    defaults = { cut = { 1 } },
    minimum = 0,
    prepare = check_cut,
    pure = function(psi, options)
      return pair_sum(q.sqrt(psi:schmidt_weights(options.cut)))
    end,
    concave_in = the_cut,
    lower_bound = bounds.negativity,
  },

  q.measure {
    name = "renyi_entanglement",
    description = "the Renyi entropy of the Schmidt weights across the cut",
    defaults = { cut = { 1 }, alpha = 2 },
    unit = "nats",
    minimum = 0,
    prepare = function(options, levels)
      check_cut(options, levels)
      options.alpha = options.alpha == math.huge and math.huge or check.number(options.alpha, "alpha")
      check.that(options.alpha > 0, "alpha", "positive", options.alpha)
    end,
    pure = function(psi, options)
      return renyi_entropy(psi:schmidt_weights(options.cut), options.alpha)
    end,
    -- Of a qubit, though not of more levels, it is concave up to the order 2.
    concave_in = function(_, options)
      return options.alpha <= 2 and options.cut or nil
    end,
  },

  -- For two parties the best overlap is the largest Schmidt weight. Each further party adds an inner vector.
  q.measure {
    name = "geometric_entanglement",
    description = "one minus the largest squared overlap with a product of all subsystems",
    minimum = 0,
    dims = dims.divided,
    inner = function(levels)
      return table.move(levels, 1, #levels > 2 and #levels - 1 or 0, 1, {})
    end,
    pure = function(psi, _, term)
      if #term.inner == 0 then
        return 1 - psi:schmidt_weights { 1 }[1]
      end
      for _, factor in ipairs(term.inner) do
        psi = factor:dagger() * psi:reshape(#factor, #psi // #factor)
      end
      return 1 - psi:norm() ^ 2
    end,
    concave_in = function(levels)
      return #levels == 2 and { 1 } or nil
    end,
  },

  q.measure {
    name = "three_tangle",
    description = "four times the modulus of Cayley's hyperdeterminant, for three qubits",
    minimum = 0,
    dims = function(levels)
      local text = dims.text(levels)
      if text ~= "{8}" and text ~= "{2, 2, 2}" then
        check.fail("three_tangle needs three qubits, dims {2, 2, 2}, but the state has dims %s", text)
      end
      return { 2, 2, 2 }
    end,
    pure = function(psi)
      local halves = psi:reshape(2, 4)
      return 4 * q.abs((halves * q.kron(q.pauli.y, q.pauli.y) * halves:transpose()):det())
    end,
  },
}
