-- The geometric entanglement of a W state with 20% white noise, against the number of qubits.
-- It runs to six qubits, or as far as you say: qroof scripts/examples/noisy_w.lua 10
local sizes = {}
for qubits = 3, math.tointeger(tonumber(arg[1])) or 6 do
  sizes[#sizes + 1] = qubits
end

local rows = q.sweep({ qubits = sizes }, function(point)
  local rho = q.states.with_white_noise(q.states.w(point.qubits), 0.2)
  return q.measures.geometric_entanglement(rho, { symmetry = "auto" })
end, { file = "noisy_w.csv" })
print(rows)
q.plot(rows, { y_label = "geometric entanglement" })
