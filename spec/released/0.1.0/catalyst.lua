local uesa = require "uesa"

local f = uesa.loss.least_squares { A = { { 1, 2 } }, y = { 3 } }
local r = uesa.catalyst { f = f, h = uesa.prox.l1(1) }
print(r.status, ("%.4f at %.3f, %.3f"):format(r.value, r.x[1], r.x[2]))
print(uesa.catalyst { f = f }.status)
