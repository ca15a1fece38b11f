-- The state of greatest likelihood, and how well it fits.
local construct = require "qroof.matrix.construct"
local descent = require "qroof.native.descent"
local native = require "qroof.native.matrix"

local operations = native.operations

local likelihood = {}

local FLATNESS, MOST_ITERATIONS = 1e-11, 5000
-- Keeps 0 / 0 and ln 0 out of the outcomes that never came.
local TINY = 1e-100

---@param operator Matrix positive definite
---@return Matrix
local function inverse_root(operator)
  local vectors, values = operator:eigenvectors()
  return vectors * construct.diag(operations.power(values, -0.5)) * vectors:dagger()
end

--- With frequencies f and the efficiency T, the function tr TX - Σ f_k ln tr(E_k X) is convex in X ≥ 0, and least at
--- a multiple of the state. Put X = T^(-1/2) A A† T^(-1/2): then A is free, and has norm 1 at the minimum.
---
--- The largest eigenvalue of the operator `pull` is at least 1, and its logarithm bounds what is left to gain (Glancy,
--- Knill and Girard, 2012).
---@param sample Sample with shots, and a regular efficiency
---@return Matrix rho
---@return number gap no state has a log-likelihood per shot that is greater by more
function likelihood.maximize(sample)
  local effects, frequencies, whiten = sample.effects, sample.counts / sample.shots, inverse_root(sample.efficiency)
  local function pull_at(factor)
    local traces = operations.larger(effects:traces(operations.gram(whiten * factor)), TINY)
    return whiten * effects:combine(frequencies / traces) * whiten, traces
  end
  local best = descent.minimize(function(factor)
    local pull, traces = pull_at(factor)
    return factor:norm() ^ 2 - frequencies:hadamard(operations.log(traces)):sum(), 2 * (factor - pull * factor)
  end, construct.eye(effects.levels) / math.sqrt(effects.levels), FLATNESS, MOST_ITERATIONS)
  local factor = whiten * best
  return operations.gram(factor / factor:norm()), math.log(pull_at(best / best:norm()):eigenvalues():max())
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

return likelihood
