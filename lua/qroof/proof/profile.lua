-- A qubit measure as a function g of the length t of the Bloch vector, in a table of proven lower bounds.
local profile = {}

local FIRST_PIECES = 8
local MOST_LENGTHS = 1 << 18
local BATCH = 256

---@class Profile
---@field lengths number[] rising from 0 to 1
---@field values number[] at most g there

---@alias Encloser fun(lengths: number[]): number[], number[] the two ends of g at each length

--- Halfway in the Schmidt angle, in which the entropy's curvature is even.
---@param first number
---@param second number
---@return number
local function between(first, second)
  return math.cos((math.acos(first) + math.acos(second)) / 2)
end

--- Encloses g at the middle of some pieces, and queues the halves of those that their chords do not follow.
---@param pieces number[][] each a pair of lengths whose values are known
---@param first integer the place of the first that is still to do
---@param values table<number, number>
---@param enclose Encloser
---@param tolerance number
---@return integer next
---@return number? dent a length at which g is below a chord
local function halve(pieces, first, values, enclose, tolerance)
  local middles, last = {}, math.min(#pieces, first + BATCH - 1)
  for index = first, last do
    middles[#middles + 1] = between(table.unpack(pieces[index]))
  end
  local lows, highs = enclose(middles)
  for place, middle in ipairs(middles) do
    local index = first + place - 1
    local inner, outer = table.unpack(pieces[index])
    local chord = (values[inner] * (outer - middle) + values[outer] * (middle - inner)) / (outer - inner)
    if inner < middle and middle < outer and lows[place] > -math.huge then
      if highs[place] < chord - 1e-14 * (math.abs(values[inner]) + math.abs(values[outer])) then
        return index, middle
      end
      values[middle] = lows[place]
      if index < FIRST_PIECES or lows[place] - chord > tolerance / 2 + highs[place] - lows[place] then
        table.move({ { inner, middle }, { middle, outer } }, 1, 2, #pieces + 1, pieces)
      end
    end
  end
  return last + 1
end

--- The chords between neighbours follow g to about an eighth of the tolerance, unless the budget ends first.
---@param enclose Encloser
---@param tolerance number
---@param budget Budget
---@return Profile? table nil if g has no finite value at an end, or is not concave
---@return number? dent where it is not concave
function profile.tabulate(enclose, tolerance, budget)
  local ends, pieces, next_piece = enclose { 0, 1 }, { { 0, 1 } }, 1
  if math.abs(ends[1]) + math.abs(ends[2]) > 1e99 then
    return nil
  end
  local values, dent = { [0] = ends[1], ends[2] }, nil
  while pieces[next_piece] and #pieces < MOST_LENGTHS and not dent and not budget:stopped_by() do
    next_piece, dent = halve(pieces, next_piece, values, enclose, tolerance)
  end
  local lengths, ordered = {}, {}
  for length in pairs(values) do
    lengths[#lengths + 1] = length
  end
  table.sort(lengths)
  for index, length in ipairs(lengths) do
    ordered[index] = values[length]
  end
  return not dent and { lengths = lengths, values = ordered } or nil, dent
end

return profile
