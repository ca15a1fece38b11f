-- From the counts of two qubits in the nine Pauli settings to a concurrence with an error bar.
-- These counts are simulated. Put your own in their place, or the name of a CSV or JSON file that holds them.
local counts = {
  XX = { ["00"] = 869, ["01"] = 109, ["10"] = 95, ["11"] = 927 },
  XY = { ["00"] = 475, ["01"] = 501, ["10"] = 504, ["11"] = 520 },
  XZ = { ["00"] = 520, ["01"] = 499, ["10"] = 474, ["11"] = 507 },
  YX = { ["00"] = 495, ["01"] = 480, ["10"] = 536, ["11"] = 489 },
  YY = { ["00"] = 118, ["01"] = 892, ["10"] = 892, ["11"] = 98 },
  YZ = { ["00"] = 512, ["01"] = 484, ["10"] = 498, ["11"] = 506 },
  ZX = { ["00"] = 517, ["01"] = 484, ["10"] = 494, ["11"] = 505 },
  ZY = { ["00"] = 535, ["01"] = 484, ["10"] = 509, ["11"] = 472 },
  ZZ = { ["00"] = 877, ["01"] = 96, ["10"] = 102, ["11"] = 925 },
}

local rho = q.tomography(counts)
local prepared = q.states.with_white_noise(q.states.bell(), 0.2)
print(rho)
print(("fidelity with the prepared state: %.4f"):format(q.fidelity(rho, prepared)))

-- The concurrence of rho is only an estimate. The claim that the source is entangled rests on the interval's low end.
print(q.confidence(q.measures.concurrence, counts, { level = 0.95 }))

-- How much noise could the source have, and still be shown to be entangled with so many shots?
local bars = q.sweep({ noise = q.linspace(0, 0.8, 9) }, function(point)
  return q.confidence(q.measures.concurrence,
    q.simulate_counts(q.states.with_white_noise(q.states.bell(), point.noise), 2000))
end)
q.plot({
  { data = bars, x = "noise", y = "value", low = "low", high = "high", label = "from counts" },
  { x = { 0, 2 / 3, 0.8 }, y = { 1, 0, 0 }, label = "true", style = "dashed", color = 0 },
}, { file = "tomography.png", y_label = "concurrence" })
