-- Checks that the code depends one way: lua5.4 scripts/layers.lua OBJECTS, from the project's root.
-- The layers are listed under "Layers" in docs/architecture.md. A file may use its own layer and those of earlier rows,
-- and no files may use each other in a cycle. Imports and includes are read from the text, and calls from the objects.

local PAGE, FACADE = "docs/architecture.md", "lua/qroof/init.lua"
-- Their subject is the table q itself.
local MAY_IMPORT_FACADE = {
  ["lua/qroof/help/init.lua"] = true,
  ["lua/qroof/host/catalogue.lua"] = true,
  ["lua/qroof/repl/init.lua"] = true,
  ["lua/qroof/sweep/fingerprint.lua"] = true,
}

---@alias Graph table<string, table<string, string>> for each file, those that it uses, with a name that it uses

local problems = {}

---@param format string
---@param ... any
local function report(format, ...)
  problems[#problems + 1] = format:format(...)
end

---@param path string
---@return string?
local function read(path)
  local file <close> = io.open(path, "rb")
  return file and file:read "a"
end

---@param command string
---@return string[]
local function output_lines(command)
  local pipe, lines = assert(io.popen(command)), {}
  for line in pipe:lines() do
    lines[#lines + 1] = line
  end
  assert(pipe:close(), "this failed: " .. command)
  return lines
end

---@param map table<string, any>
---@return string[]
local function sorted_keys(map)
  local keys = {}
  for key in pairs(map) do
    keys[#keys + 1] = key
  end
  table.sort(keys)
  return keys
end

---@return table<string, integer> rows of each path in the tables' first columns
local function read_layers()
  local rows, count = {}, 0
  for cell in (assert(read(PAGE)):match "\n## Layers\n(.-)\n## " or ""):gmatch "\n|([^|]*)" do
    count = count + 1
    for path in cell:gmatch "`(.-)`" do
      rows[path] = count
      if not os.execute(("test -e '%s'"):format(path)) then
        report("%s lists %s, which does not exist", PAGE, path)
      end
    end
  end
  return rows
end

local rows = read_layers()

---@param path string?
---@return string? layer the longest listed path that holds it
local function layer_of(path)
  return path and (rows[path] and path or layer_of(path:match "^(.*)/"))
end

--- Layers that share a row may not use each other.
---@param graph Graph
local function check_order(graph)
  for _, user in ipairs(sorted_keys(graph)) do
    for _, used in ipairs(sorted_keys(graph[user])) do
      local from, to = layer_of(user), layer_of(used)
      if from and to and from ~= to and rows[to] >= rows[from] then
        report("%s uses %s, but %s does not come before %s", user, graph[user][used], to, from)
      end
    end
  end
end

---@param graph Graph
local function check_cycles(graph)
  local path, places, finished = {}, {}, {}
  local function visit(file)
    if places[file] then
      report("a cycle: %s -> %s", table.concat(path, " -> ", places[file]), file)
    elseif not finished[file] then
      table.insert(path, file)
      places[file] = #path
      for _, used in ipairs(sorted_keys(graph[file] or {})) do
        visit(used)
      end
      places[file], finished[file], path[#path] = nil, true, nil
    end
  end
  for _, file in ipairs(sorted_keys(graph)) do
    visit(file)
  end
end

---@param module string
---@return string?
local function file_of(module)
  local stem = "lua/" .. module:gsub("%.", "/")
  return read(stem .. ".lua") and stem .. ".lua" or read(stem .. "/init.lua") and stem .. "/init.lua"
end

--- An import inside a function counts like one at the top. Native and embedded modules import nothing.
---@param file string
---@return table<string, string>
local function imports_of(file)
  local imports, code = {}, ("\n" .. read(file)):gsub("\n%s*%-%-[^\n]*", "")
  for argument in code:gmatch "[^%w_.:]require%s*([(,\"'][^\n]*)" do
    local module, rest = argument:match "^[(,]?%s*[\"'](.-)[\"'](.*)"
    module = module or ""
    local is_leaf = module:find "^qroof%.native%." or module:find "^qroof%.embedded%."
    if module == "qroof" then
      if not MAY_IMPORT_FACADE[file] then
        report("%s reaches through q; import the module that has the name", file)
      end
    elseif file_of(module) and not rest:find "^%s*%.%." then
      imports[file_of(module)] = module
    elseif not is_leaf and file ~= FACADE then
      report("%s has an import that names no module: require %s", file, argument)
    end
  end
  return imports
end

---@param file string
---@return table<string, string>
local function includes_of(file)
  local includes = {}
  for header in read(file):gmatch '#include "(.-)"' do
    includes["src/" .. header] = header
  end
  return includes
end

--- A source has no object if the build leaves it out, and a `.lanes.c` file has one for each instruction set.
---@param sources string[]
---@param objects string the folder
---@return Graph
local function calls_between(sources, objects)
  local definers, wanted, graph = {}, {}, {}
  for _, source in ipairs(sources) do
    local object = ("%s/%s.o"):format(objects, (source:gsub("%.lanes%.c$", ".portable"):gsub("%.c$", "")))
    wanted[source], graph[source] = {}, {}
    for _, line in ipairs(read(object) and output_lines(("nm -gP '%s'"):format(object)) or {}) do
      local symbol, kind = line:match "^(%S+) (%a)"
      if kind == "U" then
        table.insert(wanted[source], symbol)
      elseif kind then
        definers[symbol] = source
      end
    end
  end
  if not next(definers) then
    report("%s has no objects; build first", objects)
  end
  for source, symbols in pairs(wanted) do
    for _, symbol in ipairs(symbols) do
      if definers[symbol] then
        graph[source][definers[symbol]] = symbol
      end
    end
  end
  return graph
end

local objects = assert(arg[1], "usage: lua5.4 scripts/layers.lua OBJECTS")
local named, sources = {}, {}
for _, file in ipairs(output_lines "find lua/qroof src -name '*.lua' -o -name '*.[ch]' | sort") do
  named[file] = file:find "%.lua$" and imports_of(file) or includes_of(file)
  sources[#sources + 1] = file:match ".*%.c$"
  if not layer_of(file) then
    report("%s is in no layer of %s", file, PAGE)
  end
end
for _, graph in ipairs { named, calls_between(sources, objects) } do
  check_order(graph)
  check_cycles(graph)
end
for _, problem in ipairs(problems) do
  io.stderr:write(problem, "\n")
end
os.exit(#problems == 0)
