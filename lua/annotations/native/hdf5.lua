---@meta qroof.native.hdf5

---@class NativeHdf5
---@field convert fun(source: string, target: string, dataset?: string): string
local hdf5 = {}

return hdf5
