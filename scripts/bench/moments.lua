-- Times q.least and symmetry = "auto" on one core: build/qroof scripts/bench/moments.lua [PATTERN [SEEDS]]
-- Each run has a process of its own, so that its peak memory is its own.
local common = require "scripts.bench.common"
local q = require "qroof"

local M, S = q.measures, q.states
local formation, geometric = M.entanglement_of_formation, M.geometric_entanglement

---@param p number
---@return number
local function entropy(p)
  return -q.xlogx(p) - q.xlogx(1 - p)
end

---@param ket Matrix
---@return table[]
local function fidelity(ket)
  return { { operator = ket:projector(), value = 0.8 } }
end

-- A name, and a function of the seed that gives a measure, a state or data, any true value, and any options.
local CASES = {}
local function case(name, make)
  CASES[#CASES + 1] = { name = name, make = make }
end

for _, d in ipairs { 2, 3, 10 } do
  case(("Least formation from a fidelity, %dx%d"):format(d, d), function()
    local exact = q.exact.isotropic(d, { fidelity = 0.8 })
    return formation, fidelity(S.maximally_entangled(d)), exact.entanglement_of_formation
  end)
end
for _, qubits in ipairs { 3, 8 } do
  case(("Least geometric entanglement from a GHZ fidelity, %d qubits"):format(qubits), function()
    return geometric, fidelity(S.ghz(qubits)), 0.5 - math.sqrt(0.8 * 0.2)
  end)
end
case("Least concurrence from two correlators with errors", function()
  return M.concurrence, { { operator = "XX", low = 0.85, high = 0.95 }, { operator = "ZZ", low = -0.9, high = -0.7 } },
    0.85 + 0.7 - 1
end)
case("Least formation from two correlators, proven to 1e-4", function()
  return formation, { { operator = "XX", value = 0.9 }, { operator = "ZZ", value = 0.8 } },
    entropy((1 + math.sqrt(1 - 0.7 ^ 2)) / 2), { prove = 1e-4 }
end)
case("Least formation from all 16 Pauli strings", function(seed)
  local rho, data = (0.4 * S.random({ 2, 2 }, { seed = seed }) + 0.6 * S.bell():projector()):with_dims { 2, 2 }, {}
  for index = 0, 15 do
    local letters = ("IXYZ"):sub(index // 4 + 1):sub(1, 1) .. ("IXYZ"):sub(index % 4 + 1):sub(1, 1)
    data[index + 1] = { operator = letters, value = rho:expect(q.pauli_string(letters)) }
  end
  return formation, data, q.exact.entanglement_of_formation(rho)
end)

case("Formation, 16x16 Werner state", function()
  return formation, S.werner(16, 0.6), q.exact.werner(16, 0.6).entanglement_of_formation
end)
case("Formation, 32x32 isotropic state", function()
  local given = { fidelity = 0.6 }
  return formation, S.isotropic(32, given), q.exact.isotropic(32, given).entanglement_of_formation
end)
case("Formation, 12x12 Werner state in random local bases", function(seed)
  local unitary = q.kron(q.random_unitary(12, { seed = seed }), q.random_unitary(12, { seed = seed + 1 }))
  return formation, (unitary * S.werner(12, 0.7) * unitary:dagger()):with_dims { 12, 12 },
    q.exact.werner(12, 0.7).entanglement_of_formation
end)
case("Formation, 2x3 state with no symmetry", function(seed)
  return formation, S.random({ 2, 3 }, { rank = 4, seed = seed })
end)
case("Coherence of formation, 3x3 Werner state", function()
  return M.coherence_of_formation, S.werner(3, 0.7)
end)
case("Genuine concurrence, noisy GHZ, 8 qubits", function()
  return M.genuine_concurrence, S.with_white_noise(S.ghz(8), 0.2), 0.8 - 0.2 * (1 - 2 ^ -7)
end)
for _, size in ipairs { { "GHZ", 7 }, { "GHZ", 10 }, { "W", 5 }, { "W", 6 }, { "W", 10 } } do
  case(("Geometric entanglement, noisy %s, %d qubits"):format(table.unpack(size)), function()
    return geometric, S.with_white_noise(S[size[1]:lower()](size[2]), 0.2)
  end)
end

--- Prints the processor time, the peak memory, the gap, whether it converged, the value, and any error.
---@param index integer
---@param seed integer
local function run_one(index, seed)
  local measure, input, truth, options = CASES[index].make(seed)
  local is_data, began = type(input) == "table", os.clock()
  options = options or {}
  options.seed, options.threads, options.progress, options.symmetry = seed, 1, false, not is_data and "auto" or nil
  local result = is_data and q.least(measure, input, options) or measure(input, options)
  print(os.clock() - began, common.memory "VmHWM", result.gap, result.converged and 1 or 0, result.value,
    truth and math.abs(result.value - truth) or -1)
end

---@param index integer
---@param seeds integer
local function report(index, seeds)
  local columns = { {}, {}, {}, {}, {}, {} }
  for seed = 1, seeds do
    local place, command = 0, "OPENBLAS_NUM_THREADS=1 %s scripts/bench/moments.lua --run %d %d"
    for word in common.output(command:format(common.quoted(common.program), index, seed)):gmatch "%S+" do
      place = place + 1
      columns[place][seed] = tonumber(word) or math.huge
    end
  end
  local function most(place)
    return math.max(table.unpack(columns[place]))
  end
  print(("| %s | %.2g | %.2g | %.0f | %.8f | %s | %.0e%s |"):format(CASES[index].name, common.median(columns[1]),
    most(1), most(2), columns[5][1], most(6) >= 0 and ("%.0e"):format(most(6)) or "", most(3),
    math.min(table.unpack(columns[4])) == 0 and ", not converged" or ""))
  io.stdout:flush()
end

if arg[1] == "--run" then
  return run_one(tonumber(arg[2]), tonumber(arg[3]))
end
print "| Problem | Median seconds | Most | Peak MB | Value | Error | Gap |"
print "| --- | ---: | ---: | ---: | ---: | ---: | ---: |"
for index, entry in ipairs(CASES) do
  if entry.name:find(arg[1] or "") then
    report(index, tonumber(arg[2]) or 5)
  end
end
