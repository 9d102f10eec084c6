-- The README's figure.
local problems = require "bench.paper.problems"
local synthetic = require "uesa.synthetic"
local uesa = require "uesa"

---@param report paper.Report
return function(report)
  local A, y = synthetic.covtype { rows = 5000 }
  local f, results = uesa.loss.logistic { A = A, y = y, l2 = 1e-3 }, {}
  for k, method in ipairs { "auto", "asuesa+", "asuesa", "nest" } do
    results[k] = uesa.minimize { f = f, method = method, tol = problems.TOLERANCE, threads = 1,
      history = true }
  end
  report.manual_figure("convergence", uesa.plot.history(results, { against = "evaluations",
    title = "Logistic regression, l2 = 1e-3",
    subtitle = ("generated data, %d × %d"):format(A.rows, A.cols),
    x = { min = 0 },
    y = { label = "gap: a proven bound on F(x) − F*", min = problems.TOLERANCE } }))
end
