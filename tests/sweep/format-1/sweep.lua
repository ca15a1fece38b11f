-- qroof sweep.lua FILE [LAST [SCALE]]
local alphas, scale = { 0.6, 0.8, 1, 0.7 }, tonumber(arg[3] or 1)

q.sweep({ alpha = { table.unpack(alphas, 1, tonumber(arg[2] or 3)) }, d = { 2, 3 } }, function(point)
  io.open("calls", "a"):write("call\n"):close()
  local result = q.measures.linear_entropy(q.states.werner(point.d, scale * point.alpha))
  return { value = result, draw = math.random(), note = "a\t\"b\"" }
end, { file = arg[1] })
