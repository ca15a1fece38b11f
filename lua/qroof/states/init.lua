-- q.states. Pure states are kets, and the others density matrices. All carry their dims.
local check = require "qroof.check"

local FAMILIES = {
  require "qroof.states.kets",
  require "qroof.states.families",
  require "qroof.states.mixtures",
  require "qroof.states.random",
  (require "qroof.states.stabilizers"),
}

local states = {}

for _, family in ipairs(FAMILIES) do
  for name, build in pairs(family) do
    states[name] = build
  end
end

return check.library("q.states", states)
