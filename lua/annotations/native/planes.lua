---@meta qroof.native.planes

---@class NativePlanes
---@field gather fun(rows: integer, shape: integer[], real: Plane, imaginary?: Plane): Matrix
local planes = {}

return planes
