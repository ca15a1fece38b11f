-- Takes the header and the index off a table, and heeds what they say.
local basis = require "qroof.files.labels.basis"
local columns = require "qroof.files.labels.columns"
local fault = require "qroof.files.fault"
local limits = require "qroof.files.limits"
local rows = require "qroof.files.text.rows"

---@class Table
---@field rows Row[]
---@field index Cell[][] the columns of labels before the numbers
---@field header Cell[]|nil the names of the columns of numbers. The first may be missing
---@field corner "empty"|"indented"|nil how the header leaves room for an index
---@field factor Factor|nil
---@field titles string[] the lines above it
---@field remarks string[] the lines around it that were passed over
---@field is_by_columns boolean|nil whether the label of an element's column comes before that of its row
---@field lists_elements boolean|nil whether each row is one element of a matrix, with two labels

local labels = {}

local ZERO = { at = 1, text = "0", re = 0.0 }

---@param all Row[]
---@param k integer
---@return Cell[]
local function column_of(all, k)
  local column = {}
  for i, row in ipairs(all) do
    column[i] = row[k]
  end
  return column
end

---@param cell Cell
---@return any
local function is_whole(cell)
  return cell.text:find "^%-?%d+$"
end

--- No program writes a number as 00 or 01.
---@param cells Cell[]
---@return boolean
local function are_bit_strings(cells)
  return rows.find({ cells }, function(cell) return cell.text:find "^0%d+$" end) ~= nil
    and not rows.find({ cells }, function(cell) return not is_whole(cell) or #cell.text ~= #cells[1].text end)
end

--- Whether no entry is a whole number from some row and column on, so that whole numbers before them stand out.
---@param all Row[]
---@param first_row integer
---@param first_column integer
---@return boolean
local function has_only_fractions(all, first_row, first_column)
  for i = first_row, #all do
    for k = first_column, #all[i] do
      if is_whole(all[i][k]) then
        return false
      end
    end
  end
  return true
end

--- Programs in C write the length before a ket, and pandas writes the header 0.
---@param all Row[] of one column
---@param options LoadOptions
---@return boolean
local function has_header_over_ket(all, options)
  local first, count = all[1][1], #all - 1
  local is_length = first.text == tostring(count) and count > 1
    and not rows.find(all, function(cell) return cell ~= first and math.abs(cell.re or 0) > 1 end)
  local is_zero = first.text == "0" and count > 1 and has_only_fractions(all, 2, 1)
  local is_pythonic = not rows.find(all, function(cell) return cell ~= first and not cell.text:find "j%)?$" end)
  local spells_zeros = is_pythonic
    and rows.find(all, function(cell) return cell.re == 0 and cell.im or cell.im == 0 end)
  if is_zero and is_pythonic and rows.find(all, function(cell) return cell.text:find "^%(" end) then
    return true
  elseif (is_length or is_zero) and options.levels then
    return options.levels == count
  elseif is_length or is_zero and (spells_zeros or count > 2 and (count & count - 1 == 0 or count == 9)) then
    fault.at(first.at, "this may be the ket's %s or its first entry: give %s or %s", is_length and "length" or "header",
      fault.option("header", true), fault.option("header", false))
  end
  return false
end

--- Whether the first row is a header, or nil if that is in doubt. Two cells may count up by chance.
---@param found Table
---@param options LoadOptions
---@return boolean|nil
local function has_header(found, options)
  local all, width = found.rows, #found.rows[1]
  local is_size = width == 2 and all[1][1].text == tostring(#all - 1) and all[1][2].text == "2"
  if #all == 1 then
    return false
  elseif width == 1 then
    return not found.index[1] and has_header_over_ket(all, options)
  elseif are_bit_strings(all[1]) or not (is_size or basis.is_counting(all[1])) then
    return are_bit_strings(all[1])
  end
  return (is_size or #all == width + 1) and (width > 2 or has_only_fractions(all, 2, 1)) or nil
end

---@param header Cell[]|nil
---@param k integer
---@return string|nil
local function role_of(header, k)
  return header and header[k] and columns.role(header[k].text)
end

--- As has_header, for the first column.
---@param found Table
---@return boolean|nil
local function has_index(found)
  local all, header, width = found.rows, found.header, #found.rows[1]
  local first = column_of(all, 1)
  local names_rows = header and found.index[1] and header[1].text == found.index[1][1].text
  if width == 1 or names_rows or rows.find({ first }, function(cell) return not is_whole(cell) end) then
    return false
  elseif are_bit_strings(first) or found.corner == "empty" or role_of(header, 1) == "index" and #header == width then
    return true
  elseif #all == 1 or not basis.is_counting(first) then
    return false
  end
  local leaves_room = header and #header < width and width ~= #all or role_of(header, width) and width % 2 == 1
  local is_one_too_wide = width == #all + 1 or width == 2 and #all > 2 or found.corner
  return leaves_room or is_one_too_wide and (#all > 2 or has_only_fractions(all, 1, 2)) or nil
end

---@param found Table
local function take_index(found)
  local column = {}
  for i, row in ipairs(found.rows) do
    column[i] = table.remove(row, 1)
  end
  if found.header and #found.header > #found.rows[1] then
    table.remove(found.header, 1)
  end
  found.index[#found.index + 1] = column
end

--- Moves whole numbers under a name such as "row" or "state" from the end of each row to its start.
---@param found Table
local function lead_with_indices(found)
  local header, width = found.header, #found.rows[1]
  if not header or #header ~= width or found.index[1] or role_of(header, 1) == "index" then
    return
  end
  while role_of(header, width) == "index" and #header[width].text > 1
    and not rows.find({ column_of(found.rows, width) }, function(cell) return not is_whole(cell) end) do
    table.insert(header, 1, table.remove(header))
    for _, row in ipairs(found.rows) do
      table.insert(row, 1, table.remove(row))
    end
  end
end

--- Whether the first two columns give a row and a column, by their names or by counting through a matrix.
---@param found Table
---@return boolean
local function has_element_columns(found)
  local all, levels = found.rows, math.sqrt(#found.rows)
  local is_named = role_of(found.header, 1) == "index" and role_of(found.header, 2) == "index"
    or #all[1] > 2 and are_bit_strings(column_of(all, 1)) and are_bit_strings(column_of(all, 2))
  for _, row in ipairs(all) do
    if #row < 3 or not (is_whole(row[1]) and is_whole(row[2]))
      or not is_named and math.max(row[1].re, row[2].re) > levels then
      return false
    end
  end
  return is_named or #all[1] <= 4 and levels > 2 and levels % 1 == 0
    and not rows.find({ column_of(all, 1) }, function(cell) return cell.re < 0 end) and not found.header
end

--- A label such as rho_01 or |0><1| holds a row and a column.
---@param index Cell[]
---@return Cell[][]|nil
local function split_element_labels(index)
  local halves = { {}, {} }
  for i, label in ipairs(index) do
    local both = (label.text:match "^rho(.*)" or label.text:match "^ρ(.*)" or label.text:match "^|.*><.*|$" or "")
      :gsub("%W", "")
    if #both == 0 or #both % 2 == 1 then
      return nil
    end
    halves[1][i] = { at = label.at, text = both:sub(1, #both // 2) }
    halves[2][i] = { at = label.at, text = both:sub(#both // 2 + 1) }
  end
  return halves
end

--- Puts each number where its labels say.
---@param all Row[]
---@param index Cell[]
---@param across Cell[]|nil the label of each column, or of each row's one element; none for a ket
---@param may_skip boolean whether the entries that are not listed are zero
---@return Row[]
local function place(all, index, across, may_skip)
  local places, size = basis.places_among { index, across }
  local placed, width = {}, across and size or 1
  if size * width > (may_skip and limits.text_entries or #all * #all[1]) then
    fault.at(index[1].at, "the labels list %d of %.0f entries%s", #all * #all[1], size * width,
      may_skip and ", which are too many" or ": if the others are zero, give " .. fault.option("layout", "labelled"))
  end
  for i = 1, size do
    placed[i] = {}
    for k = 1, width do
      placed[i][k] = ZERO
    end
  end
  for i, row in ipairs(all) do
    for k, cell in ipairs(row) do
      local target, column = placed[places[index[i]]], across and places[across[#row == 1 and i or k]] or 1
      target[column] = target[column] == ZERO and cell or fault.at(cell.at, "the labels name this entry a second time")
    end
  end
  return placed
end

--- The entries of a table whose labels are known.
---@param found Table
---@param options LoadOptions
---@return Row[]
local function entries_of(found, options)
  local all, index, header, is_placed = found.rows, found.index[1], found.header, options.layout == "labelled"
  if rows.find({ index }, function(label) return columns.role(label.text) == "imaginary" end) and #all == 2 then
    all, index, header = {}, header, index
    for k = 1, #found.rows[1] do
      all[k] = column_of(found.rows, k)
    end
  end
  header = header or found.lists_elements and #all[1] == 2 and { { text = "re" }, { text = "im" } } or nil
  if header and #header ~= #all[1] then
    -- It was a title after all.
    found.remarks[#found.remarks + 1], header = header[1].text, nil
  end
  local names_levels = #all == #all[1] and not rows.find({ header }, function(name) return #name.text > 1 end)
  if not names_levels and rows.find({ header }, function(name) return columns.role(name.text) end) then
    all, header, found.remarks[#found.remarks + 1] = columns.entries(all, header, options.is_imaginary)
  end
  local elements = #all[1] == 1 and index and (found.lists_elements and found.index or split_element_labels(index))
  if elements then
    return place(all, elements[found.is_by_columns and 2 or 1], elements[found.is_by_columns and 1 or 2], is_placed)
  elseif is_placed and header and #all == 1 and #all[1] > 1 then
    return place(rows.of_cells(all[1]), header, nil, true)
  elseif is_placed and (index and (header or #all[1] == 1) or #all[1] == #all and (index or header)) then
    basis.check_shared(index, #all[1] > 1 and header or nil)
    return place(all, index or header, #all[1] > 1 and (header or index) or nil, true)
  elseif is_placed then
    fault.at(all[1][1].at, "the table has no labels that place each of its numbers")
  end
  basis.check_orders(index, #all[1] > 1 and header or nil, options.as ~= nil)
  return all
end

---@param found Table
---@param options LoadOptions
---@return Array whose `may_be_labels` tells whether a header or an index is still possible
function labels.to_array(found, options)
  local is_header, is_index = not found.header and options.header, options.index
  if is_header == nil then
    is_header = has_header(found, options)
  end
  if is_header then
    local first = table.remove(found.rows, 1)
    table.remove(found.index[1] or {}, 1)
    found.header = (basis.is_counting(first) or are_bit_strings(first)) and first or nil
    found.rows[1] = found.rows[1] or fault.at(first[1].at, "no numbers follow the header")
  end
  if is_index == nil and options.layout ~= "plain" then
    lead_with_indices(found)
  end
  if is_index == nil then
    is_index = (found.corner == "empty" or not has_element_columns(found)) and has_index(found)
  end
  if is_index then
    take_index(#found.rows[1] > 1 and found or fault.at(found.rows[1][1].at, "no numbers follow the index"))
  end
  if options.index ~= false and has_element_columns(found) then
    found.index, found.lists_elements, is_index = {}, true, true
    take_index(found)
    take_index(found)
  end
  local all = options.layout == "plain" and found.rows or entries_of(found, options)
  local result = rows.to_array(all, { #all, #all[1] }, found.factor)
  result.remarks, result.labels = found.remarks, { found.index[1] and found.index[1][1].text or "",
    found.header and found.header[1].text }
  result.may_be_labels = all == found.rows and { header = is_header == nil, index = is_index == nil } or {}
  return result
end

return labels
