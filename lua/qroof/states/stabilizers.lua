-- All the stabilizer states of some qubits, or of qudits of a prime dimension d.
--
-- Each is uniform on an affine subspace of the basis labels, with a phase that is a quadratic form of the subspace's
-- coordinates. Going through the digits in turn, each is either an affine function of the coordinates so far, or a new
-- coordinate y that brings the phase ω^(y · an affine function + b y²). For qubits the last part is i^(b y).
local arguments = require "qroof.arguments"
local check = require "qroof.check"
local native = require "qroof.native.matrix"

local MOST_STATES = 1e5

--- A state of the digits so far. Its points are numbered by their coordinates, the newest running fastest.
---@class Support
---@field labels integer[] from 0
---@field phases integer[] in units of 2π / (2d)

--- The values on the points of every affine function of their coordinates.
---@param d integer
---@param points integer
---@return integer[][]
local function affine_functions(d, points)
  local functions = {}
  for code = 0, d * points - 1 do
    local values = {}
    for point = 0, points - 1 do
      local sum, coefficients, coordinates = code, code // d, point
      while coordinates > 0 do
        sum, coefficients, coordinates = sum + coefficients * coordinates, coefficients // d, coordinates // d
      end
      values[point + 1] = sum % d
    end
    functions[code + 1] = values
  end
  return functions
end

---@param support Support
---@param values integer[] of the new digit on each point
---@param d integer
---@return Support
local function with_fixed_digit(support, values, d)
  local labels = {}
  for point, label in ipairs(support.labels) do
    labels[point] = label * d + values[point]
  end
  return { labels = labels, phases = support.phases }
end

---@param support Support
---@param values integer[] of the affine function on each point
---@param b integer
---@param d integer
---@return Support
local function with_free_digit(support, values, b, d)
  local labels, phases = {}, {}
  for point, label in ipairs(support.labels) do
    for y = 0, d - 1 do
      labels[#labels + 1] = label * d + y
      phases[#labels] = (support.phases[point] + 2 * y * values[point] + (d == 2 and 1 or 2) * b * y * y) % (2 * d)
    end
  end
  return { labels = labels, phases = phases }
end

---@param supports Support[]
---@param d integer
---@return Support[]
local function with_another_digit(supports, d)
  local longer, functions = {}, {}
  for _, support in ipairs(supports) do
    local points = #support.labels
    functions[points] = functions[points] or affine_functions(d, points)
    for _, values in ipairs(functions[points]) do
      longer[#longer + 1] = with_fixed_digit(support, values, d)
    end
    for code = 0, d * #functions[points] - 1 do
      longer[#longer + 1] = with_free_digit(support, functions[points][code // d + 1], code % d, d)
    end
  end
  return longer
end

---@param count integer
---@param d integer
local function check_size(count, d)
  for factor = 2, d - 1 do
    check.that(d % factor ~= 0, "the number of levels", "a prime", d)
  end
  local states = d ^ count
  for k = 1, count do
    states = states * (d ^ k + 1)
  end
  if states > MOST_STATES then
    check.fail("there are %.3g such stabilizer states, and the limit is %d: four qubits, or three qutrits", states,
      MOST_STATES)
  end
end

---@param count integer
---@param d integer? 2 if absent
---@return Matrix[]
local function stabilizers(count, d)
  d = arguments.levels(d or 2)
  local levels, size = arguments.copies(count, d)
  check_size(#levels, d)
  local supports, roots, kets = { { labels = { 0 }, phases = { 0 } } }, {}, {}
  for _ in ipairs(levels) do
    supports = with_another_digit(supports, d)
  end
  for power = 0, 2 * d - 1 do
    roots[power] = arguments.root_of_unity(power, 2 * d)
  end
  for index, support in ipairs(supports) do
    local amplitudes = {}
    for point, label in ipairs(support.labels) do
      amplitudes[label + 1] = roots[support.phases[point]]
    end
    kets[index] = (native.from_list(size, 1, amplitudes) / math.sqrt(#support.labels)):with_dims(levels)
  end
  return kets
end

return { stabilizers = stabilizers }
