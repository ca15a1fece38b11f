-- Colour, for terminals that want it.
local system = require "qroof.native.system"

local style = {}

local CODES = { prompt = "1;32", error = "31", heading = "1", code = "36", faint = "2" }

---@param stream "stdout"|"stderr"
---@return boolean
function style.has_color(stream)
  return system.is_terminal(stream) and (os.getenv("NO_COLOR") or "") == "" and os.getenv("TERM") ~= "dumb"
end

---@param role "prompt"|"error"|"heading"|"code"|"faint"
---@param text string
---@param stream "stdout"|"stderr"
---@return string
function style.paint(role, text, stream)
  return style.has_color(stream) and "\27[" .. CODES[role] .. "m" .. text .. "\27[0m" or text
end

return style
