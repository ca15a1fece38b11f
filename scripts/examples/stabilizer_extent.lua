-- The stabilizer extent: the least (Σ |c|)² over all ways to write a ket as Σ c |s⟩ with stabilizer states s.
-- Those ways form an affine space, whose points a free inner variable chooses.
local function stabilizer_matrix(qubits)
  local kets, matrix = q.states.stabilizers(qubits), 0
  for index, ket in ipairs(kets) do
    matrix = matrix + ket * q.states.basis(#kets, index):dagger()
  end
  return matrix
end

local extent = q.measure {
  name = "stabilizer_extent",
  minimum = 1,
  inner = function(dims)
    return { { free = #q.states.stabilizers(#dims) } }
  end,
  pure = function(psi, _, term)
    local states, guess = stabilizer_matrix(#psi.dims), term.inner[1]
    -- The stabilizer states are a tight frame, so this corrects the guess to coefficients that give the ket.
    local coefficients = guess + states:dagger() * (psi - states * guess) * (states.rows / states.columns)
    return q.abs(coefficients):sum() ^ 2
  end,
}

local magic = q.states.magic "H"
print(("one copy:   %.7f"):format(extent(magic).value))
print(("two copies: %.7f"):format(extent(q.kron(magic, magic)).value))
print(("with noise: %.7f"):format(extent(q.states.with_white_noise(magic, 0.1)).value))
