-- An interval is proven for the cleaned state. A roof can change as the root of an eigenvalue, so where one was cut or
-- is very small, that of the matrix as it was given may lie outside. This estimates when to say so.
local rounding = require "qroof.proof.rounding"

local cleaning = {}

-- The eigensolver alone moves a state by up to about half of this.
local NOISE = 16 * rounding.epsilon
-- The rank cut moves it by less than this, so a matrix that moves further had negative eigenvalues.
local MOST_CUT = 1e-12

--- Whether the matrix that was given has a roof of its own, which could differ.
---@param spectrum Spectrum
---@return boolean
function cleaning.was_state(spectrum)
  return (spectrum.moved or 0) < MOST_CUT
end

--- The end of a sentence about an interval of this width. Nil if cleaning is unlikely to matter to it.
---@param problem Problem
---@param width number
---@return string?
function cleaning.caveat(problem, width)
  local spectrum = problem.spectrum
  local is_cut = (spectrum.moved or 0) > NOISE
  local least = is_cut and 0 or spectrum.eigenvalues[#spectrum.eigenvalues]
  local moved = is_cut and spectrum.moved or rounding.epsilon
  local drift = problem.scale * problem.per_nat * moved / (math.sqrt(least + moved) + math.sqrt(least))
  if drift > width then
    local cause = is_cut and "eigenvalues near zero were cut" or ("its least eigenvalue is %.1e"):format(least)
    return ("is for the cleaned state, %.0e from the one given; as %s, the two roofs may differ by about %.0e"):format(
      moved, cause, drift)
  end
end

return cleaning
