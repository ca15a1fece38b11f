-- What a sweep returns: a list of rows that prints as a table and saves as CSV.
local atomic = require "qroof.atomic"
local cells = require "qroof.tabular.cells"
local check = require "qroof.check"
local csv = require "qroof.tabular.csv"
local decimal = require "qroof.display.decimal"

local MOST_ROWS_PRINTED, ROWS_AT_EACH_END, WIDEST_CELL = 40, 10, 100
-- The columns of proven bounds, and the side to which each is rounded in print.
local PROVEN_ENDS = { lower_bound = -1, interval_low = -1, interval_high = 1 }

---@class SweepTable
---@field columns string[] the parameters, the values, and "error" if a point has one
---@field parameters string[]
---@field details string[] what rows hold besides the columns: gaps, units and the like
---@field version string? the releases that computed the points
---@field failed integer the points that raised an error or lost their worker
---@field unconverged integer the points with a search that a limit ended
---@field complete boolean every point of the sweep has been tried
---@field share integer which part of a launcher's job this process is
local Table = { __name = "qroof.sweep", __help = "q.sweep" }
local methods = {}
Table.__index = methods

local tables = {}

local NOT_COMPUTED = "not computed"
tables.NOT_COMPUTED = NOT_COMPUTED

---@param value any
---@return boolean
function tables.is_table(value)
  return getmetatable(value) == Table
end

---@param row table
---@return boolean
local function has_converged(row)
  for name, value in pairs(row) do
    if value == false and ("_" .. name):find("_converged$") then
      return false
    end
  end
  return true
end

---@param rows table[]
---@param like { columns: string[], parameters: string[], details: string[], share: integer, complete: boolean?,
---  version: string? }
---@return SweepTable
function tables.from_rows(rows, like)
  rows.columns, rows.parameters, rows.share = like.columns, like.parameters, like.share
  rows.details, rows.version = like.details, like.version
  rows.failed, rows.unconverged, rows.complete = 0, 0, like.complete ~= false
  for _, row in ipairs(rows) do
    rows.complete = rows.complete and row.error ~= NOT_COMPUTED
    rows.failed = rows.failed + (row.error and row.error ~= NOT_COMPUTED and 1 or 0)
    rows.unconverged = rows.unconverged + (has_converged(row) and 0 or 1)
  end
  return setmetatable(rows, Table)
end

--- The distinct fields `version` of a list's items, as one text.
---@param items table<integer, { version: any }>
---@return string?
function tables.versions(items)
  local versions = {}
  for _, item in pairs(items) do
    versions[item.version or false] = true
  end
  versions = check.names(versions)
  return versions[1] and table.concat(versions, ", ")
end

---@param rows SweepTable
---@return string[]
local function all_columns(rows)
  return table.move(rows.details, 1, #rows.details, #rows.columns + 1, { table.unpack(rows.columns) })
end

--- The same rows, with the details as the last columns.
---@param rows SweepTable
---@return SweepTable
function tables.with_details(rows)
  local copy = tables.from_rows(table.move(rows, 1, #rows, 1, {}), rows)
  copy.columns, copy.details = all_columns(rows), {}
  return copy
end

---@param self SweepTable
---@param name any
---@return nil
local function check_column(self, name)
  if not tables.is_table(self) then
    check.fail("call a table's methods with a colon, as in t:column('value')")
  end
  for _, column in ipairs(all_columns(self)) do
    if column == name then
      return
    end
  end
  check.fail("the table has no column '%s'%s", name, check.suggestion(name, all_columns(self)))
end

-- An empty cell becomes NaN, since a Lua list cannot hold nil.
---@param name string
---@return any[]
function methods:column(name)
  check_column(self, name)
  local values = {}
  for index, row in ipairs(self) do
    values[index] = row[name] == nil and 0 / 0 or row[name]
  end
  return values
end

---@param wanted table<string, any>
---@return fun(row: table): boolean
local function matching(wanted)
  return function(row)
    for name, value in pairs(wanted) do
      -- By label, so that 0.3 finds 0.1 + 0.2 and {2, 3} finds another {2, 3}.
      local by_label = type(value) == "number" or type(value) == "table" and cells.is_scalar(rawget(value, 1))
      if row[name] ~= value and not (by_label and cells.label(row[name]) == cells.label(value)) then
        return false
      end
    end
    return true
  end
end

---@param condition table<string, any>|fun(row: table): boolean
---@return SweepTable
function methods:where(condition)
  if type(condition) == "table" then
    for name in pairs(condition) do
      check_column(self, name)
    end
    condition = matching(condition)
  elseif type(condition) ~= "function" then
    check.fail("t:where takes values such as { d = 3 } or a function of a row, not a %s", type(condition))
  end
  local rows = {}
  for _, row in ipairs(self) do
    rows[#rows + 1] = condition(row) and row or nil
  end
  return tables.from_rows(rows, self)
end

---@param text string
---@return integer
local function width_of(text)
  return utf8.len(text) or #text
end

---@param value any
---@param column string?
---@return string
local function printed(value, column)
  local direction = column and PROVEN_ENDS[("_" .. column):match "_(%l+_%l+)$"]
  if direction and math.type(value) == "float" and value == value then
    return decimal.outwards(value, direction, 10)
  end
  local text = cells.label(value):gsub("%c+", " ")
  return #text > WIDEST_CELL and text:sub(1, WIDEST_CELL):gsub("[\192-\255][\128-\191]*$", "") .. "..." or text
end

-- Pads the texts of one column, heading first: numbers of usual size line up at the point, the rest at the left.
---@param name string
---@param rows (table|false)[] false stands for the rows left out
---@return string[]
local function aligned_column(name, rows)
  local texts, whole, widest_whole, widest = { printed(name) }, {}, 0, 0
  for index, row in ipairs(rows) do
    texts[index + 1] = row and printed(row[name], name) or "..."
    if row and type(row[name]) == "number" then
      whole[index + 1] = #texts[index + 1]:match("^%-?%d?%d?%d?%d?")
      widest_whole = math.max(widest_whole, whole[index + 1])
    end
  end
  for index, text in ipairs(texts) do
    texts[index] = (" "):rep(widest_whole - (whole[index] or widest_whole)) .. text
    widest = math.max(widest, width_of(texts[index]))
  end
  for index, text in ipairs(texts) do
    texts[index] = text .. (" "):rep(widest - width_of(text))
  end
  return texts
end

-- What a reader must know even if the rows in question are not among those printed.
---@param self SweepTable
---@return string
local function summary(self)
  local missing = #self:where(function(row) return row.error == NOT_COMPUTED end)
  local parts = { #self .. (#self == 1 and " point" or " points") }
  local counts = { { self.failed, "failed" }, { missing, NOT_COMPUTED }, { self.unconverged, "not converged" } }
  for _, part in ipairs(counts) do
    parts[#parts + 1] = part[1] > 0 and table.concat(part, " ") or nil
  end
  return "(" .. table.concat(parts, ", ") .. ")"
end

---@return string
function Table:__tostring()
  local rows = {}
  for index, row in ipairs(self) do
    if #self <= MOST_ROWS_PRINTED or index <= ROWS_AT_EACH_END or index > #self - ROWS_AT_EACH_END then
      rows[#rows + 1] = row
    elseif index == ROWS_AT_EACH_END + 1 then
      rows[#rows + 1] = false
    end
  end
  local lines = {}
  for _, name in ipairs(self.columns) do
    for index, text in ipairs(aligned_column(name, rows)) do
      lines[index] = lines[index] and lines[index] .. "  " .. text or text
    end
  end
  lines[#lines + 1] = summary(self)
  return (table.concat(lines, "\n"):gsub(" +\n", "\n"))
end

-- Every task of a job array runs the whole script, and one that ends early must not replace the last one's work.
---@param self SweepTable
---@param path string
---@return boolean
function tables.may_write(self, path)
  local file = not self.complete and io.open(path)
  if file then
    file:close()
    check.warn("%s is left as it is, because the sweep is not complete", path)
  end
  return not file
end

---@param self SweepTable
---@param path string
---@return nil
function tables.save(self, path)
  if not path:lower():find("%.csv$") then
    check.fail("a sweep's table is saved as CSV, so the name must end in .csv: %s", path)
  elseif tables.may_write(self, path) then
    atomic.write(path, csv.encode(self.columns, self))
  end
end
Table.__save = tables.save

return tables
