local uesa = require "uesa"

local target = { 3, -2, 0.2 }

local function f(x, g)
  local sum = x[1] + x[2] + x[3]
  local value = math.exp(sum)
  for j = 1, 3 do
    g[j] = math.exp(sum) + x[j] - target[j]
    value = value + (x[j] - target[j]) ^ 2 / 2
  end
  return value
end

local problem = { f = f, x0 = { 0, 0, 0 }, mu = 1 }
print(uesa.check(problem))

local r = uesa.minimize(problem)
print(r.status, ("%.6f"):format(r.value), r.gap < 1e-7)

problem.h = uesa.prox.l1(0.7)
print(uesa.minimize(problem).x[3])

problem.h = uesa.prox.simplex()
print(("%.2f %.2f %.2f"):format(table.unpack(uesa.minimize(problem).x)))

r = uesa.minimize { f = f, x0 = { 0, 0, 0 }, mu = 1, max_iterations = 2 }
print(r.status, r.lower <= 1.087344)

r = uesa.minimize { f = f, x0 = { 0, 0, 0 }, mu = 50 }
print(r.status, r.lower)

local A, y = uesa.synthetic.covtype { rows = 2000 }

r = uesa.minimize {
  f = uesa.loss.logistic { A = A, y = y, l2 = 1e-4, intercept = true },
  h = uesa.prox.l1(1e-3),
}
print(r.status, r.method, #r.x)

local train, test = uesa.split { A = A, y = y }
local model = uesa.fit { A = train.A, y = train.y, loss = "logistic", l2 = 1e-3, standardize = true }
print(model:score(test) > 0.7)

local results = {}
for k, method in ipairs { "auto", "asuesa+", "oqa" } do
  local loss = uesa.loss.logistic { A = A, y = y, l2 = 1e-3 }
  results[k] = uesa.minimize { f = loss, method = method, history = true }
end
uesa.plot.history(results, { file = "gaps.svg" })
