-- How the REPL prints a value: by its own __tostring if it has one, and a plain table by its contents.
local cells = require "qroof.tabular.cells"
local help = require "qroof.help"

local WIDTH, DEEPEST, MOST_ITEMS = 100, 3, 60

local describe

---@param value table
---@return any[] keys those of the list first, then the other numbers and names in order, then the rest
---@return table contents
local function keys_of(value)
  local contents, others = {}, {}
  for key, item in pairs(value) do
    contents[key] = item
    others[#others + 1] = type(key) ~= "number" and type(key) ~= "string" and key or nil
  end
  local keys = cells.sorted_keys(contents)
  return table.move(others, 1, #others, #keys + 1, keys), contents
end

---@param key any
---@param place integer
---@return string
local function key_text(key, place)
  if key == place then
    return ""
  end
  return type(key) == "string" and key:find("^[%a_][%w_]*$") and key .. " = " or "[" .. describe(key, DEEPEST) .. "] = "
end

-- Short items, such as the numbers of a list, share lines; others get a line each.
---@param items string[]
---@param packed boolean
---@return string
local function lay_out(items, packed)
  local flat = "{ " .. table.concat(items, ", ") .. " }"
  if #flat <= WIDTH and not flat:find("\n") then
    return #items == 0 and "{}" or flat
  end
  local lines = {}
  for _, item in ipairs(items) do
    if packed and lines[1] and #lines[#lines] + #item + 2 <= WIDTH and not (lines[#lines] .. item):find("\n") then
      lines[#lines] = lines[#lines] .. " " .. item .. ","
    else
      lines[#lines + 1] = "  " .. item:gsub("\n", "\n  ") .. ","
    end
  end
  return "{\n" .. table.concat(lines, "\n") .. "\n}"
end

---@param value table
---@param depth integer
---@return string
local function describe_table(value, depth)
  local keys, contents = keys_of(value)
  local items = {}
  for place = 1, math.min(#keys, MOST_ITEMS) do
    items[place] = key_text(keys[place], place) .. describe(contents[keys[place]], depth + (#keys > 20 and 2 or 1))
  end
  items[#items + 1] = #keys > MOST_ITEMS and ("... %d more"):format(#keys - MOST_ITEMS) or nil
  return lay_out(items, keys[#keys] == #keys and type(contents[1]) ~= "table")
end

---@param value any
---@param depth integer
---@return string
function describe(value, depth)
  local metatable = debug.getmetatable(value)
  if type(value) == "string" then
    return depth == 0 and value:find("\n") and value or (("%q"):format(value):gsub("\\\n", "\\n"))
  elseif type(value) == "function" then
    local signature = depth == 0 and (help.entry(value) or {}).signature
    return signature and "function " .. signature or "function"
  elseif type(value) ~= "table" or metatable and rawget(metatable, "__tostring") then
    return tostring(value)
  end
  return depth >= DEEPEST and "{...}" or describe_table(value, depth)
end

---@param values table as from table.pack
---@return string
return function(values)
  local texts = {}
  for place = 1, values.n do
    texts[place] = describe(values[place], 0)
  end
  return table.concat(texts, table.concat(texts):find("\n") and "\n" or "\t")
end
