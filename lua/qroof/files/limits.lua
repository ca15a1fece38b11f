-- The most that a file may ask for. docs/limits.md states each figure.
local fault = require "qroof.files.fault"
local native = require "qroof.native.files"

local limits = {
  file_bytes = 1 << 31,
  elements = 1 << 26,
  matrices = 1 << 16,
  text_bytes = 1 << 26,
  text_entries = 1 << 21,
  nesting = 32,
  axes = 64,
}

-- Data is held as it is read, again as a Lua string, and again as a matrix.
local COPIES = 3
local SURELY_AVAILABLE = 1 << 24

--- Refuses at once what would run out of memory only after filling it.
---@param bytes number
---@return nil
function limits.check_memory(bytes)
  if bytes > SURELY_AVAILABLE and COPIES * bytes > native.memory() then
    fault.raise("the data is too large: it needs up to %.0f MiB of memory, and there are %.0f", COPIES * bytes / 2 ^ 20,
      native.memory() / 2 ^ 20)
  end
end

---@return nil
function limits.refuse_entries()
  fault.raise("the text is too large: the limit is %d entries, so use .npy or .mat", limits.text_entries)
end

return limits
