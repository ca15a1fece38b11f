---@meta qroof.native.counts

---@class NativeCounts
---@field traces fun(site: Matrix, sites: integer, operator: Matrix): Matrix
---@field combine fun(site: Matrix, sites: integer, weights: Matrix): Matrix
---@field maximize fun(site: Matrix, sites: integer, frequencies: Matrix, whitener: Matrix): Matrix
local counts = {}

return counts
