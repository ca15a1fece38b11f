-- What is real or Hermitian follows from a formula's structure, or is checked at each replay.
local native = require "qroof.native.matrix"
local support = require "tests.support"
local tape = require "tests.tape.support"
local tapes = require "qroof.native.tape"

local H, K = support.hermitian(4, 1), support.gaussian(4, 4, 2)
local inputs = { tape.complex(4), tape.complex(4, 4) }

local function has_step(trace, name)
  return (" " .. table.concat((trace:operations()), " ") .. " "):find(" " .. name .. " ") ~= nil
end

local function proven(check, use)
  return function(title, build)
    it(title, function()
      local function run(v, m)
        return use(build(v:with_dims { 2, 2 }, m:with_dims { 2, 2 }))
      end
      local trace <close> = tape.record(run, inputs)
      assert.is_false(has_step(trace, check))
      tape.check_exact(trace, run, inputs, tape.points(inputs, 3))
    end)
  end
end

describe("no check is needed that this is real:", function()
  local real = proven("require_real", function(x) return native.operations.sum(q.max(x, -1e3)) end)
  real("an expectation", function(v) return v:expect(H) end)
  real("that of a traced projector", function(v, m) return m:column(1):expect(v:projector()) end)
  real("v† H v, scaled", function(v) return -4 * v:dagger() * H * H * v / 3 end)
  real("v† K† K v", function(v) return v:dagger() * K:dagger() * K * v end)
  real("(K v)† (K v)", function(v) return (K * v):dagger() * (K * v) end)
  real("z times its conjugate", function(v) return v:hadamard(v:conj()) end)
  real("z plus its conjugate", function(v) return v[1] + v[1]:conj() end)
  real("a diagonal", function(v) return v:reduce({ 1 }):diagonal() end)
  real("a determinant", function(v) return v:reduce({ 2 }):det() end)
  real("the sum of a Hermitian matrix", function(v) return v:projector():sum() end)
  real("the trace of a power", function(v) return (v:reduce { 1 } ^ 5):trace() + (v:reduce { 1 } ^ -1):trace() end)
  real("the trace of two Hermitian factors", function(v) return (v:projector() * H):trace() end)
  real("the trace of M M† H", function(_, m) return (K * m:dagger() * m * K:dagger() * H):trace() end)
end)

describe("no check is needed that this is Hermitian:", function()
  local hermitian = proven("require_hermitian", function(m) return m:eigenvalues()[1] end)
  hermitian("M† M", function(_, m) return m:dagger() * m end)
  hermitian("M + M†", function(_, m) return (m + m:dagger()) / 2 - H end)
  hermitian("K ρ K†", function(v) return K * v:projector() * K:dagger() end)
  hermitian("√ρ H √ρ", function(_, m) return (m * m:dagger()) ^ 0.5 * H * (m * m:dagger()) ^ 0.5 end)
  hermitian("a partial transpose", function(v) return v:partial_transpose { 2 } end)
  hermitian("a partial trace", function(_, m) return (m * m:dagger()):reduce { 2 } end)
  hermitian("a tensor product", function(v) return q.kron(v:reduce { 1 }, v:reduce { 2 }):permute { 2, 1 } end)
end)

describe("a value is known to be nonnegative, so that |√x|² is x,", function()
  local function is_known(build)
    local trace <close> = tapes.new()
    trace:finish(q.abs2(q.sqrt(build(q.abs2(trace:input(q.matrix { { 3, q.i }, { 1, 2 } }))))):max())
    return not has_step(trace, "sqrt")
  end

  it("after sums, products and views of such values", function()
    assert.is_true(is_known(function(m) return (m * m + 1):trace() / m:sum() end))
  end)

  it("but not after a step that may change its sign", function()
    assert.is_false(is_known(function(m) return m - 0.5 end))
    assert.is_false(is_known(function(m) return m + -0.5 end))
    assert.is_false(is_known(function(m) return m:det() end))
    assert.is_false(is_known(function(m) return (m ^ -1):trace() end))
    assert.is_false(is_known(function(m) return q.log(m + 1) end))
  end)
end)

describe("a trait", function()
  -- Random formulas, built of the steps that the rules know and of near misses.
  local steps = {
    function(a, b) return a + b end, function(a, b) return a - b end, function(a, b) return a * b end,
    function(a, b) return a * b * a end, function(a, b) return a * b * a:dagger() end,
    function(a, b) return a * b * a:transpose() end, function(a, b) return a * b * a:conj() end,
    function(a, b) return a:hadamard(b) end, function(a, b) return (a * b):trace() * H end,
    function(a, b) return (a * b * H):trace() * H end, function(a, b) return (a * b):get(2, 2) * H end,
    function(a) return a + a:dagger() end, function(a) return a + a:transpose() end,
    function(a) return a + a:conj() end, function(a) return a:hadamard(a:conj()) end,
    function(a) return a * a:dagger() end, function(a) return a * a:transpose() end,
    function(a) return a * a:conj() end, function(a) return q.i * a end, function(a) return -a end,
    function(a) return a:transpose() end, function(a) return a:conj() end, q.real, q.imag, q.abs2,
    function(a) return a:det() * H end, function(a) return a:sum() * H end, function(a) return a:get(1, 2) * H end,
    function(a) return a:get(3, 3) * H end, function(a) return a:reshape(2, 8):transpose():reshape(4, 4) end,
    function(a) return a:with_dims({ 2, 2 }):partial_transpose { 1 } end,
    function(a) return q.kron(a:with_dims({ 2, 2 }):reduce { 1 }, q.pauli.y) end,
  }

  it("is claimed only where it holds", function()
    local claims, state = 0, 1
    local function pick(list)
      state = state * 48271 % 2147483647
      return list[state % #list + 1]
    end
    for seed = 1, 400 do
      local trace <close> = tapes.new()
      local m = trace:input(support.gaussian(4, 4, seed) / 4)
      local values = { m, m * m:dagger(), q.real(m), H, K }
      for _ = 1, 8 do
        local value = pick(steps)(pick(values), pick(values))
        values[#values + 1] = native.scale(value) < 1e6 and value or nil
        -- A scalar is Hermitian if it is real.
        for _, part in ipairs { value, value:get(1, 2), value:trace() } do
          if native.is_traced(part) and native.is_always_hermitian(part) then
            claims = claims + 1
            assert.is_true(native.is_hermitian(part), "seed " .. seed)
          end
        end
      end
    end
    assert.is_true(claims > 1000)
  end)

  it("of an input is that of all its values", function()
    local trace <close> = tapes.new()
    assert.is_true(native.is_always_hermitian(trace:input(q.pauli.x, { q.pauli.x, q.pauli.y })))
    assert.is_false(native.is_always_hermitian(trace:input(q.pauli.x, { q.pauli.x, q.pauli.x * q.pauli.z })))
    assert.is_false(native.is_always_hermitian(trace:input(q.pauli.x, { q.pauli.x, q.pauli.y + 1e-30 * q.i })))
  end)
end)

describe("a value that is real on the sample alone", function()
  local sample, other = q.ket { 0.5 }, q.ket { 3 }
  local function twisted(x)
    return 1 + q.i * q.max(x - 1, 0)
  end
  for name, run in pairs {
    require_real = twisted,
    assume_real = function(x) return q.abs(q.sqrt(twisted(x))) end,
    require_hermitian = function(x) return (twisted(x) * q.pauli.x):eigenvalues()[1] end,
  } do
    it("gives NaN elsewhere, at " .. name, function()
      local trace <close> = tapes.new()
      trace:finish(run(trace:input(sample, true)))
      local values = trace:evaluate { { sample }, { other } }
      support.near(1, values[1])
      assert.is_true(values[2] ~= values[2])
      assert.equal(name, trace:fault({ { sample }, { other } }).name)
      assert.is_nil(trace:fault { { sample } })
    end)
  end

  it("takes the complex branch on a tape that assumes nothing", function()
    local trace <close> = tapes.new(true)
    trace:finish(q.abs(q.sqrt(twisted(trace:input(sample, true)))))
    support.near(5 ^ 0.25, trace:evaluate { { other } }[1])
  end)
end)
