-- Labels such as 01, |01> and HV name basis states, and so say where each number belongs.
local fault = require "qroof.files.fault"

local basis = {}

-- The levels of one subsystem, in the order that is taken unless a table lists them all in another.
local ALPHABETS = { "0123456789", "HV", "hv", "DA", "RL", "+-", "gef", "ud", "UD", "↑↓", "AB" }
local LONGEST = 26

---@param cell Cell
---@return string without the brackets of a ket, or the punctuation around a label
local function name_of(cell)
  return (cell.text:gsub("[%s|<>:,()%[%]]", ""):gsub("^(%d+)%.0$", "%1"))
end

--- Numbers that count from 0 in some base, or from 1. A spreadsheet turns 00, 01, 10, 11 into 0, 1, 10, 11.
---@param names string[]
---@return integer[]|nil places from 1, if the names take each once
local function counted_places(names)
  for base = 2, 11 do
    local places, seen = {}, {}
    for _, name in ipairs(names) do
      local number = name:find "^%d+$" and tonumber(name, math.min(base, 10))
      local place = number and number + (base == 11 and 0 or 1)
      if not place or place < 1 or place > #names or seen[place] then
        break
      end
      places[#places + 1], seen[place] = place, true
    end
    if #places == #names then
      return places
    end
  end
  return nil
end

--- The level of each symbol that one subsystem takes, from 0, and how many levels it has.
---@param symbols string[] in order of appearance
---@param by_appearance boolean
---@return table<string, integer>|nil levels unless the symbols belong to no one alphabet
---@return integer|nil count
local function levels_of(symbols, by_appearance)
  for _, alphabet in ipairs(ALPHABETS) do
    local levels, count, is_digits = {}, 2, alphabet == ALPHABETS[1]
    local lowest = is_digits and #symbols > 1 and not table.concat(symbols):find "0" and 1 or 0
    for rank, symbol in ipairs(symbols) do
      local at = levels and alphabet:find(symbol, 1, true)
      levels = at and levels
      if levels then
        levels[symbol] = by_appearance and not is_digits and rank - 1 or (at - 1) // #symbol - lowest
        count = math.max(count, levels[symbol] + 1)
      end
    end
    if levels and not (by_appearance and #symbols == 1) then
      return levels, count
    end
  end
  return #symbols == 1 and { [symbols[1]] = 0 } or nil, 1
end

--- Labels with one symbol for each subsystem.
---@param names string[]
---@param by_appearance boolean whether letters rank as they first appear
---@return integer[]|nil places from 1
---@return number|string|nil size of the basis, or the symbols that fit no alphabet
local function product_places(names, by_appearance)
  local places, size, length = {}, 1.0, utf8.len(names[1])
  for k = 1, length and length <= LONGEST and length or 0 do
    local column, symbols, seen = {}, {}, {}
    for i, name in ipairs(names) do
      if utf8.len(name) ~= length then
        return nil
      end
      column[i] = name:match(utf8.charpattern, utf8.offset(name, k))
      symbols[#symbols + 1], seen[column[i]] = not seen[column[i]] and column[i] or nil, true
    end
    local levels, count = levels_of(symbols, by_appearance)
    if not levels then
      return nil, table.concat(symbols)
    end
    for i, symbol in ipairs(column) do
      places[i] = ((places[i] or 1) - 1) * count + levels[symbol] + 1
    end
    size = size * count
  end
  return places[1] and places, places[1] and size
end

--- Where each label belongs. Labels that name no basis states keep the order in which they come.
---@param labels Cell[] all different
---@param by_appearance boolean whether letters rank as they first appear
---@return integer[] places from 1
---@return number size
local function places_of(labels, by_appearance)
  local names, order = {}, {}
  for i, label in ipairs(labels) do
    names[i], order[i] = name_of(label), i
  end
  local counted = counted_places(names)
  if counted or #names == 1 then
    return counted or order, #names
  end
  local places, size = product_places(names, by_appearance)
  if not places and size and #size > 2 and size:find "^[HVDARL]+$" then
    fault.at(labels[1].at, "the labels name measurements in several bases, so this is no state: reconstruct one first")
  end
  return places or order, places and size or #names
end

--- As places_of, for lists in which labels recur.
---@param lists Cell[][]
---@return table<Cell, integer> places
---@return number size
function basis.places_among(lists)
  local distinct, ranks, places = {}, {}, {}
  for _, list in ipairs(lists) do
    for _, label in ipairs(list) do
      local rank = ranks[name_of(label)] or #distinct + 1
      ranks[name_of(label)], distinct[rank], places[label] = rank, distinct[rank] or label, rank
    end
  end
  local by_rank, size = places_of(distinct, false)
  for label, rank in pairs(places) do
    places[label] = by_rank[rank]
  end
  return places, size
end

--- Whether cells count up: 0, 1, 2, ... or 1, 2, 3, ... or 00, 01, 10, ...
---@param cells Cell[]
---@return boolean
function basis.is_counting(cells)
  for _, cell in ipairs(cells) do
    if not cell.text:find "^%d+$" then
      return false
    end
  end
  local places, size = places_of(cells, false)
  for i, place in ipairs(places) do
    size = place == i and size
  end
  return size == #cells and tonumber(cells[1].text) < 2
end

--- Refuses labels that skip basis states or list them in another order, as the numbers would land on other states.
---@param labels Cell[]
local function check_order(labels)
  local places, size = places_of(labels, true)
  for i, place in ipairs(places) do
    if place ~= i or i == #places and size > i then
      fault.at(labels[i].at, "the label %s is out of order%s: list every basis state, counting up, or give %s to place "
        .. "the numbers by their labels", fault.quote(labels[i].text), place == i and " as the last" or "",
        fault.option("layout", "labelled"))
    end
  end
end

---@param index Cell[]|nil
---@param header Cell[]|nil
---@param needs_subsystems boolean
function basis.check_orders(index, header, needs_subsystems)
  local row_of = {}
  for _, labels in pairs { index, header } do
    check_order(labels)
    local name = name_of(labels[1]):gsub("\206[\166\168]", "phi"):gsub("\207[\134\136]", "phi"):lower()
    if needs_subsystems and name:find "^p[hs]i_?[+-]$" then
      fault.at(labels[1].at, "the labels name Bell states, but subsystems need a product basis; %s takes the numbers "
        .. "as they stand", fault.option("layout", "plain"))
    end
  end
  for i, label in ipairs(index or {}) do
    row_of[name_of(label)] = i
  end
  for k, label in ipairs(header or {}) do
    if (row_of[name_of(label)] or k) ~= k and #index == #header then
      fault.at(label.at, "the column %s is out of order with the rows: give %s to place the numbers by their labels",
        fault.quote(label.text), fault.option("layout", "labelled"))
    end
  end
end

return basis
