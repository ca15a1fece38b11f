-- Writes the C source that compiles the library's modules in: lua5.4 scripts/embed.lua OUTPUT ARGPARSE FILE...
-- Lua files become bytecode, the manual and the reference a module of text each, and C files name the native modules.

---@param path string
---@return string
local function read(path)
  local file <close> = assert(io.open(path, "rb"))
  return file:read "a"
end

local chunks, natives, pages = {}, {}, { manual = {}, reference = {} }

--- src/bind/error.c knows the library's own frames by the start of this chunk name.
---@param name string
---@param source string
---@param path string
local function add_chunk(name, source, path)
  chunks[#chunks + 1] = { name = name, code = string.dump(assert(load(source, "=qroof/" .. path))) }
end

for index = 3, #arg do
  local path = arg[index]
  if path:match "%.c$" then
    natives[#natives + 1] = path:match "([%w_]+)%.c$"
  elseif path:match "%.md$" then
    local book = pages[path:match "^docs/(%a+)/" or "manual"]
    book[#book + 1] = ("[%q] = %q,"):format(path:match "([^/]+)%.md$", read(path))
  else
    local name = path:match("^lua/(.*)%.lua$"):gsub("/init$", ""):gsub("/", ".")
    add_chunk(name, read(path), path:match "^lua/qroof/(.*)")
  end
end
for _, book in ipairs { "manual", "reference" } do
  add_chunk("qroof.embedded." .. book, "return {" .. table.concat(pages[book]) .. "}", book)
end
add_chunk("qroof.embedded.argparse", read(arg[2]), "argparse.lua")

local numerals = {}
for byte = 0, 255 do
  numerals[string.char(byte)] = byte .. ","
end

local output <close> = assert(io.open(arg[1], "w"))
output:write '// Written by scripts/embed.lua.\n#include "bind/library.h"\n'
for index, chunk in ipairs(chunks) do
  output:write("static const unsigned char chunk", index, "[] = {", (chunk.code:gsub(".", numerals)), "};\n")
end
output:write "const EmbeddedChunk embedded_chunks[] = {\n"
for index, chunk in ipairs(chunks) do
  output:write(('{"%s", chunk%d, %d},\n'):format(chunk.name, index, #chunk.code))
end
output:write "{0}};\n"
for _, name in ipairs(natives) do
  output:write("int open_", name, "(lua_State *L);\n")
end
output:write "const luaL_Reg native_modules[] = {\n"
for _, name in ipairs(natives) do
  output:write(('{"qroof.native.%s", open_%s},\n'):format(name, name))
end
output:write "{0}};\n"
