-- Magic of qubits, from the stabilizer purity P = 2^-n Σ |<P>|^(2 alpha) over the Pauli strings.
local axes = require "qroof.matrix.axes"
local check = require "qroof.check"
local define = require("qroof.roof").measure
local dims = require "qroof.matrix.dims"
local elementwise = require "qroof.matrix.elementwise"

local abs2, pow = elementwise.abs2, elementwise.pow

---@param levels integer[]
---@return integer[]
local function qubits(levels)
  local size, list = axes.size(levels), {}
  if size < 2 or size & (size - 1) ~= 0 then
    check.fail("the magic measures need qubits, but the state has dims %s", dims.text(levels))
  end
  while 1 << #list < size do
    list[#list + 1] = 2
  end
  return list
end

---@param options table
local function check_alpha(options)
  options.alpha = check.number(options.alpha, "alpha", 2)
end

---@param psi Matrix
---@param options table
---@return Matrix|number
local function purity(psi, options)
  return pow(abs2(psi:pauli_spectrum()), options.alpha):sum() / #psi
end

return {
  define {
    name = "stabilizer_purity",
    description = "the concave roof of the stabilizer purity P",
    defaults = { alpha = 2 },
    roof = "concave",
    maximum = 1,
    dims = qubits,
    prepare = check_alpha,
    pure = purity,
  },

  define {
    name = "linear_stabilizer_entropy",
    description = "one minus the stabilizer purity",
    defaults = { alpha = 2 },
    minimum = 0,
    dims = qubits,
    prepare = check_alpha,
    pure = function(psi, options)
      return 1 - purity(psi, options)
    end,
  },

  define {
    name = "stabilizer_entropy",
    description = "ln P / (1 - alpha), for the stabilizer purity P",
    defaults = { alpha = 2 },
    unit = "nats",
    roof = "concave",
    maximum = 1,
    dims = qubits,
    prepare = check_alpha,
    pure = purity,
    finish = function(value, _, options)
      return math.log(value) / (1 - options.alpha)
    end,
  },
}
