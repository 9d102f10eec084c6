-- Two quadratic lower bounds of curvature 1, and three of their averages.
local uesa = require "uesa"

local MU_OVER_L = 0.2
local OLD, NEW = { center = -2, floor = 1 }, { center = 4, floor = 3 }
local SQUARED_DISTANCE = (NEW.center - OLD.center) ^ 2

---@param alpha number the weight of the new bound
---@return number center, number floor
local function average(alpha)
  return (1 - alpha) * OLD.center + alpha * NEW.center,
    (1 - alpha) * OLD.floor + alpha * NEW.floor + alpha * (1 - alpha) * SQUARED_DISTANCE / 2
end

---@param report paper.Report
return function(report)
  local series, rows = {}, {}
  local minima = { label = "minima", x = {}, y = {}, style = "points" }
  for k, bound in ipairs {
    { label = "old bound", alpha = 0 },
    { label = "new bound", alpha = 1 },
    { label = "α = μ/L", alpha = MU_OVER_L },
    { label = "α = √(μ/L)", alpha = math.sqrt(MU_OVER_L) },
    { label = "optimal α", alpha = 0.5 + (NEW.floor - OLD.floor) / SQUARED_DISTANCE },
  } do
    local center, floor = average(bound.alpha)
    local x, y = {}, {}
    for i = 1, 71 do
      x[i] = (i - 31) / 5
      y[i] = floor + (x[i] - center) ^ 2 / 2
    end
    series[k], minima.x[k], minima.y[k] = { label = bound.label, x = x, y = y }, center, floor
    rows[k] = { bound.label, ("%.3f"):format(bound.alpha), ("%.3f"):format(floor) }
  end
  series[#series + 1] = minima
  local chart = uesa.plot.series(series, { title = "Averaging two quadratic lower bounds",
    subtitle = "the paper's own example, μ/L = 0.2", x = { label = "x" },
    y = { label = "φ(x)", min = 0, max = 14 } })
  report.figure("averaging", 1, { chart })
  report.manual_figure("averaging", chart)
  report.table("Averaging", { "Bound", "α", "Minimum" }, rows)
end
