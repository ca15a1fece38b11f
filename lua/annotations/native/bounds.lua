---@meta qroof.native.bounds

---@class NativeBounds
---@field ppt fun(values: number[], vectors: Matrix, seconds: number, first_levels: integer, ceiling: number): ...
---@field ppt_size fun(values: number[], vectors: Matrix): integer
---@field coherence fun(values: number[], vectors: Matrix, seconds: number): ...
local bounds = {}

return bounds
