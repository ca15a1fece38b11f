-- The finished points of a sweep on disk, in the folder FILE.points. Each share appends to a file of its own, since
-- appending to one file from several machines is not safe on a network file system. Every run adds a heading and then
-- its records, and nothing is ever taken out. A file of format 1 has a single heading, which names no function.
local atomic = require "qroof.files.atomic"
local check = require "qroof.check"
local process = require "qroof.native.process"
local record = require "qroof.sweep.record"

local journals = {}

local HEADING = "qroof sweep, format %d: %d points of %s, seed %d, fingerprint %s"
local HEADING_PATTERN = "^qroof sweep, format ([12]): (%d+) points of (.*), seed (%-?%d+), fingerprint (%x+)(.-)\r?$"
local SEQUEL, SEQUEL_PATTERN = ", function %s, run %d, launch '%s'", "^, function (%x+), run (%d+), launch '(.*)'$"

---@class Run one process's part of a journal
---@field count integer the points of its grid
---@field names string the parameters
---@field seed integer
---@field grid string the grid's fingerprint
---@field code string? the function's fingerprint; absent in format 1
---@field number integer larger than that of every earlier launch; 0 in format 1
---@field launch string?
---@field file string
---@field records Record[]
---@field inputs table<string, string> digests of the files and variables that its function read

---@class Journal
---@field folder string
---@field runs Run[] in the order of reading
---@field private files table<string, { offset: integer, run: Run? }> how far each has been read
---@field private output file*?
local Journal = {}
Journal.__index = Journal

---@param run Run
---@return string
function journals.heading(run)
  local sequel = run.code and SEQUEL:format(run.code, run.number, run.launch or "") or ""
  return ((HEADING:format(run.code and 2 or 1, run.count, run.names, run.seed, run.grid) .. sequel):gsub("%c", " "))
end

---@param line string
---@return Run?
local function read_heading(line)
  local format, count, names, seed, grid, sequel = line:match(HEADING_PATTERN)
  local code, number, launch = (sequel or ""):match(SEQUEL_PATTERN)
  count, seed, number = math.tointeger(tonumber(count)), math.tointeger(tonumber(seed)),
    math.tointeger(tonumber(format == "1" and 0 or number))
  return count and seed and number and {
    count = count, names = names, seed = seed, grid = grid, code = code, number = number,
    launch = launch ~= "" and launch or nil, records = {}, inputs = {},
  }
end

---@param name string
---@param line string
---@return nil
function Journal:take(name, line)
  local file = self.files[name]
  if line:find "^qroof" then
    file.run = read_heading(line)
    if file.run then
      file.run.file = name
      table.insert(self.runs, file.run)
    end
    return
  end
  local outcome = file.run and record.decode(line)
  if outcome and outcome.index >= 1 and outcome.index <= file.run.count then
    table.insert(file.run.records, outcome)
    for path, digest in pairs(outcome.inputs or {}) do
      file.run.inputs[path] = digest
    end
  end
end

-- Reads whole lines only: the rest may still be on its way.
---@param name string
---@return nil
function Journal:read_share(name)
  local path, file = self.folder .. "/" .. name, self.files[name] or { offset = 0 }
  local input <close>, reason = io.open(path, "rb")
  local text = input and input:seek("set", file.offset) and input:read("a")
    or check.fail("q.sweep: cannot read %s", reason or path)
  if file.offset == 0 and not read_heading(text:match "^[^\n]*") then
    check.fail("q.sweep: %s is damaged, or comes from a later release; it begins with '%s'", path,
      text:match("^[^\r\n]*"):sub(1, 200):gsub("%c", "?"))
  end
  local whole = text:match("^.*\n") or ""
  self.files[name], file.offset = file, file.offset + #whole
  for line in whole:gmatch("([^\n]*)\n") do
    self:take(name, line)
  end
end

-- Takes in what any share has written since the last call.
---@return nil
function Journal:refresh()
  local names, reason = process.list_folder(self.folder)
  table.sort(names or check.fail("q.sweep: cannot read %s", reason))
  for _, name in ipairs(names) do
    if name:find("^share%-%d+%.txt$") then
      self:read_share(name)
    end
  end
end

---@param text string
---@return nil
function Journal:write(text)
  local written, reason = self.output:write(text)
  if not written then
    check.fail("q.sweep: cannot write in %s: %s", self.folder, reason)
  end
end

---@param outcome Record
---@return nil
function Journal:append(outcome)
  self:write(record.encode(outcome) .. "\n")
end

-- Closing is also what makes the lines visible to other machines on a network file system.
---@return nil
function Journal:close()
  if self.output then
    self.output:close()
    self.output = nil
  end
end
Journal.__close = Journal.close

---@param share integer
---@return string
function journals.share_file(share)
  return ("share-%d.txt"):format(share)
end

---@param run Run
---@return nil
function Journal:begin(run)
  local path, file, heading = self.folder .. "/" .. run.file, self.files[run.file], journals.heading(run) .. "\n"
  if not file then
    atomic.write(path, heading)
  end
  local output, reason = io.open(path, "ab")
  self.output = output or check.fail("q.sweep: cannot write %s", reason)
  output:setvbuf("no")
  if file then
    self:write((output:seek("end") > file.offset and " torn\n" or "") .. heading)
  end
end

---@param file string a sweep's CSV file
---@return string
function journals.folder_of(file)
  return file .. ".points"
end

--- The table once more, with the columns that the CSV file leaves out.
---@param file string
---@return string
function journals.details_of(file)
  return journals.folder_of(file) .. "/details.csv"
end

-- Reads what earlier runs finished, and creates the folder if there is none.
---@param file string
---@return Journal
function journals.open(file)
  local journal = setmetatable({ folder = journals.folder_of(file), runs = {}, files = {} }, Journal)
  local existing <close> = io.open(file)
  if existing and not process.list_folder(journal.folder) then
    check.fail("q.sweep: %s exists, and without %s nothing shows that it is this sweep's; delete it or choose "
      .. "another file", file, journal.folder)
  end
  local made, reason = process.make_folder(journal.folder)
  if not made then
    check.fail("q.sweep: cannot create %s", reason)
  end
  journal:refresh()
  return journal
end

--- The first heading in the folder of a CSV file, if it has one.
---@param file string
---@return Run?
function journals.first_run(file)
  local folder = journals.folder_of(file)
  for _, name in ipairs(process.list_folder(folder) or {}) do
    local input <close> = name:find("^share%-%d+%.txt$") and io.open(folder .. "/" .. name, "rb")
    if input then
      return read_heading(input:read "l" or "")
    end
  end
end

return journals
