-- States made from other states.
local arguments = require "qroof.arguments"
local check = require "qroof.check"
local families = require "qroof.states.families"
local native = require "qroof.native.matrix"

local mixtures = {}

local WEIGHT_SLACK = 1e-6

---@param weights number[]
---@param states Matrix[] kets or density matrices
---@param options {repair: boolean?}?
---@return Matrix
function mixtures.mixture(weights, states, options)
  check.that(type(weights) == "table" and #weights > 0, "the weights", "a list of probabilities", weights)
  check.that(type(states) == "table", "the states", "a list of kets or density matrices", states)
  if #weights ~= #states then
    check.fail("a mixture needs one weight for each state, but got %d for %d", #weights, #states)
  end
  local sum, total = nil, 0
  for index = 1, #states do
    local weight = arguments.within(weights[index], "weight " .. index, 0, 1)
    local term = weight * arguments.density(states[index], arguments.repair(options, "q.states.mixture"))
    if sum and sum.rows ~= term.rows then
      check.fail("state %d of the mixture has %d levels, but state 1 has %d", index, term.rows, sum.rows)
    end
    sum, total = sum and sum + term or term, total + weight
  end
  if math.abs(total - 1) > WEIGHT_SLACK then
    check.fail("the weights of a mixture must sum to 1, but sum to %.9g", total)
  end
  return sum / total
end

---@param state Matrix
---@param noise number the weight of the maximally mixed state
---@param options {repair: boolean?}?
---@return Matrix
function mixtures.with_white_noise(state, noise, options)
  local rho = arguments.density(state, arguments.repair(options, "q.states.with_white_noise"))
  noise = arguments.within(noise, "the noise", 0, 1)
  return (1 - noise) * rho + noise * families.maximally_mixed(rho.dims)
end

--- Σ √λ_k |v_k⟩|k⟩, heaviest first. The new last subsystem has as many levels as the state has rank, and two at least.
---@param state Matrix
---@param options {repair: boolean?}?
---@return Matrix
function mixtures.purification(state, options)
  check.plain_matrix(state, "the state")
  local factor = arguments.factor(state, arguments.repair(options, "q.states.purification"))
  local levels = { table.unpack(factor.row_dims) }
  factor = factor.columns > 1 and factor or factor * native.from_list(1, 2, { 1 })
  levels[#levels + 1] = factor.columns
  return factor:reshape(#factor, 1):with_dims(levels)
end

return mixtures
