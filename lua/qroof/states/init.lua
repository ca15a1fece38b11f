-- q.states. Pure states are kets, and the others density matrices. All carry their dims.
local check = require "qroof.check"

local states = {}

for _, family in ipairs { "kets", "families", "mixtures", "random", "stabilizers" } do
  for name, build in pairs(require("qroof.states." .. family)) do
    states[name] = build
  end
end

return check.library("q.states", states)
