-- The PPT relaxation of the linear entropy's roof, which src/bounds solves.
local native = require "qroof.native.bounds"

local relaxation = {}

---@param split Bipartition
---@return integer unknowns
function relaxation.size(split)
  return native.ppt_size(split.eigenvalues, split.vectors)
end

---@param split Bipartition
---@param ceiling number an upper bound on the roof, at which the solver may stop
---@return number? bound
---@return string? stopped_by or the reason why there is no bound
---@return table? certificate
function relaxation.solve(split, ceiling)
  local bound, witness, multiplier =
    native.ppt(split.eigenvalues, split.vectors, split.budget:left(), split.first, ceiling)
  if not bound then
    return nil, witness
  end
  local rank = #split.eigenvalues
  return split:is_significant(bound.value) and bound.value or 0, bound.stopped_by, {
    eigenvalues = split.eigenvalues,
    eigenvectors = split.eigenvectors,
    dropped = split.dropped,
    witness = witness,
    multiplier = rank > 1 and multiplier:with_dims { rank, rank } or multiplier,
    gap = bound.gap,
  }
end

return relaxation
