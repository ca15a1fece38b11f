-- The finished points of a sweep on disk, in the folder FILE.points. Each process appends to a file of its own, since
-- appending to one file from several machines is not safe on a network file system. Every run adds a heading and then
-- its records, and nothing is ever taken out. An empty line shows that a rank is alive. A file of format 1 has a single
-- heading, which names no function.
local atomic = require "qroof.atomic"
local check = require "qroof.check"
local process = require "qroof.native.process"
local record = require "qroof.sweep.record"
local system = require "qroof.native.system"

local journals = {}

local HEADING = "qroof sweep, format %d: %d points of %s, seed %d, fingerprint %s"
local HEADING_PATTERN = "^qroof sweep, format ([12]): (%d+) points of (.*), seed (%-?%d+), fingerprint (%x+)(.-)\r?$"
local SEQUEL, SEQUEL_PATTERN = ", function %s, run %d, launch '%s'", "^, function (%x+), run (%d+), launch '(.*)'$"
local SHARE, SHARE_PATTERN = "share-%d.txt", "^share%-(%d+)%.txt$"
local SECONDS_OPEN, SECONDS_BETWEEN_HEARTBEATS = 1, 10

---@class Run one process's part of a journal
---@field count integer the points of its grid
---@field names string the parameters
---@field seed integer
---@field grid string the grid's fingerprint
---@field code string? the function's fingerprint; absent in format 1
---@field number integer larger than that of every earlier launch; 0 in format 1
---@field launch string? the same for all processes that were started together
---@field process integer the number in its file's name
---@field is_new boolean? it began after this process did
---@field records Record[]
---@field inputs table<string, string> digests of the files and variables that its function read

---@class Journal
---@field folder string
---@field runs Run[] in the order of reading
---@field own Run? this process's
---@field private files table<string, { offset: integer, run: Run? }> how far each has been read
---@field private output file*?
---@field private opened number when the output was last opened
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
      file.run.process, file.run.is_new = tonumber(name:match(SHARE_PATTERN)), self.own ~= nil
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
    if name:find(SHARE_PATTERN) then
      self:read_share(name)
    end
  end
end

--- How much a process has written, as of the last refresh.
---@param number integer
---@return integer bytes
function Journal:length(number)
  return (self.files[SHARE:format(number)] or { offset = 0 }).offset
end

--- The latest run of a process, if it belongs to this launch or began after it.
---@param number integer
---@return Run?
function Journal:concurrent_run(number)
  local run = (self.files[SHARE:format(number)] or {}).run
  return run and (run.is_new or run.launch and run.launch == self.own.launch) and run or nil
end

--- A launcher may give two launches one name: MPICH always does. So a rank joins the latest attempt of that name,
--- unless it has been part of it, in which case this is the next.
---@param launch string
---@param number integer the process
---@return string
function Journal:name_attempt(launch, number)
  local latest = 1
  for _, run in ipairs(self.runs) do
    local name, attempt = (run.launch or ""):match "^(.*), attempt (%d+)$"
    if name == launch then
      latest = math.max(latest, tonumber(attempt) + (run.process == number and 1 or 0))
    end
  end
  return ("%s, attempt %.0f"):format(launch, latest)
end

---@param succeeded any
---@param reason string?
---@return any succeeded
function Journal:check_written(succeeded, reason)
  return succeeded or check.fail("q.sweep: cannot write in %s: %s", self.folder, reason)
end

---@return string
function Journal:own_path()
  return self.folder .. "/" .. SHARE:format(self.own.process)
end

---@return file*
function Journal:open_output()
  if not self.output then
    self.output, self.opened = self:check_written(io.open(self:own_path(), "ab")), system.seconds()
    self.output:setvbuf("no")
  end
  return self.output
end

---@param text string
---@return nil
function Journal:write(text)
  self:check_written(self:open_output():write(text))
end

---@param outcome Record
---@return nil
function Journal:append(outcome)
  self:write(record.encode(outcome) .. "\n")
end

-- A network file system sends the lines to its server only now, so this is where it reports a full disk or quota.
---@return nil
function Journal:close()
  local output = self.output
  self.output = nil
  if output then
    self:check_written(output:close())
  end
end

--- Keeps the file from staying open for long, so that other machines see its lines and a failure shows early.
---@param is_awaited boolean other ranks need to see that this one is alive
---@return nil
function Journal:tick(is_awaited)
  local seconds = system.seconds() - self.opened
  if is_awaited and seconds >= SECONDS_BETWEEN_HEARTBEATS then
    self:write "\n"
  end
  if seconds >= SECONDS_OPEN then
    self:close()
  end
end

---@param run Run
---@return nil
function Journal:begin(run)
  local file, heading = self.files[SHARE:format(run.process)], journals.heading(run) .. "\n"
  self.own, self.opened = run, system.seconds()
  if file then
    self:write((self:open_output():seek("end") > file.offset and " torn\n" or "") .. heading)
    self:close()
  else
    atomic.write(self:own_path(), heading)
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
    local input <close> = name:find(SHARE_PATTERN) and io.open(folder .. "/" .. name, "rb")
    if input then
      return read_heading(input:read "l" or "")
    end
  end
end

return journals
