-- Times `prove` on one core, search included: build/qroof scripts/bench/proofs.lua [PATTERN]
local common = require "scripts.bench.common"
local q = require "qroof"

local M, S = q.measures, q.states
local SEEDS, TIME_LIMIT = 5, 120

local tsallis = q.measure {
  name = "Tsallis entropy, q = 1.5",
  pure = function(psi)
    return 2 * (1 - q.pow(psi:schmidt_weights { 1 }, 1.5):sum())
  end,
}

-- Without its own bound, which would often do the work.
local linear_entropy = q.measure { name = "linear entropy", pure = M.linear_entropy.pure }

---@param inputs integer
---@return Matrix[] the Kraus operators of a random channel to a qubit
local function to_qubit(inputs)
  local unitary, kraus = q.random_unitary(2 * inputs, { seed = inputs }), {}
  for index = 1, inputs do
    local row = q.kron(S.basis(inputs, index):dagger(), q.eye(2))
    kraus[index] = (row * unitary * q.kron(S.basis "0", q.eye(inputs))):reshape(2, inputs)
  end
  return kraus
end

-- A measure, dims, a rank, a width, and any other options.
local CASES = {
  { M.entanglement_of_formation, { 3, 3 }, 2, 1e-6 },
  { tsallis, { 3, 4 }, 2, 1e-6 },
  { M.stabilizer_entropy, { 2, 2, 2 }, 2, 1e-6 },
  { M.coherence_of_formation, { 5 }, 2, 1e-6 },
  { M.three_tangle, { 2, 2, 2 }, 2, 1e-6 },
  { M.negativity, { 3, 3 }, 2, 1e-6 },
  { linear_entropy, { 3, 3 }, 3, 1e-6 },
  { M.symmetrized_variance, { 5 }, 3, 1e-6 },
  { M.stabilizer_entropy, { 2, 2, 2 }, 3, 1e-6 },
  { M.coherence_of_formation, { 5 }, 3, 1e-6 },
  { M.entanglement_of_formation, { 3, 3 }, 3, 1e-6 },
  { tsallis, { 3, 4 }, 3, 1e-6 },
  { linear_entropy, { 3, 3 }, 4, 1e-6 },
  { M.symmetrized_variance, { 5 }, 4, 1e-6 },
  { M.stabilizer_entropy, { 2, 2 }, 4, 1e-6 },
  { M.entanglement_of_formation, { 8, 2 }, 6, 1e-6 },
  { M.entanglement_of_formation, { 2, 3 }, 6, 1e-6 },
  { M.entanglement_of_formation, { 2, 4 }, 8, 1e-6 },
  { M.entanglement_of_formation, { 2, 2, 2, 2 }, 16, 1e-4 },
  { M.holevo_information, { 4 }, 4, 1e-6, { channel = to_qubit(4) } },
  { M.concurrence, { 2, 3 }, 6, 1e-4 },
  { M.discord, { 2, 2 }, 4, 1e-6 },
  { M.discord, { 8, 2 }, 16, 1e-6 },
  { M.discord, { 16, 2 }, 32, 1e-6 },
}

---@param case table
---@param seed integer of the state and of the search
---@return number seconds of processor time
---@return Result
local function timed(case, seed)
  local measure, dims, rank, width, more = table.unpack(case)
  local options = { prove = width, seed = seed, threads = 1, progress = false, time_limit = TIME_LIMIT }
  for name, value in pairs(more or {}) do
    options[name] = value
  end
  local state, began = S.random(dims, { rank = rank, seed = seed }), os.clock()
  local result = measure(state, options)
  return os.clock() - began, result
end

print "| Measure | Dims | Rank | Width | Proof | Proven | Median seconds | Most |"
print "| --- | --- | --- | --- | --- | --- | --- | --- |"
for _, case in ipairs(CASES) do
  local label = ("%s | %s | %d | %.0e"):format(case[1].name, table.concat(case[2], "x"), case[3], case[4])
  if label:find(arg[1] or "") then
    local seconds, proven, slowest = {}, 0, nil
    for seed = 1, SEEDS do
      local result
      seconds[seed], result = timed(case, seed)
      proven = proven + (result.proven and 1 or 0)
      slowest = seconds[seed] == math.max(table.unpack(seconds)) and result or slowest
    end
    print(("| %s | %s | %d of %d | %.2g | %.2g |"):format(label, slowest.proof.method, proven, SEEDS,
      common.median(seconds), math.max(table.unpack(seconds))))
    io.stdout:flush()
  end
end
print(("\nPeak memory: %.0f MB"):format(common.memory "VmHWM"))
