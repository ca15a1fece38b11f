-- Functions of each element. They take numbers too.
local check = require "qroof.check"
local native = require "qroof.native.matrix"

local operations = native.operations

local elementwise = {
  abs = operations.abs,
  abs2 = operations.abs2,
  real = operations.real,
  imag = operations.imag,
  conj = operations.conj,
  sqrt = operations.sqrt,
  exp = operations.exp,
  xlogx = operations.xlogx,
}

local I = native.from_bytes(1, 1, ("dd"):pack(0, 1))
-- An argument may leave its domain by this much, through rounding.
local SLACK = 1e-10

---@param x Matrix|number
---@return boolean
local function is_complex(x)
  return native.is_matrix(x) and not native.is_real(x)
end

---@param x Matrix|number
---@return Matrix|number
function elementwise.sin(x)
  return is_complex(x) and (operations.exp(I * x) - operations.exp(-I * x)) / (2 * I) or operations.sin(x)
end

---@param x Matrix|number
---@return Matrix|number
function elementwise.cos(x)
  return is_complex(x) and (operations.exp(I * x) + operations.exp(-I * x)) / 2 or operations.cos(x)
end

--- Lua's math.atan takes a second argument, which must not be dropped in silence.
---@param x Matrix|number
---@param divisor nil
---@return Matrix|number
function elementwise.atan(x, divisor)
  if divisor ~= nil then
    check.fail "q.atan takes one value; the angle of (x, y) is 2 * q.atan(y / (x + q.sqrt(x ^ 2 + y ^ 2)))"
  end
  return operations.atan(x)
end

--- By the tangent of the half angle. The root in it is the kink at ±1, which the search smooths as any other.
---@param x Matrix|number
---@param owner string
---@return Matrix|number
local function arcsine(x, owner)
  check.that(native.is_real(x), "the argument of " .. owner, "real", x)
  local square = operations.multiply(1 - x, 1 + x)
  if not native.is_traced(x) then
    check.that(operations.min(square) >= -SLACK, "the argument of " .. owner, "from -1 to 1", x)
    square = operations.larger(square, 0)
  end
  local ran, root = pcall(operations.sqrt, square)
  check.that(ran, "the argument of " .. owner, "from -1 to 1", x)
  return 2 * operations.atan(operations.divide(x, 1 + root))
end

---@param x Matrix|number
---@return Matrix|number
function elementwise.asin(x)
  return arcsine(x, "q.asin")
end

---@param x Matrix|number
---@return Matrix|number
function elementwise.acos(x)
  return math.pi / 2 - arcsine(x, "q.acos")
end

---@param x Matrix|number
---@param base number? e if absent
---@return Matrix|number
function elementwise.log(x, base)
  if base == nil then
    return operations.log(x)
  end
  base = check.number(base, "the base")
  check.that(base > 0 and base ~= 1, "the base", "positive and not 1", base)
  return operations.log(x) / math.log(base)
end

---@param x Matrix|number
---@param exponent Matrix|number
---@return Matrix|number
function elementwise.pow(x, exponent)
  if native.is_traced(exponent) or native.is_matrix(exponent) and (#exponent > 1 or not native.is_real(exponent)) then
    return operations.exp(operations.multiply(exponent, operations.log(x)))
  end
  exponent = check.number(exponent, "the exponent")
  if exponent == 0.5 then
    return operations.sqrt(x)
  end
  return (exponent % 1 == 0 and math.abs(exponent) <= 1e9 and operations.whole_power or operations.power)(x, exponent)
end

---@param name string
---@param choose function
---@return fun(...: Matrix|number|table): Matrix|number
local function folded(name, choose)
  return function(...)
    local values = table.pack(...)
    if values.n == 1 and type(values[1]) == "table" then
      values = check.that(#values[1] > 0, "the list of q." .. name, "one with at least one entry", values[1])
    elseif values.n < 2 then
      check.fail("q.%s compares two or more values, or those of a list; for the elements of one matrix write m:%s()",
        name, name)
    end
    local best = values[1]
    local valid = type(best) == "number" or native.is_matrix(best)
    check.that(valid, "each value of q." .. name, "a matrix or a number", best)
    for index = 2, values.n or #values do
      best = choose(best, values[index])
    end
    return best
  end
end

elementwise.max = folded("max", operations.larger)
elementwise.min = folded("min", operations.smaller)

return elementwise
