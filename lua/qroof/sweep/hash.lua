-- Hashes that are the same in every run and every release. They guard against accidents, not against forgery.
local hash = {}

-- The SplitMix64 finaliser: every bit of the input moves every bit of the output.
---@param bits integer
---@return integer
function hash.scramble(bits)
  bits = (bits ~ (bits >> 30)) * 0xbf58476d1ce4e5b9
  bits = (bits ~ (bits >> 27)) * 0x94d049bb133111eb
  return bits ~ (bits >> 31)
end

--- Zeros at either end of the text may go unnoticed.
---@param text string
---@return string digits sixteen
function hash.text(text)
  local padded, bits, scramble, unpack = text .. ("\0"):rep(8), 0, hash.scramble, string.unpack
  for place = 1, #padded - 7, 8 do
    bits = scramble(bits + unpack("<i8", padded, place))
  end
  return ("%016x"):format(bits)
end

return hash
