-- A group may permute a formula's constants or alternatives, as it does the cuts. One term stands for its whole orbit,
-- so the search needs only one constant of each class.
local generators = require "qroof.symmetry.generator"

local MOST_CONSTANTS = 1 << 12
-- Two constants are told apart by values that differ by more than the first, and are matched by the second.
local DISTINCT, SAME = 1e-9, 1e-12

--- For each constant, a mark that mixes the formula's values on the kets.
---@param checker Checker
---@param kets Matrix[]
---@return {constant: integer, mark: number}[] lowest first
local function marks_on(checker, kets)
  local terms, marks = {}, {}
  for constant = 1, #checker.engine.formula.extras do
    marks[constant] = { constant = constant, mark = 0 }
    for _, ket in ipairs(kets) do
      terms[#terms + 1] = { row = ket, constant = constant }
    end
  end
  for index, term in ipairs(checker.engine:move("evaluate", terms)) do
    marks[term.constant].mark = marks[term.constant].mark + term.value / ((index - 1) % #kets + math.pi)
  end
  table.sort(marks, function(a, b)
    return a.mark < b.mark
  end)
  return marks
end

---@param marks {mark: number}[]
---@param place integer
---@return boolean
local function stands_alone(marks, place)
  return (place == 1 or marks[place].mark - marks[place - 1].mark > DISTINCT)
    and (place == #marks or marks[place + 1].mark - marks[place].mark > DISTINCT)
end

--- The indices of one constant from each class, or nil if all are needed.
---@param checker Checker
---@param list Generator[]
---@return integer[]?
return function(checker, list)
  local formula, parents, kept = checker.engine.formula, {}, {}
  if #formula.extras < 2 or #formula.extras > MOST_CONSTANTS or formula.inner[1] then
    return nil
  end
  local function root(constant)
    return parents[constant] and root(parents[constant]) or constant
  end
  local kets = { checker.kets[1], checker.kets[2] }
  local own = marks_on(checker, kets)
  for _, generator in ipairs(list) do
    local images = {}
    for index, ket in ipairs(kets) do
      images[index] = generators.apply(generator, ket, checker.dims)
    end
    for place, moved in ipairs(marks_on(checker, images)) do
      local a, b = root(own[place].constant), root(moved.constant)
      if a ~= b and stands_alone(own, place) and math.abs(moved.mark - own[place].mark) < SAME then
        parents[math.max(a, b)] = math.min(a, b)
      end
    end
  end
  for constant = 1, #formula.extras do
    kept[#kept + 1] = not parents[constant] and constant or nil
  end
  return kept
end
