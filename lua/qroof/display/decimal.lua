-- Doubles as text: exactly, or rounded to one side.
local decimal = {}

--- The first of 15, 16 and 17 digits that gives a finite number back. A float always shows a point or an exponent.
---@param number number
---@return string
function decimal.format(number)
  if math.type(number) == "integer" then
    return ("%d"):format(number)
  end
  local text = ("%.15g"):format(number)
  text = tonumber(text) == number and text or ("%.16g"):format(number)
  text = tonumber(text) == number and text or ("%.17g"):format(number)
  -- An embedding program may have chosen a locale with a decimal comma.
  return text:find("^%-?%d+$") and text .. ".0" or (text:gsub(",", "."))
end

--- Rounded down or up, so that a printed bound is still a bound.
---@param number number
---@param direction 1|-1
---@param digits integer
---@return string
function decimal.outwards(number, direction, digits)
  local format = "%." .. digits .. "g"
  local text = format:format(number)
  if (tonumber(text) or number) * direction < number * direction then
    local exponent = tonumber(("%.17e"):format(number):match "e(.*)")
    text = format:format(tonumber(text) + direction * 10 ^ (exponent + 1 - digits))
  end
  return (text:gsub(",", "."))
end

return decimal
