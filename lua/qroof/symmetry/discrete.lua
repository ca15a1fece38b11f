-- Generators for the permutations of subsystems and the Weyl strings that a checker accepts.
local native = require "qroof.native.symmetry"

local discrete = {}

-- For each pair of subsystems, so many permutations that take one to the other are tested.
local MOST_TRIALS, MOST_BRANCHES = 24, 2000
local SAME_MARGINAL = 1e-9
local MOST_STRINGS, MOST_REFUSALS = 1 << 12, 256

---@param a Matrix
---@param b Matrix
---@return boolean
local function is_same(a, b)
  return a.rows == b.rows and (a - b):norm() < SAME_MARGINAL
end

--- Gives each ordered pair of subsystems a number, the same where their marginals are.
---@param checker Checker
---@return integer[][]
local function pair_colours(checker)
  local dims, marginals, colours = checker.dims, {}, {}
  for a = 1, #dims do
    colours[a] = {}
    for b = 1, #dims do
      local marginal, colour = checker.rho:reduce((a == b or #dims == 2) and { a } or { a, b }), 1
      marginal = a > b and #dims > 2 and marginal:permute { 2, 1 } or marginal
      while marginals[colour] and not is_same(marginals[colour], marginal) do
        colour = colour + 1
      end
      marginals[colour], colours[a][b] = marginals[colour] or marginal, colour
    end
  end
  return colours
end

--- Completes a permutation in the ways that keep the colours, those that move least first.
---@param checker Checker
---@param colours integer[][]
---@param order integer[] its first places, of which the last is still to be checked
---@param left {trials: integer, branches: integer}
---@return Generator?
local function completed(checker, colours, order, left)
  local place, taken = #order, {}
  left.branches = left.branches - 1
  for earlier, image in ipairs(order) do
    taken[image] = true
    if colours[earlier][place] ~= colours[image][order[place]] then
      return nil
    end
  end
  if place == #colours then
    left.trials = left.trials - 1
    return checker:accepts { permutation = order } and { permutation = order } or nil
  end
  for offset = 0, #colours - 1 do
    local image = offset == 0 and place + 1 or offset <= place and offset or offset + 1
    local found = not taken[image] and left.trials > 0 and left.branches > 0
      and completed(checker, colours, table.move({ image }, 1, 1, place + 1, { table.unpack(order) }), left)
    if found then
      return found
    end
  end
end

---@param list Generator[]
---@param site integer
---@return table<integer, true>
local function orbit_of(list, site)
  local orbit, queue = { [site] = true }, { site }
  for _, member in ipairs(queue) do
    for _, generator in ipairs(list) do
      local image = generator.permutation[member]
      queue[#queue + 1], orbit[image] = not orbit[image] and image or nil, true
    end
  end
  return orbit
end

--- Along a chain of stabilizers: those that fix the subsystems before one, and move that one.
---@param checker Checker
---@return Generator[]
function discrete.permutations(checker)
  local dims, found = checker.dims, {}
  local colours = #dims > 1 and pair_colours(checker)
  for site = #dims - 1, 1, -1 do
    for image = site + 1, dims[site] > 1 and #dims or 0 do
      local order = { [site] = image }
      for fixed = 1, site - 1 do
        order[fixed] = fixed
      end
      if not orbit_of(found, site)[image] and not checker.budget:stopped_by() then
        found[#found + 1] = completed(checker, colours, order, { trials = MOST_TRIALS, branches = MOST_BRANCHES })
      end
    end
  end
  return found
end

--- The digits of a string's number are its shifts and then its phases.
---@param number integer
---@param dims integer[]
---@return Generator
local function string_of(number, dims)
  local generator = { shifts = {}, phases = {} }
  for _, digits in ipairs { generator.phases, generator.shifts } do
    for site = #dims, 1, -1 do
      number, digits[site] = number // dims[site], number % dims[site]
    end
  end
  return generator
end

--- The number of the product of two strings.
---@param a integer
---@param b integer
---@param dims integer[]
---@return integer
local function product(a, b, dims)
  local sum, stride = 0, 1
  for place = 2 * #dims - 1, 0, -1 do
    local levels = dims[place % #dims + 1]
    sum, stride = sum + (a // stride + b // stride) % levels * stride, stride * levels
  end
  return sum
end

--- A string W commutes with ρ if <ρu|W|v> = <u|W|ρv> for random u and v, which one transform tells for all strings.
---@param checker Checker
---@return Generator[]
function discrete.strings(checker)
  local u, v = checker.probes:column(1), checker.probes:column(2)
  local rho_u, rho_v = checker.images:column(1), checker.images:column(2)
  local difference = (v * rho_u:dagger() - rho_v * u:dagger()):with_dims(checker.dims)
  local found, group, is_member, refusals = {}, { 0 }, { [0] = true }, 0
  local tolerance = 10 * checker.state_tolerance * rho_u:norm()
  for _, number in ipairs(native.weyl_strings(difference, tolerance, MOST_STRINGS)) do
    local generator = not is_member[number] and string_of(number, checker.dims)
    if #group > MOST_STRINGS or refusals > MOST_REFUSALS or checker.budget:stopped_by() then
      break
    elseif generator and checker:accepts(generator) then
      found[#found + 1] = generator
      for _, member in ipairs(group) do
        local image = product(member, number, checker.dims)
        group[#group + 1], is_member[image] = not is_member[image] and image or nil, true
      end
    elseif generator then
      refusals = refusals + 1
    end
  end
  return found
end

return discrete
