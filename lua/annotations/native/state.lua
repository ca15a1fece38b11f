---@meta qroof.native.state

---@class NativeState
---@field spectrum fun(m: Matrix): number[], Matrix
---@field rank_exceeds fun(m: Matrix, rank: integer): boolean
---@field rank_cut number
local state = {}

return state
