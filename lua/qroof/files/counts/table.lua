-- Counts in a table of text: a row for each count, or a grid of settings and outcomes either way round.
local fault = require "qroof.files.fault"
local records_of = require "qroof.files.counts.records"

local ROLES = {}
for role, names in pairs {
  setting = "setting settings basis bases pauli",
  outcome = "outcome outcomes bitstring bits result",
  count = "count counts coincidences",
  effect = "effect projector projection polarisation polarization",
} do
  for name in names:gmatch "%S+" do
    ROLES[name] = role
  end
end

local SHAPES = { setting = "^[IXYZixyz]+$", outcome = "^[01+-][01+ -]*$", effect = "^[HVDARLhvdarl]+$" }
local WANTED = {
  setting = "a setting such as XZ", outcome = "an outcome such as 01", effect = "a projector such as HV",
  count = "a count",
}
local LAYOUTS = "the columns must be setting, outcome and count, or projector and count, or a grid of settings and "
  .. "outcomes"

--- Where a record has each thing. In a grid, `labels` has the header's settings or outcomes by column.
---@class Columns
---@field setting integer?
---@field outcome integer?
---@field effect integer?
---@field count integer?
---@field labels table<integer, string>?
---@field width integer
---@field is_named boolean? whether there is a header

---@param record Record
---@param place integer
---@param role string
---@return nil
local function refuse_cell(record, place, role)
  local cell = record[place] or ""
  fault.raise("line %d, column %d: expected %s, but found %s", record.line, place, WANTED[role],
    cell == "" and "nothing" or fault.quote(cell))
end

---@param record Record
---@param place integer
---@param role string
---@return string
local function label_at(record, place, role)
  return (record[place] or ""):find(SHAPES[role]) and record[place] or refuse_cell(record, place, role)
end

--- A lone mark before three digits groups thousands in some countries, and begins the decimals in others.
---@param record Record
---@param place integer
---@return number
local function count_at(record, place)
  local cell = record[place] or ""
  if cell:find "^[1-9]%d?%d?[.,]%d%d%d$" then
    fault.raise("line %d, column %d: %s may have a decimal mark or a mark of thousands; write counts without either",
      record.line, place, fault.quote(cell))
  end
  local mark, rest = cell:match "^[1-9]%d?%d?([ ',._])(%d%d%d.*)$"
  local is_grouped = mark and (mark .. rest):gsub("%" .. mark .. "%d%d%d", "") == ""
  local numeral = is_grouped and cell:gsub("%D", "") or cell:gsub(",", ".")
  return numeral:find "^%+?[%d.][%d.eE+-]*$" and tonumber(numeral) or refuse_cell(record, place, "count")
end

---@param record Record
---@param role string
---@return table<integer, string>? labels if two or more cells after the first have that shape
local function labels_in(record, role)
  local labels, count = {}, 0
  for place = 2, #record do
    labels[place] = record[place]:find(SHAPES[role]) and record[place] or nil
    count = count + (labels[place] and 1 or 0)
  end
  return count >= 2 and labels or nil
end

---@param record Record
---@return Columns?
local function columns_of_header(record)
  local columns = { width = #record }
  for place, cell in ipairs(record) do
    local role = ROLES[cell:lower()]
    if columns[role] then
      fault.raise("line %d names two columns for the %s", record.line, role)
    elseif role then
      columns[role] = place
    end
  end
  if columns.count and (columns.effect or columns.setting and columns.outcome) then
    return columns
  end
  local outcomes, settings = labels_in(record, "outcome"), labels_in(record, "setting")
  if outcomes and not record[1]:find(SHAPES.setting) then
    return { setting = columns.setting or 1, labels = outcomes, width = #record }
  end
  return settings and { outcome = columns.outcome or 1, labels = settings, width = #record }
end

---@param record Record
---@return Columns?
local function columns_of_data(record)
  if record.filled == 3 and record[1]:find(SHAPES.setting) and record[2]:find(SHAPES.outcome) then
    return { setting = 1, outcome = 2, count = 3, width = 3 }
  end
  return record.filled == 2 and record[1]:find(SHAPES.effect) and record[2]:find "^%d"
    and { effect = 1, count = 2, width = 2 } or nil
end

--- Titles are passed over. Without a header, a row with a number in it may be damaged data, and so is no title.
---@param records Record[]
---@return Columns
---@return integer first the place of the first record of data
local function find_columns(records)
  local doubtful
  for place, record in ipairs(records) do
    local columns = columns_of_data(record)
    if columns and not doubtful then
      return columns, place
    elseif columns then
      break
    end
    columns = columns_of_header(record)
    if columns then
      columns.is_named = true
      return columns, place + 1
    end
    local has_number = ("\n" .. table.concat(record, "\n") .. "\n"):find "\n[%d.]+\n"
    doubtful = doubtful or record.filled > 1 and has_number and record
  end
  return fault.raise("%s%s", doubtful and ("line %d is no row of counts: "):format(doubtful.line) or "", LAYOUTS)
end

---@param counts table
---@param line integer
---@param setting string
---@param outcome string
---@param count number
local function add(counts, line, setting, outcome, count)
  setting = setting:upper()
  counts[setting] = counts[setting] or {}
  if counts[setting][outcome] then
    fault.raise("line %d repeats the outcome %s of %s; add up the counts of repeated runs", line, fault.quote(outcome),
      fault.quote(setting))
  end
  counts[setting][outcome] = count
end

--- An empty cell of a grid is an outcome that never came, as pandas writes Qiskit's counts.
---@param counts table
---@param record Record
---@param columns Columns
local function add_grid_row(counts, record, columns)
  local role = columns.setting and "setting" or "outcome"
  local label = label_at(record, columns[role], role)
  for place = 1, columns.width do
    local other = columns.labels[place]
    if other then
      add(counts, record.line, columns.setting and label or other, columns.setting and other or label,
        record[place] == "" and 0 or count_at(record, place))
    end
  end
end

--- A column that is passed over must not hold numbers that matter: counts under a damaged label, or times of exposure.
---@param header Record
---@param record Record
---@param columns Columns
local function check_other_columns(header, record, columns)
  for place, name in ipairs(header) do
    local is_known = columns.labels and columns.labels[place] or place == columns.setting or place == columns.outcome
      or place == columns.effect or place == columns.count or place == 1 and name == ""
    if not is_known and (record[place] or ""):find "^%d[%d.,eE+-]*$" then
      local wanted = columns.effect and "projector, count or setting" or columns.setting and "outcome" or "setting"
      fault.raise("line %d, column %d: %s is no %s; remove the column if the counts do not need its numbers",
        header.line, place, fault.quote(name), wanted)
    end
  end
end

---@param tally table<string, number>
---@return integer
local function longest_outcome(tally)
  local longest = 0
  for outcome in pairs(tally) do
    longest = math.max(longest, #outcome)
  end
  return longest
end

--- A spreadsheet drops the leading zeros of an outcome. Short outcomes may also be parities, or leave out the digits
--- of unmeasured qubits. So a longer one must show the loss: anywhere in the file, or in the setting if that has an I.
---@param counts table<string, table<string, number>>
---@return table<string, table<string, number>>
local function with_leading_zeros(counts)
  local restored, longest = {}, 0
  for _, tally in pairs(counts) do
    longest = math.max(longest, longest_outcome(tally))
  end
  for setting, tally in pairs(counts) do
    local measured = #setting:gsub("I", "")
    local has_all_digits = longest_outcome(tally) > measured or measured == #setting and longest >= measured
    restored[setting] = {}
    for outcome, count in pairs(tally) do
      local whole = has_all_digits and outcome:find "^[01]+$" and ("0"):rep(#setting - #outcome) .. outcome or outcome
      if restored[setting][whole] then
        fault.raise("it repeats the outcome %s of %s; add up the counts of repeated runs", fault.quote(whole),
          fault.quote(setting))
      end
      restored[setting][whole] = count
    end
  end
  return restored
end

---@param text string
---@return table
return function(text)
  local records, counts = records_of(text), {}
  local columns, first = find_columns(records)
  for place = first, #records do
    local record = records[place]
    if columns.is_named and (columns.labels or columns.effect) then
      check_other_columns(records[first - 1], record, columns)
    end
    if table.concat(record, "", columns.width + 1) ~= "" then
      fault.raise("line %d has %d cells, but the table has %d columns", record.line, #record, columns.width)
    elseif columns.labels then
      add_grid_row(counts, record, columns)
    elseif columns.effect then
      counts[#counts + 1] = { effect = label_at(record, columns.effect, "effect"),
        count = count_at(record, columns.count), setting = record[columns.setting] }
    else
      add(counts, record.line, label_at(record, columns.setting, "setting"),
        label_at(record, columns.outcome, "outcome"), count_at(record, columns.count))
    end
  end
  if not next(counts) then
    fault.raise "it has a header, but no counts"
  end
  return columns.effect and counts or with_leading_zeros(counts)
end
