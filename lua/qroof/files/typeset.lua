-- Turns typeset matrices into plain brackets on the same lines: those of LaTeX, and those that SymPy draws.
local fault = require "qroof.files.fault"

local typeset = {}

-- The left and right pieces of tall brackets, as patterns.
local DRAWN_LINE = "^(.-)\226\142[\161-\163](.*)\226\142[\164-\166](.*)$"

--- The lines of one row as a single line. A fraction takes three. Two columns of spaces part its entries.
---@param band string[][] the characters of each line
---@return string|nil unless something stands off the line and is no part of a fraction
local function flatten_row(band)
  local middle, pieces, column = band[#band // 2 + 1], {}, 1
  local above, below = #band == 3 and band[1] or {}, #band == 3 and band[3] or {}
  while middle[column] do
    local last = column
    while middle[column] == "─" and middle[last + 1] == "─" do
      last = last + 1
    end
    local top = table.concat(above, "", column, math.min(last, #above))
    local bottom = table.concat(below, "", column, math.min(last, #below))
    if middle[column] ~= "─" and (top .. bottom):find "%S" then
      return nil
    end
    local fraction = ("((%s)/(%s))"):format(top, bottom):gsub(" +", " ")
    pieces[#pieces + 1] = middle[column] == "─" and fraction or middle[column]
    column = last + 1
  end
  return (#band == 1 or #band == 3) and table.concat(pieces):match "%S.*":gsub("  +", ", "):gsub(", $", "") or nil
end

--- A drawing that is wider than the terminal goes on in further blocks, each after an empty line.
---@param text string
---@return string
local function unwrapped(text)
  local start = text:find("⎡", 1, true)
  local before, first, rest = text:sub(1, start - 1), text:match("^([^\n]*)\n(.*)$", start)
  local bottom = first and not first:find("⎤", 1, true) and rest:find("\n⎣", 1, true)
  if not bottom then
    return text
  end
  local height, lines, count = select(2, rest:sub(1, bottom):gsub("\n", "")) + 2, {}, 0
  for line, after in (first .. "\n" .. rest):gmatch "([^\n]*)\n()" do
    local place = count % (height + 1) + 1
    lines[place], count = lines[place] or {}, count + 1
    table.insert(lines[place], (line:gsub("^↪ ", ""):gsub(" ↪$", "")))
    if line:find("⎦", 1, true) and place == height then
      for k = 1, height do
        lines[k] = table.concat(lines[k])
      end
      return before .. table.concat(lines, "\n", 1, height) .. rest:sub(after - #first - 2)
    end
  end
  return text
end

--- Rewrites each drawn matrix as [a, b; c, d], on the same lines.
---@param text string
---@return string
function typeset.without_drawing(text)
  local band = {}
  return not text:find("⎡", 1, true) and text or (unwrapped(text):gsub("()([^\n]+)", function(at, line)
    local before, inside, after = line:sub(1, 1 << 12):match(DRAWN_LINE)
    if not inside then
      return nil
    elseif (before .. after):find "%S" or inside:find "\226\142[\161-\166]" then
      fault.at(at, "something stands beside the drawn brackets: print the matrix alone")
    end
    local characters, is_last, row = {}, line:find("⎦", 1, true), ""
    for character in inside:gmatch(utf8.charpattern) do
      characters[#characters + 1] = character
    end
    band[#band + 1] = inside:find "%S" and characters or nil
    if #band > 0 and (is_last or not inside:find "%S") then
      row, band = flatten_row(band) or fault.at(at, "cannot read the drawn row above: use print in place of pprint"), {}
    end
    return (line:find("⎡", 1, true) and "[" or "") .. row .. (is_last and "]" or row ~= "" and ";" or "")
  end))
end

-- Formulas are rewritten from the inside out, so these run once for each level.
local LATEX_LEVELS = 3
local LATEX_FORMULAS = {
  { "\\sqrt ?{([^{}]*)}", "sqrt(%1)" }, { "\\sqrt ?(%d)", "sqrt(%1)" }, { "e%^{([^{}]*)}", " exp(%1)" },
  { "%^{([^{}]*)}", "^(%1)" }, { "\\math%l+{([^{}]*)}", "%1" }, { "\\text%l*{([^{}]*)}", "%1" },
  { "\\[dt]?frac ?{([^{}]*)} ?{([^{}]*)}", "((%1)/(%2))" }, { "\\[dt]?frac ?(%d)(%d)", "((%1)/(%2))" },
}
local LATEX_COMMANDS = {
  { "\\%[ImaginaryI%]", "I" }, { "\\[][,!: ]", " " }, { "%$", " " }, { "\\rangle", ">" }, { "\\langle ?", "<" },
  { "\\left[(%[](%s*)\\begin{array}{[lcr]*}", " [%1" }, { "\\end{array}(%s*)\\right[)%]]", "%1]" },
  { "\\begin{[pbB]?matrix}", " [" }, { "\\end{[pbB]?matrix}", "]" }, { "%)%)(%s+%[)", "))*%1" },
  { "\\begin{%a+}{[lcr| ]*}", "" }, { "\\begin{%a+%*?}", "" }, { "\\end{%a+%*?}", "" }, { "\\hline", "" },
  { "\\left%f[%A]", "" }, { "\\right%f[%A]", "" }, { "\\cdot%f[%A]", "*" }, { "\\times", "*" }, { "\\pm", "±" },
  { "\\[lcvd]?dots", "..." }, { "\\rho", "rho" }, { "\\psi", "psi" }, { "\\pi", " pi" },
}

--- LaTeX ends its rows with two backslashes, and Mathematica continues a line after one.
---@param text string
---@return string
function typeset.without_latex(text)
  text = text:gsub("\\\\", "; "):gsub('\\"', "''")
  text = text:find("{", 1, true) and text:gsub("\\\n", "") or text
  for level = 0, LATEX_LEVELS do
    for _, rule in ipairs(level < LATEX_LEVELS and LATEX_FORMULAS or LATEX_COMMANDS) do
      text = text:gsub(rule[1], rule[2])
    end
  end
  return text
end

return typeset
