-- The geometric coherence's lower bound: the dual of the program for the closest diagonal state.
local budget = require "qroof.budget"
local native = require "qroof.native.bounds"

---@param _ Matrix
---@param _ table
---@param context BoundContext
---@return number? bound
---@return string method or the reason why there is no bound
---@return table? certificate
local function geometric_coherence(_, _, context)
  local bound, envelope = native.coherence(context.eigenvalues, context.eigenvectors, context.seconds)
  if not bound then
    return nil, envelope
  end
  return math.max(bound.value, 0), budget.remark("fidelity dual", bound.stopped_by), {
    eigenvalues = context.eigenvalues,
    eigenvectors = context.eigenvectors,
    dropped = context.dropped,
    envelope = envelope,
    gap = bound.gap,
  }
end

return { geometric_coherence = geometric_coherence }
