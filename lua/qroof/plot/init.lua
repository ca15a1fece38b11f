-- q.plot: curves, error bars, intervals and heatmaps, drawn by gnuplot.
local atomic = require "qroof.atomic"
local axes = require "qroof.plot.axes"
local check = require "qroof.check"
local csv = require "qroof.tabular.csv"
local legend = require "qroof.plot.legend"
local process = require "qroof.native.process"
local script = require "qroof.plot.script"
local series = require "qroof.plot.series"
local style = require "qroof.display.style"
local tables = require "qroof.tabular.table"

local OPTIONS = {
  file = "string", title = "string", log = "string", legend = "string or boolean", size = "table",
  x_label = "string", y_label = "string", z_label = "string", x_range = "table", y_range = "table", z_range = "table",
}
local FORMATS = { png = true, svg = true, pdf = true }
local IN_INCHES = { default = { 6.4, 4.2 }, least = 1, most = 40, unit = "inches" }
local IN_CHARACTERS = { default = { 79, 24 }, least = 12, most = 500, unit = "characters" }

---@param size any[]?
---@param measure table
---@return number width
---@return number height
local function read_size(size, measure)
  size = size or measure.default
  for place = 1, 2 do
    local length = size[place]
    if type(length) ~= "number" or not (length >= measure.least and length <= measure.most)
      or measure == IN_CHARACTERS and length % 1 ~= 0 then
      check.fail("q.plot: size must be a width and a height in %s, each from %d to %d", measure.unit, measure.least,
        measure.most)
    end
  end
  return size[1], size[2]
end

---@param options table
---@return Page
local function new_page(options)
  local page = { title = options.title, format = "text", color = style.has_color("stdout") }
  if options.file then
    page.format = options.file:lower():match("%.(%w+)$")
    if not FORMATS[page.format] then
      check.fail("q.plot: the file's name must end in .png, .svg or .pdf: %s", options.file)
    end
  end
  page.width, page.height = read_size(options.size, options.file and IN_INCHES or IN_CHARACTERS)
  return page
end

---@param layers Layer[]
---@return string
local function data_as_csv(layers)
  local rows = {}
  for _, layer in ipairs(layers) do
    for _, point in ipairs(layer.points) do
      local row = { series = layer.name }
      for place, coordinate in ipairs(layer.coordinates) do
        row[coordinate] = point[place]
      end
      rows[#rows + 1] = row
    end
  end
  return csv.encode({ "series", "x", "y", "z", "low", "high" }, rows)
end

-- Writes the numbers beside the picture that could not be drawn, over no other file.
---@param layers Layer[]
---@param file string?
---@return string path
local function keep_data(layers, file)
  local text = data_as_csv(layers)
  for attempt = 1, math.maxinteger do
    local path = (file or "plot") .. (attempt > 1 and "." .. attempt or "") .. ".csv"
    local existing <close> = io.open(path, "rb")
    if not existing or existing:read("a") == text then
      atomic.write(path, text)
      return path
    end
  end
end

---@param text string?
---@return file*
local function temporary_file(text)
  local file, reason = io.tmpfile()
  if not file or not file:write(text or "") or not file:seek("set") then
    check.fail("q.plot: cannot write a temporary file: %s", reason or "the disk may be full")
  end
  return file
end

---@param commands string
---@return string? picture nil if gnuplot is missing or failed
---@return string? reason
---@return boolean? is_missing
local function run_gnuplot(commands)
  local input <close> = temporary_file(commands)
  local output <close> = temporary_file()
  local errors <close> = temporary_file()
  local succeeded, ending = process.run("gnuplot", input, output, errors, "--default-settings") -- no ~/.gnuplot
  if succeeded == nil then
    return nil, ending, true
  end
  output:seek("set")
  errors:seek("set")
  if not succeeded then
    return nil, ("gnuplot %s: %s"):format(ending, errors:read("a"):match("([^\n]*)%s*$"):match("^%s*(.*)"))
  end
  return output:read("a")
end

-- Drops blank lines and trailing spaces, but none of the colour codes among them.
---@param picture string
---@return string
local function without_margins(picture)
  return ((picture .. "\n"):gsub("([^\n]-) *\n", function(line)
    return line:gsub("\27%[[%d;]*m", ""):find("%S") and line .. "\n" or line:gsub(" ", "")
  end))
end

---@param what table a series, a list of series, or a sweep's table
---@param options table?
---@return nil
local function plot(what, options)
  local figure = series.figure(what)
  options = check.typed_options(options, OPTIONS, "q.plot")
  if not options.file then
    series.name_each_curve(figure)
  end
  local page = new_page(options)
  if options.file and not tables.may_write(figure, options.file) then
    return
  end
  if figure.unconverged > 0 then
    check.warn("q.plot: the data hold searches that did not converge (%d)", figure.unconverged)
  end
  page.axes = axes.measure(figure, options)
  local empty = axes.empty(figure, page.axes)
  if empty then
    local report = figure.complete and check.fail or check.warn
    return report("q.plot: there is no point to draw along the %s axis", empty)
  end
  page.legend = legend.place(options.legend, figure.layers, page)
  local picture, reason, is_missing = run_gnuplot(script.write(figure.layers, page))
  if is_missing then
    check.warn("q.plot cannot start %s. Install it with `apt install gnuplot-nox`, `dnf install gnuplot` or "
      .. "`conda install -c conda-forge gnuplot`. The data are in %s", reason, keep_data(figure.layers, options.file))
  elseif not picture then
    check.fail("q.plot: %s; the data are in %s", reason, keep_data(figure.layers, options.file))
  elseif options.file then
    atomic.write(options.file, picture)
  else
    io.stdout:write(without_margins(picture))
  end
end

return { plot = plot }
