-- The effects of a measurement, as src/counts/effects.h has them: all the products of one effect from each site.
local counts = require "qroof.native.counts"
local native = require "qroof.native.matrix"

---@class Effects
---@field site Matrix a site's effects, one in each row
---@field sites integer
---@field count integer
---@field levels integer
local Effects = {}
Effects.__index = Effects

---@param operator Matrix Hermitian
---@return Matrix traces a real column
function Effects:traces(operator)
  return counts.traces(self.site, self.sites, operator)
end

--- Σ weights[k] E_k.
---@param weights Matrix a real column
---@return Matrix
function Effects:combine(weights)
  return counts.combine(self.site, self.sites, weights)
end

---@param list Matrix[] the effects of one site
---@param sites integer
---@return Effects
return function(list, sites)
  local bytes = {}
  for index, effect in ipairs(list) do
    bytes[index] = native.to_bytes(effect)
  end
  return setmetatable({
    site = native.from_bytes(#list, #list[1], table.concat(bytes)),
    sites = sites,
    count = math.tointeger((#list) ^ sites),
    levels = math.tointeger(list[1].rows ^ sites),
  }, Effects)
end
