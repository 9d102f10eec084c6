local uesa = require "uesa"

local f = uesa.loss.quadratic { Q = { { 2, 1 }, { 1, 3 } }, c = { -4, 1 } }
local s = uesa.solver { f = f, h = uesa.prox.box(-1, 1) }
local budget = { max_time = 0.002 }

while s:run(budget) == "max_time" do
  -- Draw a frame here. s.x is within s.gap of the optimal value.
end
print(s.status, ("%.3f %.3f"):format(s.x[1], s.x[2]))

local change = { c = { 4, 1 } }
f.set(change)
print(s.status, s.gap)
print(s:run(), ("%.3f"):format(s.x[1]))
