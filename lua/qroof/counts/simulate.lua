-- q.simulate_counts: what measuring a state in every Pauli setting might give.
local arguments = require "qroof.arguments"
local check = require "qroof.check"
local new_effects = require "qroof.counts.effects"
local new_stream = require "qroof.counts.random"
local pauli = require "qroof.counts.pauli"

local MOST_SHOTS = 1 << 40

---@param state Matrix
---@param shots integer for each setting
---@param options {seed: integer?}?
---@return table<string, table<string, integer>>
return function(state, shots, options)
  options = check.options(options, { "seed" }, "q.simulate_counts")
  shots = check.integer(shots, "the number of shots", 1, MOST_SHOTS)
  local rho, stream = arguments.density(state), new_stream(arguments.seed(options.seed))
  local qubits = math.floor(math.log(rho.rows, 2))
  check.that(1 << qubits == rho.rows and qubits >= 1 and qubits <= pauli.most_qubits, "the state",
    ("one of 1 to %d qubits"):format(pauli.most_qubits), state)
  local chances, counts = new_effects(pauli.projectors, qubits):traces(rho), {}
  for setting = 0, math.tointeger(3 ^ qubits) - 1 do
    local letters, tally, shots_left, chance_left = pauli.word(setting, qubits, "XYZ"), {}, shots, 1
    for outcome = 0, rho.rows - 1 do
      local digits = pauli.word(outcome, qubits, "01")
      local chance = chances[pauli.place(letters, digits, #pauli.projectors)]
      local is_last = outcome == rho.rows - 1 or chance >= chance_left
      tally[digits] = is_last and shots_left or stream:binomial(shots_left, chance / chance_left)
      shots_left, chance_left = shots_left - tally[digits], chance_left - chance
    end
    counts[letters] = tally
  end
  return counts
end
