---@meta qroof.native.files

---@class NativeFiles
---@field inflate fun(data: string, most: integer, wrapping?: "zlib"|"gzip"): string?, boolean, integer
---@field checksum fun(data: string): integer
---@field replace fun(path: string, text: string): true?, string?, integer?
---@field create fun(path: string, text: string): boolean?, string?, integer?
---@field memory fun(): number
local files = {}

return files
