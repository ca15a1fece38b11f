-- Makes the errors of a user's pure-state function say where they are and what to write instead.
local check = require "qroof.check"

local mistakes = {}

local REPLACEMENTS = {
  abs = "q.abs(x)",
  exp = "q.exp(x)",
  log = "q.log(x), or q.xlogx(x) for x ln x",
  sqrt = "q.sqrt(x)",
  sin = "q.imag(q.exp(q.i * x))",
  cos = "q.real(q.exp(q.i * x))",
}

---@param message any
---@return any
local function with_advice(message)
  if type(message) ~= "string" then
    return message
  end
  local place, name = message:match "^(.-)bad argument #%d+ to '([%w_.]*)' %(number expected, got qroof%.matrix%)"
  if name then
    local advice = REPLACEMENTS[name:match "[%w_]*$"] or "it with q's functions and the methods of matrices"
    return ("%s%s takes only plain numbers, so it cannot be differentiated; write %s"):format(
      place, math[name] and "math." .. name or name, advice)
  elseif message:find "attempt to index a number value" then
    return message .. "; a real scalar is a Lua number and has no methods, so write q.conj(x), q.abs(x) and the like"
  elseif message:find "attempt to call a qroof%.matrix" then
    return message .. "; an element is m[i] or m:get(i, j), and a product needs its *"
  elseif message:find "attempt to perform %a+ .*on a qroof%.matrix" then
    return message .. "; the operators are + - * / and ^, and the tensor product is q.kron(a, b)"
  end
  return message
end

--- Calls a function, and adds advice to Lua's own errors.
---@param run function
---@param ... any
---@return any
function mistakes.explained(run, ...)
  local finished, value = pcall(run, ...)
  if not finished then
    error(with_advice(value), 0)
  end
  return value
end

--- Raises an error on the last line of the user's code that `run` reaches while `counts` is true of its function.
---@param run function
---@param counts fun(running: function): boolean
---@param message string
function mistakes.fail_at_last(run, counts, message)
  local thread, place = coroutine.create(run), nil
  debug.sethook(thread, function()
    local frame = debug.getinfo(2, "Slf")
    if not frame.source:find "^=qroof/" and counts(frame.func) then
      place = frame
    end
  end, "", 1)
  coroutine.resume(thread)
  if not place then
    check.fail("%s", message)
  end
  error(("%s:%d: %s"):format(place.short_src, place.currentline, message), 0)
end

return mistakes
