-- Branch and bound over a support, against least values that are known, and bounds at given kets.
local cells = require "qroof.native.cells"
local formulas = require "qroof.measure.formula"
local recording = require "qroof.measure.recording"
local support = require "tests.support"
local tapes = require "qroof.native.tape"

local function recorded(pure, dims, more)
  local definition = more or {}
  definition.name, definition.pure = "example", pure
  return recording.new(formulas.new(q.measure(definition), {}, dims))
end

local function basis_of(levels, rank, seed)
  local unitary, rows = q.random_unitary(levels, { seed = seed }), {}
  for i = 1, levels do
    rows[i] = {}
    for k = 1, rank do
      rows[i][k] = unitary:get(i, k)
    end
  end
  return q.matrix(rows)
end

local function hermitian(size, seed)
  local matrix = support.gaussian(size, size, seed)
  return (matrix + matrix:dagger()) / 4
end

-- By default the support is the whole space, the witness is zero, and the least excess is wanted.
local function cover(pure, levels, request, more)
  local trace <close> = recorded(pure, type(levels) == "table" and levels or { levels }, more)
  request.basis = request.basis or q.eye(levels)
  request.witness = request.witness or q.zeros(request.basis.columns, request.basis.columns)
  request.tolerance = request.tolerance or 1e-7
  request.time_limit = request.time_limit or 300
  request.persist = request.persist ~= false
  request.constants = more and more.constants
  return cells.depth(trace, request)
end

local function assert_pinned(found, least, tolerance)
  assert.is_true(found.finished)
  assert.is_true(found.bound <= least + 1e-14, ("%.17g is above %.17g"):format(found.bound, least))
  assert.is_true(found.bound >= math.min(least, 0) - 2.01 * (tolerance or 1e-7))
  for _, depth in ipairs(found.depths) do
    assert.is_true(depth >= least - 1e-14)
  end
end

local function formation(psi) return -q.xlogx(psi:schmidt_weights { 1 }):sum() end

describe("the cover of a support", function()
  it("finds the least eigenvalue, at every rank and with either sign", function()
    for rank = 1, 4 do
      for _, sign in ipairs { 1, -1 } do
        local h, basis = hermitian(6, rank), basis_of(6, rank, rank)
        local witness = hermitian(rank, 9) + 3 * q.eye(rank)
        local least = (sign * basis:dagger() * h * basis - witness):eigenvalues()[rank]
        local request = { basis = basis, witness = witness, sign = sign }
        assert_pinned(cover(function(psi) return psi:expect(h) end, 6, request), least)
      end
    end
  end)

  it("misses no narrow well, even on the borders of its charts", function()
    local wells = { q.ket { 1, 0, 0 }, q.ket { 1, 1, 1 }, q.ket { 1, q.i, -1 }, q.ket { 0, 1, q.complex(0.6, 0.8) } }
    for seed = 1, 12 do
      wells[#wells + 1] = support.gaussian(3, 1, seed)
    end
    for _, well in ipairs(wells) do
      well = well / well:norm()
      local function pure(psi) return -q.exp(-1e6 * (1 - q.abs2(well:dagger() * psi))) end
      local found = cover(pure, 3, { tolerance = 1e-3 })
      assert_pinned(found, -1 + 1e-9, 1e-3)
      assert.is_true(q.abs2(well:dagger() * found.kets[1]) > 1 - 1e-8)
    end
  end)

  it("pins a least value on a kink with few cells", function()
    -- Both vanish only on the first basis ket, where the linear term pulls across the kink.
    for _, kink in ipairs { q.abs, function(z) return q.max(q.real(z), -2 * q.real(z)) + q.abs2(z) end } do
      local found = cover(function(psi)
        local z = psi[2] * psi:conj()[1]
        return kink(z) + 0.6 * q.real(z) + 1 - q.abs2(psi[1])
      end, 3, { basis = basis_of(3, 3, 1), tolerance = 1e-9 })
      assert_pinned(found, 0, 1e-9)
      assert.is_true(found.cells < 1e5)
    end
  end)

  it("pins the entropy where the spectrum is degenerate, and where it is singular", function()
    local ends = q.matrix { { 1, 0 }, { 0, 0 }, { 0, 0 }, { 0, 0 }, { 0, 0.5 ^ 0.5 }, { 0, 0 }, { 0, 0 }, { 0, 0 },
      { 0, 0.5 ^ 0.5 } } * q.random_unitary(2, { seed = 2 })
    local function towards(ket) return (ends:dagger() * ket:with_dims { 9 }):projector() end
    local request = { basis = ends, witness = towards(q.states.maximally_entangled(3)), sign = -1, tolerance = 1e-9 }
    local most = cover(formation, { 3, 3 }, request)
    assert_pinned(most, -1 - math.log(3), 1e-9)
    local least = cover(formation, { 3, 3 }, { basis = ends, witness = towards(ends * ends:dagger():column(1)),
      tolerance = 1e-9 })
    assert_pinned(least, -1, 1e-9)
    assert.is_true(most.cells + least.cells < 2e4)
  end)

  it("sees at once that a constant is one", function()
    local found = cover(function() return 3 end, 5, { basis = basis_of(5, 4, 1), witness = 3 * q.eye(4) })
    assert_pinned(found, 0)
    assert.is_true(found.cells < 100)
  end)

  it("takes the best of the constants", function()
    local constants = { hermitian(2, 1), hermitian(2, 2) - 2 * q.eye(2), hermitian(2, 3) }
    local found = cover(function(psi, _, term) return q.real(psi:expect(term.constant)) end, 2, {},
      { constants = constants })
    assert_pinned(found, constants[2]:eigenvalues()[2])
    assert.are.equal(2, found.constants[1])
  end)

  it("gives the same on any number of threads", function()
    local function run(threads)
      return cover(formation, { 2, 3 }, { basis = basis_of(6, 3, 5), witness = q.eye(3), threads = threads })
    end
    local one, three = run(1), run(3)
    assert.are.same({ one.bound, one.cells, one.depths }, { three.bound, three.cells, three.depths })
  end)

  it("keeps a true bound when it ends early", function()
    local h = hermitian(4, 1)
    local function pure(psi) return psi:expect(h) end
    local function stop() return false end
    for _, request in ipairs { { persist = false }, { time_limit = 0 }, { progress = stop } } do
      request.tolerance = 1e-10
      local found = cover(pure, 4, request)
      assert.is_false(found.finished)
      assert.is_true(found.bound <= h:eigenvalues()[4])
      assert.is_true(found.stopped_by ~= nil or #found.kets > 0)
    end
  end)

  it("ends when the tolerance is below rounding", function()
    local found = cover(function(psi) return q.abs2(psi[1]) end, 2, { basis = basis_of(2, 2, 1), tolerance = 1e-300,
      witness = q.eye(2) })
    assert_pinned(found, -1, 1e-11)
  end)

  it("proves nothing of a formula with a pole, or with a root that turns complex", function()
    local well = q.ket { 0.6, 0.8 }
    for _, pure in ipairs {
      function(psi) return -1 / q.abs2(well:dagger() * psi) end,
      function(psi) return q.imag(q.sqrt(q.abs2(well:dagger() * psi) - 1e-6)) + q.abs2(psi[1]) end,
    } do
      local found = cover(pure, 2, {})
      assert.are.same({ false, -math.huge }, { found.finished, found.bound })
      assert.is_true(q.abs2(well:dagger() * found.undefined) < 2e-6)
    end
  end)

  it("refuses by name what has no rule", function()
    for cause, pure in pairs {
      ["fractional power of a matrix"] = function(psi) return q.real(((psi:projector() + q.eye(12)) ^ 1.5):trace()) end,
      ["q.exp of a complex value"] = function(psi) return q.real(q.exp(q.i * q.abs2(psi[1]))) end,
      [":det() has no enclosure rule"] = function(psi) return q.real((psi:projector() + q.eye(12)):det()) end,
    } do
      local trace <close> = recorded(pure, { 12 })
      assert.matches(cause, cells.refusal(trace), 1, true)
      assert.error_matches(function() cover(pure, 12, { basis = basis_of(12, 2, 1) }) end, cause, 1, true)
    end
  end)

  it("refuses bad requests", function()
    local function pure(psi) return q.abs2(psi[1]) end
    for cause, request in pairs {
      ["must be orthonormal"] = { basis = 2 * basis_of(8, 2, 1) },
      ["rank of at most 6"] = {},
      ["do not fit"] = { basis = q.eye(2) },
      ["must be finite"] = { basis = basis_of(8, 2, 1), witness = q.eye(2) / 0 },
      ["tolerance must be positive"] = { tolerance = 0 },
      ["sign must be"] = { basis = basis_of(8, 2, 1), sign = 2 },
    } do
      assert.error_matches(function() cover(pure, 8, request) end, cause, 1, true)
    end
    assert.error_matches(function()
      cover(function(psi, _, term) return q.abs2(term.inner[1]:dagger() * psi) end, 2, {}, { inner = { 2 } })
    end, "no inner vectors")
  end)
end)

describe("the bounds at a ket", function()
  local function assert_within(trace, point, options, value, width)
    local lows, highs = cells.enclose(trace, { point }, options)
    assert.is_true(lows[1] <= value and value <= highs[1])
    assert.is_true(highs[1] - lows[1] <= width, ("the width is %g"):format(highs[1] - lows[1]))
  end

  it("are narrow in any dimension, for a ket of any length", function()
    for _, levels in ipairs { 2, 3, 32 } do
      local trace <close> = recorded(formation, { levels, levels })
      local ket = 3 * q.random_unitary(levels, { seed = 1 }):reshape(levels * levels, 1)
      assert_within(trace, { ket }, { radius = 1e-15 }, math.log(levels), 1e-12 * levels ^ 2)
    end
  end)

  it("are narrow at a zero under a root", function()
    local trace <close> = recorded(function(psi) return q.sqrt(psi:schmidt_weights { 1 }):sum() end, { 3, 3 })
    local ket = q.kron(q.ket { 1, 2, q.i }, q.ket { 3, -1, 0.5 })
    assert_within(trace, { ket }, {}, 1, 1e-11)
  end)

  it("cover the radius, and normalise inner vectors", function()
    local trace <close> = recorded(function(psi, _, term) return q.abs(term.inner[1]:dagger() * psi) end, { 2 },
      { inner = { 2 } })
    local point = { q.ket { 1, 0 }, q.ket { 0, 5 } }
    assert_within(trace, point, { radius = { 1e-3 }, inner = 1 }, 1.4142e-3, 1e-2)
    assert_within(trace, { point[2], point[2] }, { inner = 1 }, 1, 1e-12)
  end)

  it("are infinite where there is no value", function()
    local trace <close> = tapes.new()
    trace:finish(q.log(q.abs2(trace:input(q.ket { 1, 1 })[1])))
    assert.are.same({ { -math.huge, -math.huge }, { math.huge, math.huge } },
      { cells.enclose(trace, { { q.ket { 0, 1 } }, { q.zeros(2, 1) } }, {}) })
  end)
end)
