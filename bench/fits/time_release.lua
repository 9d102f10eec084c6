-- Prints the seconds that an everyday case takes; bench/fits/release.lua runs it on its own uesa.
-- Usage: bench/fits/time_release.lua NAME DATA_FOLDER
local cases = require "bench.fits.cases"
local measure = require "bench.measure"
local uesa = require "uesa"

-- The name may begin a later one too.
local call, options = cases.call(cases.list("everyday", arg[1])[1], arg[2])
options.threads = 2

-- That uesa.fit refuses l2 = 0. This call best reproduces the times behind the lasso's ratios; a
-- tiny l2 is several times quicker than they are.
local function lasso()
  local f = uesa.loss[options.loss] { A = options.A, y = options.y, intercept = true }
  return uesa.catalyst { f = f, h = uesa.prox.l1(options.l1), tol = 1e-6, threads = 2 }
end

print(measure.best(function()
  local result = options.l1 and lasso() or call(options).result
  assert(result.certified, result.status)
end))
