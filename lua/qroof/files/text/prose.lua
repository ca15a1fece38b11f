-- Lines beside an array. Each is a title, a common factor, or refused: a row with a slip in it is never passed over.
local entry = require "qroof.files.text.entry"
local fault = require "qroof.files.fault"
local tokens = require "qroof.files.text.tokens"

local prose = {}

-- They begin with a digit but are no numbers: 4x4, 2-qubit, 2nd, dates and times of day.
local NUMBERED_WORDS = {
  "^%d+[x*]%d+", "^%d+%-%a%a", "^%d+%a%a%a", "^%d+[snrt][tdh]$", "^%d%d?%d?%d?[-/.]%d%d?[-/.]%d%d", "^%d%d?:%d%d",
}
local SCALING_WORDS = {
  "multipl[yi]", "divide", "scaled? by", "scale factor", "prefactor", "common factor", "units of", "%f[%w]times [%d.]",
  "^%W*scale", "^%W*factor", "%f[%w*][x*] ?10%^", "%f[%w*][x*] ?1e",
}
local STATE_NAMES = { rho = true, psi = true, H = true, ["ρ"] = true, ["ψ"] = true }
local LONGEST = 2000

---@param token string
---@return any
local function is_number(token)
  for _, pattern in ipairs(NUMBERED_WORDS) do
    if token:find(pattern) and not token:find "sqrt" then
      return false
    end
  end
  return token:find "^[+-]*%.?%d" or token:find "^[+-]?[ijI]$" or token:lower():find "^[+-]?i?[*/]?sqrt"
    or token:find "^[+-]?[ij]?[*/]?√" or token:find "^[+-]?[ijI][*/]" or tokens.is_placeholder(token)
end

--- Counts the numbers and the words at the start of a text, whatever parts them.
---@param text string
---@return integer numbers
---@return integer words
---@return string|nil the number that comes before any word
function prose.count(text)
  local numbers, words, leading = 0, 0, nil
  for token in text:sub(1, LONGEST):gmatch "[^%s,;&\"'%[%]{}()=]+" do
    if is_number(token) then
      numbers, leading = numbers + 1, leading or words == 0 and token or nil
    elseif token:find "[%w\128-\255]" then
      words = words + 1
    end
  end
  return numbers, words, leading
end

---@param text string
---@param may_tie boolean|nil
---@return boolean whether it has more numbers than words
function prose.is_numeric(text, may_tie)
  local numbers, words = prose.count(text)
  return numbers > words or may_tie and numbers == words and numbers > 0 or false
end

---@param name string
---@return boolean
function prose.is_state_name(name)
  return STATE_NAMES[name] == true
end

--- Whether a line beside a table can be passed over. Losing a row would leave a square table no longer square,
--- but would turn a ket into another ket, so the test for those is stricter.
---@param line string
---@param height integer
---@param width integer
---@param stands_apart boolean whether a blank line parts it from the table
---@return any
function prose.is_title(line, height, width, stands_apart)
  local numbers, words, leading = prose.count(line)
  local has_fraction = line:find "[./]%d" or line:find "%d[eEij]"
  if numbers == 0 then
    return stands_apart or width > 1 or words > 1 or (words == 1 and not has_fraction) or line:find "%a%a%a"
  elseif words == 0 then
    return false
  elseif height == width and width > 1 then
    return numbers < width or words >= numbers or not leading and not has_fraction
  elseif leading then
    return words >= numbers and (math.tointeger(tonumber(leading)) or 0) > 1
  end
  return words > numbers or numbers + words < width or (stands_apart and numbers == 1)
    or not has_fraction and (width == 1 or (numbers ~= width and numbers + words ~= width))
end

--- What is written before and after an array must multiply it. With a number in the array's place it is a formula, and
--- the formula must be linear.
---@param before string
---@param after string
---@param at integer the position of `before`
---@return Factor|nil
function prose.factor(before, after, at)
  local formula = (before .. " complex(@)" .. after):gsub("[\n\\]", " ")
  if not formula:gsub("complex%(@%)", "", 1):find "[^%s()]" then
    return nil
  end
  local re, im = entry.read((formula:gsub("@", "1", 1)))
  local doubled_re, doubled_im = entry.read((formula:gsub("@", "2", 1)))
  if (re or im) and (re and 2 * re) == doubled_re and (im and 2 * im) == doubled_im then
    return { re = re, im = im }
  elseif not after:find "[^%s)]" then
    tokens.check { at = at, text = before:match "^%s*(.*[^%s*])" or "*" }
  end
  return fault.at(at, "cannot apply %s to the array: write out its entries",
    fault.quote(before:gsub("^%s+", "") .. "[..]" .. after))
end

--- Refuses a title that would change the numbers if it were heeded.
---@param line string
---@param at integer
---@param is_above boolean
function prose.check_title(line, at, is_above)
  line = line:sub(1, LONGEST)
  local name, value = line:match "^%s*([^%s=]+)%s*=([^=;]-)[%sx]*$"
  local scales = is_above and name and entry.read(value) and (STATE_NAMES[name] or value:find "[/(]")
  for _, pattern in ipairs(SCALING_WORDS) do
    scales = scales or line:find "%d" and line:lower():find(pattern)
  end
  if scales then
    fault.at(at, "%s may scale the array: write the factor before it with a *, or start the line with #",
      fault.quote(line:match "%S.*"))
  end
end

return prose
