local matrices = require "qroof.native.matrix"
local npy = require "qroof.files.npy"
local q = require "qroof"
local support = require "tests.files.support"

local function element(m, row, column)
  return string.unpack("dd", matrices.to_bytes(m), 16 * ((row - 1) * m.columns + column - 1) + 1)
end

-- A real array as a .npy file, from a function of its indices.
local function real_array(shape, number)
  local numbers, place = {}, {}
  local function fill(axis)
    for index = 1, shape[axis] do
      place[axis] = index
      table.insert(numbers, axis == #shape and string.pack("d", (number(table.unpack(place)))) or fill(axis + 1))
    end
    return ""
  end
  fill(1)
  return (npy.write(shape, table.concat(numbers)):gsub("c16'", "f8' ", 1))
end

local function part(m, row, column, which)
  return (select(which, element(m, row, column)))
end

local function random_state(levels, rank)
  local parts = {}
  for k = 1, levels * rank do
    parts[k] = string.pack("dd", math.random() - 0.5, math.random() - 0.5)
  end
  local root = matrices.from_bytes(levels, rank, table.concat(parts))
  root = root / root:norm()
  return rank == 1 and root or root * root:dagger()
end

describe("a layout", function()
  local warnings = support.collect_warnings()

  before_each(function() math.randomseed(7) end)

  local LAYOUTS = {
    alternating = function(m, n)
      return real_array({ n, 2 * n }, function(r, c) return part(m, r, (c + 1) // 2, 2 - c % 2) end)
    end,
    halves = function(m, n)
      return real_array({ n, 2 * n }, function(r, c) return part(m, r, (c - 1) % n + 1, c > n and 2 or 1) end)
    end,
    blocks = function(m, n)
      return real_array({ 2 * n, n }, function(r, c) return part(m, (r - 1) % n + 1, c, r > n and 2 or 1) end)
    end,
    ["alternating,flattened"] = function(m, n)
      return real_array({ n * n, 2 }, function(k, which) return part(m, (k - 1) // n + 1, (k - 1) % n + 1, which) end)
    end,
  }

  for name, write in pairs(LAYOUTS) do
    it("is found, named and can be asked for: " .. name, function()
      for count, levels in ipairs { 3, 4, 8 } do
        local rho = random_state(levels, levels)
        support.assert_close({ rho }, { support.load(write(rho, levels), { as = "state" }) })
        assert.matches(('layout = "%s"'):format(name), warnings[count], 1, true)
        support.assert_close({ 3 * rho }, { support.load(write(3 * rho, levels), { layout = name }) })
        support.assert_refused("its shape, but not its numbers", support.load, write(3 * rho, levels), { as = "state" })
      end
    end)
  end

  it("is left alone if nothing is wanted", function()
    assert.equal(8, support.load(LAYOUTS.halves(random_state(4, 4), 4)).columns)
    assert.same({}, warnings)
  end)

  it("with an axis for each subsystem gives the dims", function()
    local rho, psi = random_state(6, 6), random_state(12, 1)
    local loaded = support.load(npy.write({ 2, 3, 2, 3 }, matrices.to_bytes(rho)), { as = "state" })
    local ket = support.load(npy.write({ 2, 3, 2 }, matrices.to_bytes(psi)), { as = "ket" })
    local paired = real_array({ 2, 2, 3, 3, 2 }, function(a, b, c, d, which)
      return part(rho, 3 * a + c - 3, 3 * b + d - 3, which)
    end)
    support.assert_close({ rho, psi, rho }, { loaded, ket, support.load(paired, { as = "state" }) })
    assert.same({ { 2, 3 }, { 2, 3, 2 } }, { loaded.dims, ket.dims })
  end)

  it("is refused if two fit, unless the dims tell them apart", function()
    local pure = random_state(4, 1):projector()
    local bytes = npy.write({ 2, 2, 2, 2 }, matrices.to_bytes(pure))
    support.assert_refused('more than one way.*"axes".*"amplitudes"', support.load, bytes, { as = "state" })
    support.assert_close({ pure }, { support.load(bytes, { as = "state", dims = { 2, 2 } }) })
  end)

  it("is never put in the place of an imperfect state", function()
    support.assert_refused('"alternating".*"plain"', support.load, "0.6 0\n0 0.8", { as = "state" })
    support.assert_refused('"plain"', support.load, "0.5 0.5\n-0.5 0.5", { as = "state" })
    support.assert_close({ q.eye(4), q.ket { 0.5, 0, 0, 0.5 } },
      { support.load(npy.write({ 4, 4 }, matrices.to_bytes(q.eye(4))), { as = "state" }),
        support.load("0.5 0 0 0.5", { as = "state" }) })
  end)

  it("settles a header or an index that is in doubt", function()
    support.assert_close({ q.ket { 0.6, 0.8 }, q.ket { 0.6, 0.8 * q.i }, q.pauli.z }, {
      support.load("0,0.6\n1,0.8", { as = "state" }), support.load("0,0.6,0\n1,0,0.8", { as = "state" }),
      support.load("0,1,0\n1,0,-1", { as = "operator" }),
    })
  end)

  it("of an operator or a channel follows from what that must be", function()
    support.assert_close({ q.pauli.y }, { support.load("0 0 0 -1\n0 0 1 0", { as = "operator", layout = "halves" }) })
    support.assert_close({ q.pauli.y }, { support.load("0 0 0 -1\n0 1 0 0", { as = "operator" }) })
    support.assert_close({ q.diag { 1, 0.8 }, q.matrix { { 0, 0.6 }, { 0, 0 } } },
      support.load("[[[1, 0], [0, 0.6]], [[0, 0], [0.8, 0]]]", { as = "channel" }))
  end)

  it("of a stack gives one state or all", function()
    for _, rank in ipairs { 1, 4 } do
      local states = { random_state(4, rank), random_state(4, rank), random_state(4, rank) }
      local bytes = npy.write({ 3, 4, rank > 1 and 4 or nil }, select(2, require("qroof.files.array").flatten(states)))
      support.assert_close(states, support.load(bytes, { as = "states" }))
      support.assert_close({ states[2] }, { support.load(bytes, { as = "state", item = 2 }) })
      support.assert_refused("stack of 3.*item", support.load, bytes, { as = "state" })
      support.assert_refused("no item 4", support.load, bytes, { as = "state", item = 4 })
    end
  end)

  it("in two files is joined, and the second is pointed out", function()
    local folder = support.folder()
    local real = support.write(folder .. "/rho_real.csv", "0.5,0\n0,0.5")
    local imaginary = support.write(folder .. "/rho_imag.csv", "0,-0.5\n0.5,0")
    support.assert_close({ (q.eye(2) + q.pauli.y) / 2 }, { q.load(real, { imaginary = imaginary }) })
    assert.same({}, warnings)
    q.load(real)
    support.remove(folder)
    assert.matches("rho_imag.csv lies beside it", warnings[1])
  end)

  for name, case in pairs {
    ["a ket"] = { "re\n0.6\n0\n", "im\n0\n0.8\n", q.ket { 0.6, 0.8 * q.i } },
    ["a labelled ket"] = { "state,real\nH,0.6\nV,0\n", "state,imag\nH,0\nV,0.8\n", q.ket { 0.6, 0.8 * q.i } },
    ["elements"] = { "row,col,real\n0,0,0.5\n0,1,0\n1,0,0\n1,1,0.5\n",
      "row,col,imag\n0,0,0\n0,1,-0.5\n1,0,0.5\n1,1,0\n", (q.eye(2) + q.pauli.y) / 2 },
  } do
    it("joins two files whose headers name the parts of " .. name .. ", and takes neither for the whole", function()
      local imaginary = support.write(os.tmpname(), case[2])
      finally(function() os.remove(imaginary) end)
      support.assert_close({ case[3] }, { support.load(case[1], { imaginary = imaginary }) })
      assert.same({}, warnings)
      support.load(case[1])
      assert.matches("'rea?l?' names a part of the numbers", warnings[1])
      support.assert_refused("needs one column of real parts", support.load, case[2])
    end)
  end

  it("warns of a part's title above rows that begin with a whole number", function()
    support.assert_close({ q.matrix { { 0, 0.1 }, { -0.1, 0 } } }, { support.load "Imag\n0,0.1\n-0.1,0\n" })
    assert.matches("'Imag' names a part of the numbers", warnings[1])
  end)

  it("still reads Julia's im as a ket's first entry, beside others like it", function()
    support.assert_close({ q.ket { q.i, 2 * q.i }, q.ket { 1, q.i } }, { support.load "im\n2im", support.load "1\nim" })
  end)

  it("does not choose between arrays that may both be meant", function()
    local text = '{"ideal": [[1, 0], [0, 0]], "measured": [[0.7, 0], [0, 0.1]], "times": [1, 2, 3]}'
    support.assert_refused("several arrays", support.load, text, { as = "state" })
    support.assert_close({ q.diag { 1, 0 } }, { support.load(text:gsub('"measured.*%]%],', ""), { as = "state" }) })
    assert.matches("took 'ideal', and passed over 'times'", warnings[1])
  end)

  it("is checked, as every option is", function()
    support.assert_refused("did you mean 'halves'", support.load, "1 0", { layout = "halfs" })
    support.assert_refused("does not fit", support.load, "1 0 0", { layout = "halves" })
    support.assert_refused("header must be", support.load, "1 0", { header = "yes" })
  end)
end)
