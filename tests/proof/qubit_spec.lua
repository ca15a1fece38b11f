-- The cover of the Bloch ball, held against witnesses whose depth is known.
local native = require "qroof.native.proof"
local support = require "tests.support"

local SHAPES = {
  entropy = function(t) return -q.xlogx((1 + t) / 2) - q.xlogx((1 - t) / 2) end,
  concurrence = function(t) return math.sqrt((1 - t) * (1 + t)) end,
  geometric = function(t) return (1 - t) / 2 end,
}

local function cover(g, vectors, witness, tolerance, more)
  local problem = { lengths = {}, values = {}, tolerance = tolerance, threads = 1, time_limit = math.huge }
  for k = 0, 1024 do
    local t = k == 0 and 0 or math.cos((1 - k / 1024) ^ 2 * math.pi / 2)
    problem.lengths[k + 1], problem.values[k + 1] = t, g(t) - 1e-15
  end
  problem.witness = (witness + witness:dagger()) / 2
  for name, value in pairs(more or {}) do
    problem[name] = value
  end
  local eigenvalues = {}
  for k = 1, vectors.columns do
    eigenvalues[k] = 1 / vectors.columns
  end
  return native.qubit(eigenvalues, vectors, problem)
end

local function support_of(levels, rank, seed)
  return require("qroof.native.matrix").polar(support.gaussian(levels, rank, seed))
end

local function depth_at(g, vectors, witness, c)
  local weights = (vectors * c):with_dims { 2, vectors.rows // 2 }:schmidt_weights { 1 }
  return q.real(c:dagger() * witness * c) - g(weights[1] - weights[2])
end

--- The deepest that any ket lies below the witness, by the search.
local function deepest(g, vectors, witness)
  local found = q.roof(function(_, _, term)
    local c = term.inner[1]
    local weights = (vectors * c):with_dims { 2, vectors.rows // 2 }:schmidt_weights { 1 }
    return c:expect(witness) - g(weights)
  end, q.ket { 1, 0 }, { roof = "concave", inner = { vectors.columns }, restarts = 4 })
  return found.value
end

local OF_WEIGHTS = {
  entropy = function(w) return -q.xlogx(w):sum() end,
  concurrence = function(w) return 2 * q.sqrt(w[1] * w[2]) end,
  geometric = function(w) return w[2] end,
}

describe("the qubit proof", function()
  for name, g in pairs(SHAPES) do
    for _, size in ipairs { { 4, 2 }, { 4, 4 }, { 6, 3 }, { 6, 6 }, { 10, 5 } } do
      it(("finds the depth of random witnesses: %s, %d levels, rank %d"):format(name, size[1], size[2]), function()
        for seed = 1, 2 do
          local vectors, witness = support_of(size[1], size[2], seed), support.hermitian(size[2], seed + 50) * seed / 2
          local level = witness - deepest(OF_WEIGHTS[name], vectors, witness) * q.eye(size[2])
          local depth = cover(g, vectors, level + 0.9e-4 * q.eye(size[2]), 1e-4)
          assert.is_true(depth >= 0.9e-4 - 1e-7 and depth <= 1e-4 * 1.15, depth)
          local wrong = level + 1.02e-4 * q.eye(size[2])
          local deeper, kets = cover(g, vectors, wrong, 1e-4)
          assert.is_true(deeper >= 1.02e-4 - 1e-7 and deeper <= 1.2e-4, deeper)
          assert.is_true(depth_at(g, vectors, wrong, kets[1]) > 0.9e-4)
        end
      end)
    end
  end

  it("finds a single product ket that lies below the witness, in any direction", function()
    for seed = 1, 20 do
      local ket = q.kron(support.ket({ 2 }, seed), support.ket({ 3 }, seed + 100))
      local witness = 3 * (ket:projector() - q.eye(6)) + 2e-6 * q.eye(6)
      local depth, kets = cover(SHAPES.geometric, q.eye(6), witness, 1e-6)
      assert.is_true(depth >= 2e-6 and depth < 2.3e-6, depth)
      support.near(1, q.abs2(ket:dagger() * kets[1]), 1e-5)
    end
  end)

  -- In the next two, a cell's bound is attained if the Bloch vector points to its middle, as one of these nearly does.
  local spins = {}
  for step = 1, 40 do
    local spin = q.pauli.z + (q.pauli.x + q.pauli.y) * step / 150
    spins[step] = spin / spin:eigenvalues():max()
  end

  it("allows for the whole sag of a cell", function()
    for _, spin in ipairs(spins) do
      local up = select(2, require("qroof.native.matrix").eigen(spin)):column(1)
      local depth = cover(SHAPES.geometric, q.kron(up, q.ket { 1, 0 }), q.matrix { { 2e-6 } }, 1e-6)
      assert.is_true(depth >= 2e-6 and depth < 2.3e-6, depth)
    end
  end)

  it("allows for the whole spread of the witness at full rank", function()
    for _, spin in ipairs(spins) do
      local witness = q.kron(spin, q.diag { 1, 0 }) - (1 - 2e-6) * q.eye(4)
      local depth = cover(function(t) return 100 * (1 - t) end, q.eye(4), witness, 1e-6)
      assert.is_true(depth >= 2e-6 - 1e-15 and depth < 2.3e-6, depth)
    end
  end)

  it("takes the qubit from the image of an isometry", function()
    local isometry, vectors, witness = support_of(8, 3, 1), support_of(3, 3, 2), support.hermitian(3, 3)
    local truth = deepest(OF_WEIGHTS.entropy, isometry * vectors, witness)
    witness = witness - truth * q.eye(3)
    local depth, _, _, defect = cover(SHAPES.entropy, vectors, witness, 1e-5, { isometry = isometry })
    assert.is_true(depth >= 0 and depth <= 1e-5 and defect < 1e-12)
  end)

  it("gives one answer at any number of threads", function()
    local vectors, witness = support_of(6, 5, 1), support.hermitian(5, 2)
    witness = witness - deepest(OF_WEIGHTS.entropy, vectors, witness) * q.eye(5)
    local depth, _, count = cover(SHAPES.entropy, vectors, witness, 1e-6)
    local threaded, _, same = cover(SHAPES.entropy, vectors, witness, 1e-6, { threads = 3 })
    assert.same({ depth, count }, { threaded, same })
  end)

  it("claims nothing when it has no time", function()
    local depth, _, _, _, stopped_by = cover(SHAPES.entropy, q.eye(4), q.eye(4), 1e-6, { time_limit = 0 })
    assert.same({ math.huge, "time_limit" }, { depth, stopped_by })
  end)

  it("ends at a tolerance below its rounding", function()
    local depth = cover(SHAPES.geometric, q.eye(4), q.diag { 0, -1, -1, -1 }, 1e-30)
    assert.is_true(depth >= 0 and depth < 1e-10, depth)
  end)

  it("refuses a basis that is not orthonormal", function()
    support.fails(function() cover(SHAPES.entropy, 1.1 * q.eye(4), q.eye(4), 1e-3) end, "not orthonormal")
  end)
end)

describe("the exact terms near a decomposition", function()
  local eigenvalues, vectors = { 0.7, 0.3 - 1e-9, 1e-9 }, support_of(5, 3, 1)
  local function rows_of(noise)
    local mixing, rows = support_of(7, 3, 2), {}
    local terms = vectors * q.sqrt(q.diag(eigenvalues)) * (mixing + noise * support.gaussian(7, 3, 3)):dagger()
    for index = 1, 7 do
      rows[index] = terms:column(index)
    end
    return rows
  end

  it("add up to the state, though the given ones do so only roughly", function()
    local kets, radii, weights, errors = native.terms(eigenvalues, vectors, rows_of(1e-5))
    local sum = 0
    for index, ket in ipairs(kets) do
      sum = sum + weights[index] * ket:projector()
      assert.is_true(radii[index] >= 2 ^ -53 and radii[index] < 1e-12 and errors[index] < 1e-12)
    end
    support.near(vectors * q.diag(eigenvalues) * vectors:dagger(), sum, 2e-15)
  end)

  it("are refused for another state's terms", function()
    assert.same({ nil, "the terms do not add up to the state" }, { native.terms(eigenvalues, vectors, rows_of(0.1)) })
  end)
end)
