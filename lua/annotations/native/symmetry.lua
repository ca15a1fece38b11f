---@meta qroof.native.symmetry

---@class Block
---@field dimension integer of an irreducible representation
---@field eigenvalues number[] of the state, on each of its copies

---@class NativeSymmetry
---@field blocks fun(state: Matrix, generators: Matrix[], seed: integer): Block[]?, Matrix?
---@field weyl_strings fun(m: Matrix, tolerance: number, most: integer): integer[]
local symmetry = {}

return symmetry
