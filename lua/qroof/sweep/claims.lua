-- Divides points among the tasks of an array whose size is unknown. The points are dealt into batches, and a batch
-- belongs to the process that first creates its file in the folder `claims`.
local check = require "qroof.check"
local files = require "qroof.native.files"
local hash = require "qroof.sweep.hash"
local process = require "qroof.native.process"

-- Each costs a file, and clusters limit the number of a user's files.
local MOST_BATCHES = 4096

---@class Claims
---@field batches integer batch b holds the points b, b + batches and so on
---@field private folder string
---@field private prefix string of the names of this launch's files
---@field private holders table<integer, integer> of the batches whose files have been read
local Claims = {}
Claims.__index = Claims

---@param batch integer
---@return string
function Claims:path(batch)
  return ("%s/%s-%d"):format(self.folder, self.prefix, batch)
end

---@param index integer a point
---@return integer? process that holds its batch
function Claims:holder(index)
  local batch = (index - 1) % self.batches + 1
  local file <close> = not self.holders[batch] and io.open(self:path(batch))
  self.holders[batch] = self.holders[batch] or file and tonumber((file:read "a" or ""):match "^(%d+)\n")
  return self.holders[batch]
end

--- A requeued task finds its old claims, and holds them still.
---@param batch integer
---@param claimant integer
---@return boolean
function Claims:take(batch, claimant)
  local created, reason = files.create(self:path(batch), claimant .. "\n")
  if created == nil then
    check.fail("q.sweep: cannot write in %s: %s", self.folder, reason)
  end
  return created or self:holder(batch) == claimant
end

--- This launch's own must stay: a slow task would take their batches for free.
---@return nil
function Claims:remove_earlier()
  for _, name in ipairs(process.list_folder(self.folder) or {}) do
    if (name:match "^(%x+)%-%d+$" or self.prefix) ~= self.prefix then
      os.remove(self.folder .. "/" .. name)
    end
  end
end

---@param folder string the journal's
---@param work string the same for all processes that divide the same points, and for no others
---@param count integer of points
---@return Claims
return function(folder, work, count)
  local claims = { folder = folder .. "/claims", prefix = hash.text(work), holders = {} }
  claims.batches = math.min(count, MOST_BATCHES)
  local made, reason = process.make_folder(claims.folder)
  if not made then
    check.fail("q.sweep: cannot create %s", reason)
  end
  return setmetatable(claims, Claims)
end
