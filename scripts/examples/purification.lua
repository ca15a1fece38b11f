-- The entanglement of purification: the least entropy of AA' over all purifications of a state of AB by A'B'.
-- They differ by an isometry from one purifying system C to A'B', which is an inner variable.
local purification = q.measure {
  name = "entanglement_of_purification",
  unit = "nats",
  minimum = 0,
  defaults = { levels = 4 }, -- of A' and of B'
  transform = function(rho)
    return q.states.purification(rho)
  end,
  inner = function(dims, options)
    return { { isometry = { options.levels * options.levels, dims[3] } } }
  end,
  pure = function(psi, options, term)
    local a, b, c = table.unpack(psi.dims)
    local spread = psi:reshape(a * b, c) * term.inner[1]:transpose()
    local ket = spread:reshape(#spread, 1):with_dims { a, b, options.levels, options.levels }
    return -q.xlogx(ket:schmidt_weights { 1, 3 }):sum()
  end,
}

-- A state on the symmetric subspace has one bit, though this one is separable. A little of the singlet takes much away.
local symmetric = q.states.werner(2, -1)
for _, weight in ipairs { 0, 0.1 } do
  local rho = q.states.mixture({ 1 - weight, weight }, { symmetric, q.states.bell "psi-" })
  print(("singlet weight %g: %.7f bits"):format(weight, purification(rho, { base = 2 }).value))
end
