local uesa = require "uesa"

local f = uesa.loss.quadratic{ Q = { { 1, 0 }, { 0, 100 } }, c = { 1, -2 } }
local results = {}
for k, method in ipairs{ "asuesa", "asuesa+", "nest" } do
  results[k] = uesa.minimize{ f = f, method = method, history = true }
end
uesa.plot.history(results, { against = "evaluations", file = "gap.svg" })

local best = uesa.minimize{ f = f, tol = 1e-13 }
uesa.plot.history(results, { optimum = best.value, y = { min = 1e-12 }, file = "error.svg" })

uesa.plot.series({
  { label = "training", x = { 1e-4, 1e-3, 1e-2, 0.1 }, y = { 0.11, 0.14, 0.19, 0.31 } },
  { label = "held out", x = { 1e-4, 1e-3, 1e-2, 0.1 }, y = { 0.24, 0.2, 0.22, 0.32 }, style = "both" },
}, { title = "Choosing l2", x = { label = "l2", log = true }, y = { label = "loss" }, file = "l2.svg" })

local rows = uesa.plot.csv(results, { file = "histories.csv" })
print(rows:match("[^\n]*"))

uesa.minimize{ f = f, method = "asuesa+", progress = true }
