-- The oracle for any formula at low rank: branch and bound over the support, which src/proof does.
local native = require "qroof.native.cells"

local cells = { name = "branch and bound" }

---@param problem Problem
---@return function
local function depth_finder(problem)
  return function(witness, tolerance, report, persist)
    local cover = native.depth(problem.trace, {
      basis = problem.spectrum.eigenvectors,
      witness = witness,
      constants = problem.constants,
      sign = problem.sign,
      tolerance = tolerance,
      threads = problem.threads,
      persist = persist,
      time_limit = problem.budget:left(),
      progress = report and function(bound, ...)
        return report(-bound, ...)
      end,
    })
    return {
      depth = -cover.bound,
      kets = cover.kets,
      deepest = cover.depths[1] and -cover.depths[1],
      cells = cover.cells,
      stopped_by = cover.stopped_by,
      obstacle = cover.undefined and "the formula has no finite value near some kets of the support" or nil,
    }
  end
end

---@param problem Problem
---@return Oracle? oracle
---@return string? refusal
function cells.oracle(problem)
  local rank = #problem.spectrum.eigenvalues
  if problem.inner_count > 0 then
    return nil, "branch and bound has no rule for inner vectors"
  elseif rank > native.most_rank then
    return nil, ("branch and bound reaches rank %d, and this state has rank %d"):format(native.most_rank, rank)
  end
  return { name = cells.name, depth = depth_finder(problem) }
end

return cells
