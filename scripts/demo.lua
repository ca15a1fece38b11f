-- A few roofs beside their known values: `make demo`, or build/qroof scripts/demo.lua

---@param title string
---@param result Result
---@param known number
local function show(title, result, known)
  local row = "%-54s %15.12f %15.12f %8.0e %8.1f"
  print(row:format(title, result.value, known, math.abs(result.value - known), 1000 * result.seconds))
end

--- The entanglement of formation of a Werner state, by Vollbrecht and Werner's formula.
---@param levels integer
---@param alpha number
---@return number
local function werner_formation(levels, alpha)
  local swap = (1 - alpha * levels) / (levels - alpha)
  local weight = (1 - math.sqrt(1 - swap ^ 2)) / 2
  return -q.xlogx(weight) - q.xlogx(1 - weight)
end

--- Wootters' formula for two qubits.
---@param rho Matrix
---@return number
local function wootters_concurrence(rho)
  local root = rho ^ 0.5
  local values = (root * q.kron(q.pauli.y, q.pauli.y) * root:conj()):singular_values()
  return math.max(0, 2 * values[1] - values:sum())
end

--- A measure of one's own needs only its value on a pure state. For two qubits this roof is the squared concurrence.
---@param psi Matrix
---@return number|Matrix
local function tangle(psi)
  return 2 * (1 - psi:reduce({ 1 }):purity())
end

local formation = q.measures.entanglement_of_formation
local qubits = q.states.random({ 2, 2 }, { rank = 2, seed = 7 })
local qubit = q.matrix { { 0.6, 0.3 }, { 0.3, 0.4 } }

print(("%-54s %15s %15s %8s %8s"):format("", "found", "known", "error", "ms"))
show("entanglement of formation, 3x3 Werner state", formation(q.states.werner(3, 0.7)), werner_formation(3, 0.7))
show("entanglement of formation, 5x5 Werner state", formation(q.states.werner(5, 0.5)), werner_formation(5, 0.5))
show("concurrence, two random qubits", q.measures.concurrence(qubits), wootters_concurrence(qubits))
show("geometric coherence, one qubit", q.measures.geometric_coherence(qubit), (1 - math.sqrt(1 - 4 * 0.3 ^ 2)) / 2)
show("tangle, defined in scripts/demo.lua", q.roof(tangle, qubits), wootters_concurrence(qubits) ^ 2)

print("\nA result prints like this:\n" .. tostring(formation(qubits, { base = 2 })))
