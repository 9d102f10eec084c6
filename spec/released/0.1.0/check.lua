local uesa = require "uesa"

local problem = {
  f = function(x, g)
    g[1], g[2] = x[1] - 3, 10 * x[2]
    return 0.5 * (x[1] - 3) ^ 2 + 5 * x[2] ^ 2
  end,
  x0 = { 0, 1 }, mu = 1, L = 10,
}
print(uesa.check(problem))

problem.mu = 2
local _, fault = uesa.check(problem)
print(fault:match("(.*) along"))
