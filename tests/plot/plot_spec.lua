local Workspace = require "tests.workspace"
local heatmap = require "qroof.plot.heatmap"
local q = require "qroof"
local refused = require("tests.files.support").assert_refused

local function count(text, pattern)
  return select(2, text:gsub(pattern, ""))
end

describe("q.plot", function()
  local space
  local line = { x = { 1, 2, 3 }, y = { 1, 4, 9 } }
  before_each(function() space = Workspace.new() end)
  after_each(function() space:remove() end)

  local function svg(series, options)
    options = options or {}
    options.file = space:path "p.svg"
    q.plot(series, options)
    return space:read "p.svg"
  end

  it("writes the format that the name asks for", function()
    for name, start in pairs { ["a.png"] = "^\137PNG", ["a.PDF"] = "^%%PDF", ["a.svg"] = "^<%?xml" } do
      q.plot(line, { file = space:path(name), size = { 4, 3 } })
      assert.matches(start, space:read(name))
    end
    assert.same({ 600, 450, 25 }, { string.unpack(">I4I4", space:read "a.png", 17) })
  end)

  it("keeps labels and file names as text", function()
    local labels = { "`touch made`", "a'; system 'touch made'; '", '"; system "touch made"; "',
      "x_1^2 @y {z} 100%s \\n", "\\0421 ρ₁ #", "END\nsystem 'touch made'" }
    local name = "|touch made `touch made` 'a\".svg"
    for _, label in ipairs(labels) do
      local code = "q.plot({ x = { 1, 2 }, y = { 1, 2 }, label = %q }, { file = %q, title = %q, x_label = %q })"
      local output = space:run(code:format(label, name, label, label))
      assert.equal("", output)
      assert.is_nil(space:read "made")
      assert.is_true(count(space:read(name), ">" .. label:match("[^\n]*"):gsub("%p", "%%%0") .. "<") >= 3, label)
    end
  end)

  it("labels the axes and groups of a sweep's table", function()
    local t = q.sweep({ d = { 3, 4 }, p = q.linspace(0, 1, 5) }, function(at) return { height = at.d * at.p } end)
    local picture = svg(t)
    for _, text in ipairs { ">p<", ">height<", ">d = 3<", ">d = 4<" } do
      assert.matches(text, picture, 1, true)
    end
    picture = svg { { data = t, x = "p", y = "height", by = "d" },
      { data = t, x = "p", y = function(row) return row.p end, by = "d", style = "points", label = "exact" } }
    assert.same({ 1, 1 }, { count(picture, "<text>d = 3<"), count(picture, "<text>exact<") })
  end)

  it("shades intervals, and draws heatmaps on even and uneven grids", function()
    assert.matches("fill%-opacity='0.25", (svg({ x = { 1, 2 }, low = { 0, 1 }, high = { 2, 3 } }):gsub(" = ", "=")))
    local grid = q.linspace(0, 1, 9)
    assert.matches("<image", svg(q.sweep({ a = grid, b = grid }, function(point) return point.a * point.b end)))
    local picture = svg({ x = { 1, 10, 100 }, y = { 1, 2 }, z = math.max }, { log = "x", z_range = { 1, 100 } })
    assert.is_true(count(picture, "fill = 'rgb%(253, 231,  37%)'") >= 2)
    assert.same({ 0.5, 2, 8, 32 }, heatmap.edges({ 1, 4, 16 }, true))
    assert.same({ 0.5, 1.5, 3, 5 }, heatmap.edges { 1, 2, 4 })
  end)

  it("draws an error bar from low to high at each point", function()
    local function bars_in(picture)
      local lengths = {}
      for x, from, same_x, to in picture:gmatch "M([%d.]+),([%d.]+) L([%d.]+),([%d.]+)" do
        local length = math.abs(from - to)
        lengths[#lengths + 1] = x == same_x and length > 20 and length < 250 and length or nil
      end
      return lengths
    end
    local series = { x = { 1, 2 }, y = { 2, 3 }, low = { 1.5, 1.5 }, high = { 3, math.huge } }
    local picture = svg(series, { y_range = { 0, 6 } })
    local lengths = bars_in(picture)
    table.sort(lengths)
    assert.equal(4, #lengths)
    for place, ratio in ipairs { 1, 2, 3, 6 } do
      assert.near(ratio, lengths[place] / lengths[1], 0.02)
    end
    assert.equal(2, count(picture, "<use [^>]*translate"))
    refused("error bars lacks high", q.plot, { x = { 1 }, y = { 1 }, low = { 1 } })
  end)

  it("takes error bars from the results of q.confidence, in a list or a sweep", function()
    local function bar(noise)
      local counts = q.simulate_counts(q.states.with_white_noise(q.states.bell(), noise), 200, { seed = 1 })
      return q.confidence(q.measures.linear_entropy, counts, { seed = 1 })
    end
    local xs, a, b, labels = { 0.1, 0.3 }, bar(0.1), bar(0.3), { y_label = "y" }
    local series = { x = xs, y = { a.value, b.value }, low = { a.low, b.low }, high = { a.high, b.high } }
    local expected = svg(series, labels)
    assert.are_not.equal(expected, svg({ x = xs, y = { a.value, b.value }, style = "points" }, labels))
    assert.equal(expected, svg({ x = xs, y = { a, b } }, labels))
    assert.equal(expected, svg(q.sweep(xs, bar), labels))
  end)

  it("draws a sweep of proven intervals as one curve with bars", function()
    local t = q.sweep({ 0.6, 0.9 }, function(alpha)
      return { e = q.measures.linear_entropy(q.states.werner(2, alpha), { prove = 1e-3 }) }
    end)
    local series = { data = t, x = "x", y = "e", low = "e_interval_low", high = "e_interval_high" }
    series.style = "line_and_points"
    assert.equal(svg(series), svg(t))
    assert.same({ "x", "e", "e_converged", "e_interval_low", "e_interval_high", "e_proven" }, t.columns)
  end)

  it("shows an interval of no width, and a point between gaps", function()
    local stroke = "stroke='rgb%(  0, 114, 178%)'[^>]* d='M[^']* L"
    assert.matches(stroke, svg { x = { 1, 2 }, low = { 1, 2 }, high = { 1, 2 } })
    assert.equal(1, count(svg { x = { 1, 2, 3, 4 }, y = { 1, 0 / 0, 2, 3 } }, "<use [^>]*translate"))
    assert.equal(2, count(svg { x = { 1 }, low = { 1 }, high = { 2 } }, "<use [^>]*translate"))
  end)

  it("tells apart several columns that share their groups", function()
    local code = [[local t = q.sweep({ d = { 3, 4 }, p = { 0, 1 } }, function(at) return { a = at.p, b = at.d } end)
      q.plot({ { data = t, x = "p", y = "a", by = "d" }, { data = t, x = "p", y = "b", by = "d" } }, { file = %s })]]
    space:run(code:format "'p.svg'")
    local picture = space:read "p.svg"
    for _, text in ipairs { "a", "b", "d = 3", "d = 4", "a, b" } do
      assert.equal(1, count(picture, "<text>" .. text .. "<"), text)
    end
    assert.equal(3, count(picture, "stroke%-dasharray"))
    assert.matches("a, d = 3.*a, d = 4.*b, d = 3.*b, d = 4", (space:run(code:format "nil")))
  end)

  it("ignores the user's settings of gnuplot", function()
    local code = "q.plot({ x = { 1, 2, 3 }, y = { 9, 1, 4 } }, { file = 'p.svg' })"
    space:run(code, "HOME=.")
    local expected = space:read "p.svg"
    space:write(".gnuplot", "set key autotitle columnhead\nset datafile separator ','\nset output 'elsewhere'\n")
    assert.same({ "", 0 }, { space:run(code, "HOME=.") })
    assert.equal(expected, space:read "p.svg")
  end)

  it("draws the same under a locale with a decimal comma", function()
    space:write("comma.def", 'LC_NUMERIC\ndecimal_point ","\nthousands_sep ""\ngrouping -1\nEND LC_NUMERIC\n')
    space:shell "localedef -c -i comma.def ./comma"
    local code = [[if not os.setlocale(%q, "numeric") then os.exit(3) end
      local rows = { { x = 0.5, y = 0.25, g = 0.5 }, { x = 1.5, y = 0.75, g = 0.5 } }
      q.plot({ data = rows, x = "x", y = "y", by = "g" }, { y_range = { 0.1, 0.9 } })
      q.plot({ x = { 0.5, 1 }, y = { 0.5, 1 }, z = math.min })
      q.plot({ data = rows, x = "x", y = "y" }, { file = "p.pdf" })]]
    local output, status = space:run(code:format "comma", "LOCPATH=.")
    if status == 3 then
      return pending "localedef cannot make a locale here"
    end
    assert.same({ space:run(code:format "C") }, { output, 0 })
  end)

  it("copes with one point, constant data, gaps and vectors", function()
    for _, series in ipairs { { x = { 1 }, y = { 0 } }, { x = { 1, 2 }, y = { 5, 5 } },
      { x = { 1, 2, 3 }, y = { 1, 0 / 0, math.huge } }, { x = q.ket { 1, 2 }, y = q.diag({ 1, 2 }):eigenvalues() },
      { x = { 1, 2 }, y = { 1, 2 }, z = function() return 0 end } } do
      assert.matches("</svg>", svg(series))
    end
  end)

  it("prints text without colour into a pipe, on the scale asked for", function()
    local output = space:run [[q.plot({ x = { 1, 2, 3, 4 }, y = { 0, 1, 100, 1e4 }, style = "points" }, { log = "y" })]]
    assert.matches("leaves out values that are not positive (1)", output, 1, true)
    assert.matches("\n +10000 [^\n]*%*\n.*\n +100 [^\n]*%*", output)
    assert.equal(0, count(output, "\27"))
    assert.matches("@ +from 0.889", (space:run "q.plot { x = { 0, 1 }, y = { 0, 1 }, z = math.min }"))
  end)

  it("keeps the data and says what to install when gnuplot is missing", function()
    space:write("p.png.csv", "precious")
    local code = 'q.plot({ x = { 1, 2 }, y = { 3, 0.25 }, label = "=a" }, { file = "p.png" })'
    local output, status = space:run(code, "PATH=.")
    assert.equal(0, status)
    assert.matches("apt install gnuplot.*p%.png%.2%.csv", output)
    assert.equal("precious", space:read "p.png.csv")
    assert.equal("series,x,y,z,low,high\n'=a,1,3,,,\n'=a,2,0.25,,,\n", space:read "p.png.2.csv")
  end)

  it("leaves an older picture alone when gnuplot fails", function()
    space:write("p.png", "older")
    space:write("gnuplot", "#!/bin/sh\necho half; echo no cairo >&2; exit 1\n")
    space:shell "chmod +x gnuplot"
    local output, status = space:run('q.plot({ x = { 1 }, y = { 1 } }, { file = "p.png" })', "PATH=.")
    assert.equal(1, status)
    assert.matches("no cairo; the data are in p.png.csv", output)
    assert.equal("older", space:read "p.png")
  end)

  it("refuses wrong calls by their cause", function()
    refused("%.png, %.svg or %.pdf", q.plot, line, { file = "a.jpg" })
    refused("y has 1 values, but the series has 2", q.plot, { x = { 1, 2 }, y = { 1 } })
    refused("lacks high", q.plot, { x = { 1 }, low = { 1 } })
    refused("item 2 is 'b'", q.plot, { x = { 1, "b" }, y = { 1, 2 } })
    refused("needs a table in `data`", q.plot, { x = "a", y = "b" })
    refused("column 'b'", q.plot, { data = { { a = 1 } }, x = "a", y = "b" })
    refused("second argument", q.plot, { line, file = "a.png" })
    refused("second argument", q.plot, { x = { 1 }, y = { 1 }, file = "a.png" })
    refused("takes a series", q.plot, { 1, 2 }, { 3, 4 })
    refused("no point to draw", q.plot, { x = {}, y = {} })
    refused("no point to draw along the x", q.plot, line, { x_range = { 5, 6 } })
    refused("no point to draw along the z", q.plot, { x = { 1, 2 }, y = { 1, 2 }, z = function() end })
    refused("title", q.plot, line, { titel = "a" })
    refused("smaller first", q.plot, line, { x_range = { 1, 1 } })
    refused("log names", q.plot, line, { log = "both" })
    refused("legend must be", q.plot, line, { legend = "up" })
    refused("size must be", q.plot, line, { file = space:path "a.png", size = { 800, 600 } })
    refused("several points", q.plot, { x = { 1, 1, 2 }, y = { 1, 1, 2 }, z = { 1, 2, 3 } })
    refused("folder does not exist", q.plot, line, { file = space:path "none/a.svg" })
  end)
end)
