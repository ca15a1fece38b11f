-- The state of greatest likelihood, and how well it fits.
local construct = require "qroof.matrix.construct"
local counts = require "qroof.native.counts"
local native = require "qroof.native.matrix"

local operations = native.operations

local likelihood = {}

-- Keeps 0 / 0 and ln 0 out of the outcomes that never came.
local TINY = 1e-100
local BISECTIONS = 8

---@param operator Matrix positive definite
---@return Matrix
local function inverse_root(operator)
  local vectors, values = operator:eigenvectors()
  return vectors * construct.diag(operations.power(values, -0.5)) * vectors:dagger()
end

--- The gap is Glancy, Knill and Girard's (2012), from the slope of the concave log-likelihood towards its best ket.
---@param sample Sample with shots, and a regular efficiency
---@return Matrix rho
---@return number gap no state has a log-likelihood per shot that is greater by more
function likelihood.maximize(sample)
  local effects, frequencies, whitener = sample.effects, sample.counts / sample.shots, inverse_root(sample.efficiency)
  local factor = counts.maximize(effects.site, effects.sites, frequencies, whitener)
  local rho = operations.gram(factor / factor:norm())
  local traces = operations.larger(effects:traces(rho), TINY) / rho:expect(sample.efficiency)
  return rho, math.log((whitener * effects:combine(frequencies / traces) * whitener):eigenvalues():max())
end

--- Twice the logarithm of how much likelier the counts are under their own frequencies than under the state.
---@param sample Sample
---@param rho Matrix
---@return number
function likelihood.deviance(sample, rho)
  local expected = sample.exposures:hadamard(sample.effects:traces(rho)) / rho:expect(sample.efficiency)
  local logarithms = operations.log(operations.larger(expected, TINY))
  return 2 * (operations.xlogx(sample.counts) - sample.counts:hadamard(logarithms)):sum()
end

--- The state with nearly the largest mean of an operator, among those whose deviance is at most so much. A penalty
--- that is added to the efficiency trades likelihood for that mean, and its size is found by bisection.
---@param sample Sample
---@param operator Matrix Hermitian, and no multiple of the identity
---@param most_deviance number
---@param budget Budget
---@return Matrix? state unless every one that was tried has a larger deviance
function likelihood.favoured(sample, operator, most_deviance, budget)
  local levels, tilted = operator.rows, setmetatable({}, { __index = sample })
  local penalty = (operator:eigenvalues():max() * construct.eye(levels) - operator):reshape(levels, levels)
  local light, heavy, best = 1 / (2 * sample.shots), 2 * sample.shots, nil
  for _ = 1, BISECTIONS do
    if budget:stopped_by() then
      break
    end
    local size = math.sqrt(light * heavy)
    tilted.efficiency = sample.efficiency + size / penalty:norm() * penalty
    local rho = likelihood.maximize(tilted)
    if likelihood.deviance(sample, rho) <= most_deviance then
      light, best = size, rho
    else
      heavy = size
    end
  end
  return best
end

return likelihood
