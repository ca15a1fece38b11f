-- Classical correlation and discord of A and a measured B, by the relation of Koashi and Winter.
--
-- With C purifying the state, the least entropy that a measurement of B leaves in A is the entanglement of formation of
-- A and C. Their state is an isometric image of B's, so the roof is taken on B, and the isometry goes into the formula
-- as a channel from B to A. The terms then depend on no choice of basis for C, and each is a measurement's outcome.
local action = require "qroof.channels.action"
local arguments = require "qroof.arguments"
local axes = require "qroof.matrix.axes"
local channel = require "qroof.channels.channel"
local check = require "qroof.check"
local construct = require "qroof.matrix.construct"
local define = require("qroof.roof").measure
local dims = require "qroof.matrix.dims"
local native = require "qroof.native.matrix"
local rank_cut = require("qroof.native.state").rank_cut

local view = native.operations.view

-- Two equal entropies, computed in different ways, may differ by this much.
local ROUNDING = 1e-11

---@param options table
---@param levels integer[]
local function check_measured(options, levels)
  options.measured = options.measured or { #levels }
  local measured, others = dims.subsystems(options.measured, #levels, "measured")
  local size = 1
  for _, subsystem in ipairs(measured) do
    size = size * levels[subsystem]
  end
  if size == 1 or size == axes.size(levels) then
    check.fail("measured = %s must leave two or more levels on each side of dims %s", dims.subsystems_text(measured),
      dims.text(levels))
  end
  table.sort(measured)
  options.measured, options.others = measured, others
end

--- Its Kraus operators are the blocks of the polar factor of the purification, read as a map from B to CA.
---@param rho Matrix
---@param options table
---@param inputs integer the levels of B
---@return Channel
local function steering_channel(rho, options, inputs)
  local factor, outputs = arguments.factor(rho):conj(), rho.rows // inputs
  local rank = factor.columns
  local rows = axes.of(rho.dims, rank, options.others, { rank, 1 })
  local map = view(factor, rows, axes.of(rho.dims, rank, options.measured))
  local count = math.max(rank, -(-inputs // outputs))
  if count > rank then
    local padding = construct.zeros((count - rank) * outputs, inputs)
    map = native.operations.join(map, padding):reshape(count * outputs, inputs)
  end
  local isometry, kraus = native.polar(map), {}
  for index = 1, count do
    kraus[index] = isometry:slice((index - 1) * outputs + 1, index * outputs)
  end
  return channel.from_kraus(kraus)
end

--- Gives the state of B, and leaves in the options what the formula and the last step need of the whole.
---@param rho Matrix
---@param options table
---@return Matrix
local function measured_part(rho, options)
  local part = rho:reduce(options.measured)
  options.channel = steering_channel(rho, options, part.rows)
  options.entropies = { a = rho:reduce(options.others):entropy(), b = part:entropy(), ab = rho:entropy() }
  return part
end

---@param name string
---@param description string
---@param from_roof fun(roof: number, entropies: table<string, number>): number
---@return Measure
local function correlation(name, description, from_roof)
  return define {
    name = name,
    description = description,
    optional = { "measured" },
    unit = "nats",
    minimum = 0,
    dims = dims.divided,
    prepare = check_measured,
    transform = measured_part,
    pure = function(psi, options)
      if not (options and options.channel) then
        check.fail("%s has no formula on kets alone; on a ket it is the entanglement of formation", name)
      end
      return action.output_entropy(options.channel, psi)
    end,
    finish = function(roof, _, options)
      local value = from_roof(roof, options.entropies)
      return value < 0 and value > -ROUNDING and 0.0 or value
    end,
    -- Rounding moves the spectra and the channel, the rank cut moves B, and x ln x magnifies both by less than 40.
    finish_error = function(_, options)
      local outputs, inputs = options.channel.kraus[1].rows, options.channel.kraus[1].columns
      return 40 * (32 * 2 ^ -52 * outputs * inputs + rank_cut * (inputs - 1))
    end,
    concave_in = function(_, options)
      return options.channel
    end,
  }
end

return {
  correlation("classical_correlation", "the most information that measuring some subsystems gives about the others",
    function(roof, entropies)
      return entropies.a - roof
    end),
  correlation("discord", "the mutual information less the classical correlation", function(roof, entropies)
    return entropies.b - entropies.ab + roof
  end),
}
