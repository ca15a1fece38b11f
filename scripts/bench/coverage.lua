-- How often the intervals of q.confidence miss, over simulated experiments with every Pauli setting.
-- qroof scripts/bench/coverage.lua [TRIALS_OF_TWO_QUBITS [TRIALS_OF_THREE [SHOTS [LEVEL]]]]
local S, M = q.states, q.measures

local TRIALS = { [2] = tonumber(arg[1]) or 400, [3] = tonumber(arg[2]) or 100 }
local SHOTS, LEVEL = tonumber(arg[3]) or 1000, tonumber(arg[4]) or 0.95
local MEASURES = { [2] = { "entanglement_of_formation", "concurrence" }, [3] = { "geometric_entanglement" } }
-- The true values of three qubits are a search's.
local ACCURACY = 1e-7

--- Turns a state away from the axes of the measurement.
---@param rho Matrix
---@return Matrix
local function turned(rho)
  local factors = {}
  for qubit = 1, #rho.dims do
    factors[qubit] = q.random_unitary(2, { seed = qubit })
  end
  local unitary = q.kron(table.unpack(factors))
  return unitary * rho * unitary:dagger()
end

--- With white noise, the GHZ state is separable up to the weight 1 / (1 + 2^(n - 1)). A state on the axes of the
--- measurement has outcomes that never come.
---@param qubits integer
---@return {[1]: string, [2]: Matrix}[]
local function cases(qubits)
  local ghz, ground = S.ghz(qubits), S.basis(("0"):rep(qubits))
  local damped = S.mixture({ 0.1, 0.9 }, { S.w(qubits), ground })
  return {
    { "product", turned(ground:projector()) },
    { "nearly separable", turned(S.with_white_noise(ghz, 1 - 1 / (1 + 2 ^ (qubits - 1)) - 0.02)) },
    { "nearly product", turned(S.with_white_noise(0.999 ^ 0.5 * ground
      + 0.001 ^ 0.5 * S.basis(("1"):rep(qubits)), 0.01)) },
    { "nearly pure", S.with_white_noise(S.random_ket(ghz.dims, { seed = 1 }), 0.01) },
    { "pure, maximal", turned(ghz:projector()) },
    { "generic", S.random(ghz.dims, { rank = qubits + 1, seed = 3 }) },
    { "damped", turned(damped) },
    { "damped, on the axes", damped },
    { "pure, maximal, on the axes", ghz:projector() },
  }
end

---@param name string of the measure
---@param label string
---@param rho Matrix
local function report(name, label, rho)
  local qubits, started = #rho.dims, os.clock()
  local truth = qubits == 2 and q.exact[name](rho) or M[name](rho, { restarts = 4, threads = 1 }).value
  local trials, sums = TRIALS[qubits], q.zeros(5, 1)
  for trial = 1, trials do
    local bar = q.confidence(M[name], q.simulate_counts(rho, SHOTS, { seed = trial }), { level = LEVEL, threads = 1 })
    sums = sums + q.ket { bar.low, bar.value, bar.high, bar.low > truth + ACCURACY and 1 or 0,
      bar.high < truth - ACCURACY and 1 or 0 }
  end
  print(("| %d | %s | %s | %.4f | %.4f | %.4f | %.4f | %d | %d | %d | %.0f |"):format(qubits, name, label, truth,
    sums[1] / trials, sums[2] / trials, sums[3] / trials, trials, sums[4], sums[5],
    1000 * (os.clock() - started) / trials))
end

print(("Intervals at the level %g, from %d shots in each setting"):format(LEVEL, SHOTS))
print "| Qubits | Measure | State | True | Mean low | Mean value | Mean high | Trials | Low above | High below | ms |"
for qubits = 2, 3 do
  for _, name in ipairs(TRIALS[qubits] > 0 and MEASURES[qubits] or {}) do
    for _, case in ipairs(cases(qubits)) do
      report(name, case[1], case[2])
    end
  end
end
