-- Entanglement certified from one number: a fidelity of 0.87 ± 0.01 with the GHZ state of four qubits.
local ghz = q.states.ghz(4)
local data = { { operator = ghz:projector(), value = 0.87, error = 3 * 0.01 } } -- an error is a hard limit

-- `value` is only an estimate from above. `lower_bound` holds for every state with such a fidelity.
for _, measure in ipairs { q.measures.genuine_concurrence, q.measures.geometric_entanglement } do
  local result = q.least(measure, data, { lower_bound = true })
  print(result)
  print(("So %s is at least %.6f\n"):format(measure.name, math.floor(1e6 * result.lower_bound) / 1e6))
end
