local uesa = require "uesa"

local r = uesa.minimize {
  f = function(x, g) -- fills in the gradient and returns the value
    g[1], g[2] = x[1] - 3, 10 * x[2]
    return 0.5 * (x[1] - 3) ^ 2 + 5 * x[2] ^ 2
  end,
  h = uesa.prox.box(-1, 1), x0 = { 0, 1 }, mu = 1,
}
print(("%s: %.9f <= optimum <= %.9f"):format(r.status, r.lower, r.value))
