local Workspace = require "tests.workspace"
local cells_of = require "qroof.sweep.answer"
local refused = require("tests.files.support").assert_refused
local is_table = require("qroof.tabular.table").is_table

local function formation(alpha)
  return q.measures.entanglement_of_formation(q.states.werner(2, alpha), { base = 2, seed = 5 })
end

describe("a sweep's details", function()
  it("are in the rows, and among the columns only when asked", function()
    local t, direct = q.sweep({ 0.9 }, formation), formation(0.9)
    assert.same({ "x", "value", "converged" }, t.columns)
    assert.same({ direct.gap, "bits", 5, q.version, q.version },
      { t:column("gap")[1], t[1].unit, t[1].seed, t[1].version, t.version })
    t = q.sweep({ 0.9 }, function(x) return { e = formation(x) } end, { details = true })
    assert.same({ "x", "e", "e_converged", "e_gap", "e_seed", "e_unit", "version" }, t.columns)
  end)

  it("give way to the user's own names", function()
    local t = q.sweep({ gap = { 7 } }, function() return { value = formation(0.9), unit = "m", version = 2 } end)
    assert.same({ 7, "m", 2, "bits" }, { t[1].gap, t[1].unit, t[1].version, t[1].value_unit })
    assert.is_true(t[1].value_gap < 1e-6)
  end)

  it("include a proven interval, as columns", function()
    local result = formation(0.9)
    result.interval, result.proven = { 0.25, 0.75 }, false
    local row = cells_of({ value = result, e = result }, {})
    assert.same({ 0.25, 0.75, false, 0.25, 0.75, false },
      { row.interval_low, row.interval_high, row.proven, row.e_interval_low, row.e_interval_high, row.e_proven })
  end)

  it("print proven bounds rounded outwards", function()
    local result = formation(0.9)
    result.interval, result.lower_bound = { 0.12345678916, 0.22345678911 }, 0.99999999999
    local t = q.sweep({ n = { 1 } }, function() return { value = result, two_words = result } end)
    for _, text in ipairs { " 0%.1234567891 ", " 0%.2234567892 ", " 0%.9999999999%s" } do
      assert.equal(2, select(2, tostring(t):gsub(text, "")), tostring(t))
    end
  end)
end)

describe("q.load of a sweep's file", function()
  local space
  before_each(function() space = Workspace.new() end)
  after_each(function() space:remove() end)

  local function load_text(text)
    space:write("text.csv", text)
    return q.load(space:path "text.csv")
  end

  it("gives the table back, with its details", function()
    local t = q.sweep({ b = { 0.7, 0.9 }, a = { 1 } }, function(point) return { e = formation(point.b) } end,
      { file = space:path "t.csv" })
    assert.same(t, q.load(space:path "t.csv"))
    space:write("t.csv", (space:read("t.csv"):gsub("0%.7,", "0.8,")))
    assert.same({}, q.load(space:path "t.csv").details)
  end)

  it("knows a table of plain numbers by its folder", function()
    local t = q.sweep({ p = { 1, 2 } }, function(point) return { a = point.p / 3 } end, { file = space:path "t.csv" })
    assert.same({ t[1], t[2] }, { table.unpack(q.load(space:path "t.csv")) })
  end)

  it("reads every kind of cell", function()
    local answers = { "=1+1", 'a,"b"\n;c', "'", -1 / 3, 2.0, math.mininteger, false, -math.huge, "ρ", {} }
    local t = q.sweep(q.linspace(1, #answers, #answers), function(x) return answers[x] end)
    q.save(space:path "t.csv", t)
    local loaded = q.load(space:path "t.csv")
    assert.same({ table.unpack(t) }, { table.unpack(loaded) })
    assert.same({ "float", { "x" } }, { math.type(loaded[5].value), loaded.parameters })
  end)

  it("counts failures and unfinished searches, and finds the parameters", function()
    local t = load_text "a,b,e,e_converged,error\n1,1,0.5,true,\n1,2,0.5,false,\n2,1,,,no luck\n"
    assert.same({ { "a", "b" }, 1, 1, true }, { t.parameters, t.failed, t.unconverged, t.complete })
  end)

  it("reads what a spreadsheet has saved again", function()
    local t = load_text '\239\187\191"x";"value";"converged"\r\n0,5;1,5E-03;TRUE\r\n;;\r\n'
    assert.same({ { x = 0.5, value = 1.5e-3, converged = true } }, { table.unpack(t) })
  end)

  it("names the line that is damaged", function()
    refused("line 3 has 1 fields, but the header has 2", load_text, "x,value\n1,2\n3")
    refused("line 2 has a quotation mark", load_text, 'x,value\n1,"2\n')
  end)

  it("leaves matrices alone", function()
    assert.is_false(is_table(load_text "a,b\n0.5,0.0\n0.0,0.5\n"))
    assert.is_false(is_table(load_text "index,value\n0,0.6\n1,0.8\n"))
  end)
end)
