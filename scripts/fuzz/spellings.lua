-- Writes a random matrix as text, in a random one of the ways that programs and people do.
local random = require "scripts.fuzz.random"

local chance, pick = random.chance, random.pick

local spellings = {}

-- Exact in binary and in four decimals, so that the value read must equal the value written.
local PARTS = { 0, 0, 0, 1, -1, 0.5, -0.5, 0.25, -0.125, 0.0625, 0.75 }
local TITLES = { "Density matrix", "# 4, 4", "Run 12 of 2024-03-01", "rho =", "% note", "Zustand für 2 Qubits", "" }
local BRACKETS = {
  { "[[", "]\n [", "]]" }, { "array([[", "],\n       [", "]])" }, { "{{", "}, {", "}}" }, { "rho = [", "; ", "];" },
}

---@return table style
local function random_style()
  local separator = pick { ",", ", ", ";", "; ", "\t", " ", "   " }
  local brackets = chance(0.3) and not separator:find(";") and pick(BRACKETS)
  return {
    separator = separator,
    brackets = brackets or { "", pick { "\n", "\r\n", "\r", "\n\n" }, pick { "", "\n" } },
    format = pick { "%g", "%.4f", "%.4e", "%.4E" },
    decimal = not brackets and separator:find("[;\t]") and chance(0.5) and "," or ".",
    unit = pick { "i", "j", "im", "*I" },
    sign = pick { "%s", "%s", " %s ", " %s" },
    entry = pick { "%s", "%s", "%s", "(%s)", '"%s"' },
    omits_zeros = chance(0.5),
    is_labelled = not brackets and chance(0.2),
  }
end

---@param style table
---@param re number
---@param im number
---@return string
local function spell_entry(style, re, im)
  local real, imaginary = style.format:format(re), style.format:format(math.abs(im)) .. style.unit
  local text = real .. style.sign:format(im < 0 and "-" or "+") .. imaginary
  if style.omits_zeros and (re == 0 or im == 0) then
    text = im == 0 and real or (im < 0 and "-" or "") .. imaginary
  end
  return style.entry:format((text:gsub("%.", style.decimal)))
end

--- Gives the text, the number of rows that it must load with, and the parts of its elements.
---@return string text
---@return integer rows
---@return number[] parts
---@return integer start the position after its title
function spellings.generate()
  local style, levels, is_complex = random_style(), pick { 2, 3, 4, 4, 6 }, chance(0.7)
  local rows, columns = table.unpack(pick { { levels, levels }, { levels, levels }, { 1, levels }, { levels, 1 } })
  -- With gaps before its signs and no other mark between entries, such a text would say two things.
  style.sign = style.sign == " %s" and style.omits_zeros and "%s" or style.sign
  style.unit = style.unit == "j" and style.omits_zeros and style.separator:find("^ ") and "i" or style.unit
  -- (0,5) is a complex number to Octave.
  style.entry = style.decimal == "," and style.entry == "(%s)" and "%s" or style.entry
  local lines, parts, choices = {}, {}, chance(0.2) and { 0, 1 } or PARTS
  for row = 1, rows do
    local cells = { style.is_labelled and "r" .. row or nil }
    for _ = 1, columns do
      local re, im = pick(choices), is_complex and pick(choices) or 0
      table.move({ re, im }, 1, 2, #parts + 1, parts)
      cells[#cells + 1] = spell_entry(style, re, im)
    end
    lines[row] = table.concat(cells, style.separator)
  end
  local text = style.brackets[1] .. table.concat(lines, style.brackets[2]) .. style.brackets[3]
  local title = chance(0.3) and pick(TITLES) .. "\n" or ""
  return title .. text, rows == 1 and columns or rows, parts, #title + 1
end

-- Each frames the rows of a matrix, of which SIZE is the number. No other number in them is a title or a comment.
local FRAMES = {
  "rho = 0.5 *\n[ROWS];", "rho = [ROWS] / 4", "1.0e-03 *\n\nLINES", "SIZE SIZE\nLINES", "1/8 *\nLINES",
  "H = \\frac{1}{2}\n\\begin{pmatrix}ROWS\\end{pmatrix}", "a = [ROWS];\na = 2 * a;", "Real\nLINES\nImaginary\nLINES",
  "rho = 2 * np.array([LISTS], dtype=complex) / 3", '{"rho_re": [LISTS], "rho_im": [LISTS]}', "NUMBERED",
  "Quantum object: dims=[[SIZE], [SIZE]], shape=(SIZE, SIZE)\nQobj data =\n[LISTS]", "row,col,value\nELEMENTS",
  "DensityMatrix([LISTS],\n dims=(SIZE,))", "# name: a\n# type: matrix\n# rows: SIZE\n# columns: SIZE\nLINES",
}

--- A real matrix with factors, sizes or labels around it. It has three rows at least, as the size "2 2" would change
--- into the header "1 2".
---@return string
function spellings.framed()
  local size, pieces = pick { 3, 4, 5 }, { ROWS = {}, LINES = {}, LISTS = {}, NUMBERED = {}, ELEMENTS = {} }
  local header = {}
  for row = 1, size do
    local cells = {}
    for column = 1, size do
      cells[column] = ("%.3f"):format(pick { 1, -1 } * math.random(999) / 1000)
      table.insert(pieces.ELEMENTS, ("%d,%d,%s\n"):format(row, column, cells[column]))
    end
    local line = table.concat(cells, ",")
    pieces.ROWS[row], pieces.LINES[row], pieces.LISTS[row] = line .. ";", line .. "\n", "[" .. line .. "],"
    pieces.NUMBERED[row], header[row] = row - 1 .. "," .. line .. "\n", "," .. row - 1
  end
  table.insert(pieces.NUMBERED, 1, table.concat(header) .. "\n")
  pieces.SIZE = { size }
  return (pick(FRAMES):gsub("%u%u%u%u+", function(name) return table.concat(pieces[name]) end))
end

return spellings
