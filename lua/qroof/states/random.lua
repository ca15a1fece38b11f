-- Random states. Each is a function of its seed alone.
local arguments = require "qroof.arguments"
local check = require "qroof.check"
local native = require "qroof.native.matrix"

local random = {}

-- A stream of its own keeps a ket independent of the density matrix and the unitary of the same seed.
local KET_STREAM = 0x6b6574

--- G G† / tr G G† for a Gaussian matrix G with `rank` columns.
---@param space integer|integer[]
---@param options {rank: integer?, seed: integer?}?
---@return Matrix
function random.random(space, options)
  options = check.options(options, { "rank", "seed" }, "q.states.random")
  local levels, size = arguments.space(space)
  local rank = check.integer(options.rank or size, "rank", 1, size)
  local gram = native.operations.gram(native.gaussian(size, rank, arguments.seed(options.seed)))
  return (gram / gram:trace()):with_dims(levels)
end

---@param space integer|integer[]
---@param options {seed: integer?}?
---@return Matrix
function random.random_ket(space, options)
  options = check.options(options, { "seed" }, "q.states.random_ket")
  local levels, size = arguments.space(space, native.most_elements)
  local ket = native.gaussian(size, 1, arguments.seed(options.seed), KET_STREAM)
  return (ket / ket:norm()):with_dims(levels)
end

return random
