---@meta qroof.native.terminal

---@class LineEditor
---@field read fun(editor: LineEditor, prompt: string, completer: function): string|false|nil
---@field remember fun(editor: LineEditor, line: string)

---@class NativeTerminal
---@field open fun(): LineEditor
---@field input_is_arriving fun(): boolean
local terminal = {}

return terminal
