---@meta qroof.native.descent

---@class NativeDescent
---@field minimize fun(objective: (fun(x: Matrix): number, Matrix), start: Matrix, flat: number, most: integer): Matrix
local descent = {}

return descent
