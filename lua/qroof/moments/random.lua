-- A seeded source of random numbers and vectors.
local native = require "qroof.native.matrix"

---@class Source
---@field seed integer
---@field stream integer
local Source = {}
Source.__index = Source

---@param rows integer
---@param columns integer?
---@return Matrix
function Source:gaussian(rows, columns)
  self.stream = self.stream + 1
  return native.gaussian(rows, columns or 1, self.seed, self.stream)
end

---@return number
function Source:normal()
  return (native.parts(self:gaussian(1), 1))
end

--- In [0, 1), from the phase of a complex normal number.
---@return number
function Source:uniform()
  return math.atan(native.parts(self:gaussian(1), 1)) / (2 * math.pi) % 1
end

--- From 1 to count.
---@param count integer
---@return integer
function Source:index(count)
  return math.min(count, 1 + math.floor(count * self:uniform()))
end

---@param length integer
---@return Matrix
function Source:unit(length)
  local vector = self:gaussian(length)
  return length > 1 and vector / vector:norm() or native.from_list(1, 1, { 1 })
end

---@param seed integer
---@param purpose integer? sources for different purposes are independent
---@return Source
return function(seed, purpose)
  return setmetatable({ seed = seed, stream = (purpose or 0) << 40 }, Source)
end
