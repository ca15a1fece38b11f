---@meta qroof.native.system

---@class NativeSystem
---@field seconds fun(): number
---@field processors fun(): integer
---@field is_terminal fun(stream: "stdin"|"stdout"|"stderr"): boolean
---@field shielded fun(run: function, ...: any): ...
---@field interrupted fun(): boolean
---@field clear_interrupt fun()
---@field allow_catching fun(): boolean
---@field kernels fun(): string, string[]
local system = {}

return system
