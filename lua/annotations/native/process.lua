---@meta qroof.native.process

---@class ProcessChannel
---@field send fun(channel: ProcessChannel, text: string): boolean
---@field receive fun(channel: ProcessChannel): string?
---@field stop fun(channel: ProcessChannel): string

---@class NativeProcess
---@field fork fun(body: fun(channel: ProcessChannel)): ProcessChannel?, string?
---@field ready fun(channels: ProcessChannel[], seconds: number): integer[]
---@field run fun(program: string, input: file*, output: file*, errors: file*, option: string?): boolean?, string
---@field make_folder fun(path: string): true?, string?
---@field list_folder fun(path: string): string[]?, string?
local process = {}

return process
