-- NumPy's .npz format: a ZIP archive of .npy files.
local fault = require "qroof.files.fault"
local npy = require "qroof.files.npy"
local zip = require "qroof.files.zip"

local npz = {}

--- Inflates the header alone first, so that nothing larger than a valid array is ever allocated.
---@param bytes string
---@param member table
---@return Variable
local function variable_of(bytes, member)
  local name = not member.name:find("^__MACOSX/") and member.name:match("^(.*)%.npy$")
  local head = name and zip.read(bytes, member, npy.MOST_HEADER_BYTES)
  if not head or head:sub(1, 100):find("'descr': '[<>|][US]%d") then
    return { name = name or member.name }
  end
  local layout = fault.attempt(npy.layout, head)
  ---@return Array
  local function read()
    local _, announced = npy.layout(head)
    if announced ~= member.size or head:sub(1, #npy.MAGIC) ~= npy.MAGIC then
      fault.raise("the archive is damaged: an array of %d bytes expands to %d", announced, member.size)
    end
    return npy.read(zip.read(bytes, member))
  end
  return { name = name, shape = layout and layout.shape, read = read }
end

---@param bytes string
---@param members table[]
---@return Variable[]
function npz.variables(bytes, members)
  local all = {}
  if members["format.npy"] and (members["indptr.npy"] or members["row.npy"] or members["offsets.npy"]) then
    fault.raise("this is a SciPy sparse matrix: save it with np.save(path, matrix.toarray())")
  end
  for i, member in ipairs(members) do
    if member.name:find("%f[^/\0]data%.pkl$") then
      fault.raise("this is a PyTorch pickle, which is never loaded: save it with "
        .. "np.save(path, tensor.numpy(force=True))")
    end
    all[i] = variable_of(bytes, member)
  end
  return all
end

return npz
