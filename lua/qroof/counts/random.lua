-- Binomial draws from a stream of their own, which leaves math.random as it is.
---@class Stream
---@field state integer
local Stream = {}
Stream.__index = Stream

-- So many trials are drawn one by one.
local FEW = 24

--- SplitMix64.
---@return number uniform strictly between 0 and 1
function Stream:uniform()
  self.state = self.state + 0x9e3779b97f4a7c15
  local bits = (self.state ~ self.state >> 30) * 0xbf58476d1ce4e5b9
  bits = (bits ~ bits >> 27) * 0x94d049bb133111eb
  return (((bits ~ bits >> 31) >> 12) + 0.5) / 2 ^ 52
end

--- By Marsaglia and Tsang's method.
---@param shape number at least 1
---@return number
function Stream:gamma(shape)
  local shifted = shape - 1 / 3
  while true do
    local normal = math.sqrt(-2 * math.log(self:uniform())) * math.cos(2 * math.pi * self:uniform())
    local cube = (1 + normal / math.sqrt(9 * shifted)) ^ 3
    if cube > 0 and math.log(self:uniform()) < normal ^ 2 / 2 + shifted * (1 - cube + math.log(cube)) then
      return shifted * cube
    end
  end
end

--- How many of so many uniform numbers lie below the chance. Their median has a beta distribution, and settles half.
---@param trials integer
---@param chance number
---@return integer
function Stream:binomial(trials, chance)
  local hits = 0
  while trials > FEW do
    local rank = trials // 2 + 1
    local below = self:gamma(rank)
    local median = below / (below + self:gamma(trials + 1 - rank))
    if median < chance then
      hits, trials, chance = hits + rank, trials - rank, (chance - median) / (1 - median)
    else
      trials, chance = rank - 1, chance / median
    end
  end
  for _ = 1, trials do
    hits = hits + (self:uniform() < chance and 1 or 0)
  end
  return hits
end

---@param seed integer
---@return Stream
return function(seed)
  return setmetatable({ state = seed }, Stream)
end
