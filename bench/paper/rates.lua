-- The ratio of each gap to the one before, beside the ratio that theory guarantees.
local problems = require "bench.paper.problems"
local uesa = require "uesa"

local rates = {}

local UNACCELERATED_ITERATIONS, SHOWN_OF_OQA = 2000, 150
local NOISE = 1e-12 -- φ_k* allows for rounding, so a gap may miss its mark by this much

---@param gaps number[]
---@param ratio number
---@param first integer the first iteration that counts
---@return integer
local function count_above(gaps, ratio, first)
  local count = 0
  for k = first, #gaps - 1 do
    if gaps[k + 1] > ratio * gaps[k] + NOISE * math.max(1, gaps[k]) then count = count + 1 end
  end
  return count
end

---Returns how many times as fast the gap fell as a constant `ratio` would make it.
---@param gaps number[]
---@param ratio number
---@return string
local function pace(gaps, ratio)
  return ("%.3f"):format(math.log(gaps[#gaps] / gaps[1]) / ((#gaps - 1) * math.log(ratio)))
end

---@param label string
---@param gaps number[]
---@param shown integer
---@return uesa.plot.Series
local function ratios(label, gaps, shown)
  local y = {}
  for k = 1, math.min(#gaps - 1, shown) do y[k] = gaps[k + 1] / gaps[k] end
  return { label = label, y = y }
end

---@param label string
---@param ratio number
---@param shown integer
---@return uesa.plot.Series
local function level(label, ratio, shown)
  return { label = label, x = { 1, shown }, y = { ratio, ratio } }
end

---@param problem paper.Problem
---@param series uesa.plot.Series[]
---@param low number
---@param high number
---@return string
local function chart(problem, series, low, high)
  return uesa.plot.series(series, { title = problem.title, subtitle = problem.origin,
    x = { label = "iteration k" },
    y = { label = "gap at k / gap at k − 1", min = low, max = high } })
end

---@param report paper.Report
---@param name string
---@param list paper.Problem[]
---@param plain string
---@param accelerated string
function rates.guarantees(report, name, list, plain, accelerated)
  local charts, rows = {}, {}
  for k, problem in ipairs(list) do
    local q = problem.f.mu / problem.f.L
    local function measure(fields, ratio)
      local gaps = problems.solve(fields)
      rows[#rows + 1] = { problem.name, ("%.3g"):format(1 / q), fields.method, #gaps - 1,
        count_above(gaps, ratio, 1), pace(gaps, ratio) }
      return gaps
    end
    local fields = problems.fields(problem, plain)
    fields.max_iterations = UNACCELERATED_ITERATIONS
    local slow = measure(fields, 1 - q)
    local fast = measure(problems.fields(problem, accelerated), 1 - math.sqrt(q))
    local shown = math.min(#slow, #fast) - 1
    charts[k] = chart(problem, { ratios(plain, slow, shown), ratios(accelerated, fast, shown),
      level("1 − μ/L", 1 - q, shown), level("1 − √(μ/L)", 1 - math.sqrt(q), shown) },
      math.max(0, 1 - 3 * math.sqrt(q)), 1)
  end
  report.figure(name .. "-rates", 3, charts)
  report.table("Rates: " .. name, { "Problem", "L/μ", "Method", "Iterations",
    "Ratios above the guarantee", "Pace over the guaranteed" }, rows)
end

---@param report paper.Report
---@param list paper.Problem[]
function rates.bisections(report, list)
  local charts, rows = {}, {}
  for k, problem in ipairs(list) do
    local guarantee, shown = 1 - math.sqrt(problem.f.mu / problem.f.L), 1
    local series, descents = {}, {}
    local function measure(label, fields)
      local gaps, result = problems.solve(fields)
      series[#series + 1] = ratios(label, gaps, SHOWN_OF_OQA)
      descents[#series] = { label = label, y = table.move(gaps, 2, #gaps, 1, {}) }
      shown = math.max(shown, #series[#series].y)
      -- OQA's first iteration is a gradient step alone: its guarantee starts with the second.
      rows[#rows + 1] = { problem.name, label, result.status, result.iterations,
        count_above(gaps, guarantee, 2), count_above(gaps, 1, 2), result.evaluations,
        ("%.3g"):format(result.time) }
    end
    for _, bisections in ipairs { 2, 5, 20 } do
      local fields = problems.fields(problem, "oqa")
      fields.bisections = bisections
      measure(("oqa, %d bisections"):format(bisections), fields)
    end
    measure("asuesa", problems.fields(problem, "asuesa"))
    series[#series + 1] = level("1 − √(μ/L)", guarantee, shown)
    charts[k] = chart(problem, series, 0, 2)
    charts[#list + k] = uesa.plot.series(descents, { title = problem.title,
      subtitle = problem.origin, x = { label = "iteration k" }, y = { label = "gap", log = true } })
  end
  report.figure("bisections", #list, charts)
  report.table("OQA's line search", { "Problem", "Method", "Status", "Iterations",
    "Ratios above 1 − √(μ/L)", "Ratios above 1", "Evaluations", "Seconds" }, rows)
end

return rates
