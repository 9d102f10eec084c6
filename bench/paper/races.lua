-- Methods side by side: the gap against evaluations and time, and the true error.
local problems = require "bench.paper.problems"
local uesa = require "uesa"

local TOLERANCE = problems.TOLERANCE
local NOISE = 1e-12 -- a smaller rise may be rounding

---Returns the first record that is within the tolerance of the optimum.
---@param result uesa.Result
---@param optimum number
---@return uesa.Record?
local function arrival(result, optimum)
  for _, record in ipairs(result.history) do
    if record.value - optimum <= TOLERANCE then return record end
  end
end

---@param values number[]
---@return integer
local function rises(values)
  local count = 0
  for k = 2, #values do
    if values[k] > values[k - 1] + NOISE then count = count + 1 end
  end
  return count
end

---@param result uesa.Result
---@param own_gaps number[]
---@param optimum number
---@return (string|integer)[]
local function summary(result, own_gaps, optimum)
  local arrived, values = arrival(result, optimum), {}
  for k, record in ipairs(result.history) do values[k] = record.value end
  local has_own_bound = result.method:find("uesa") or result.method:find("oqa")
  local function cost(record, reached, format, field)
    return (reached and "" or "> ") .. format:format((record or result)[field])
  end
  return {
    result.method,
    result.iterations,
    cost(result, result.certified, "%d", "evaluations"),
    cost(result, result.certified, "%.3g", "time"),
    cost(arrived, arrived, "%d", "evaluations"),
    cost(arrived, arrived, "%.3g", "time"),
    has_own_bound and rises(own_gaps) or "",
    rises(values),
  }
end

---Returns where to end an axis, so that the methods that never finish leave room for the others.
---@param results uesa.Result[]
---@param field "evaluations"|"time"
---@return number?
local function horizon(results, field)
  local costs = {}
  for _, result in ipairs(results) do
    if result.certified then costs[#costs + 1] = result[field] end
  end
  table.sort(costs)
  return costs[1] and math.min(costs[#costs], 8 * costs[(#costs + 1) // 2])
end

---@param report paper.Report
---@param name string
---@param list paper.Problem[]
---@param methods string[]
return function(report, name, list, methods)
  local gaps, errors = {}, {}
  for column, problem in ipairs(list) do
    local optimum, results, rows = problems.optimum(problem), {}, {}
    for k, method in ipairs(methods) do
      local fields = problems.fields(problem, method)
      fields.history = true
      collectgarbage()
      local own_gaps, result = problems.solve(fields)
      assert(result.lower <= optimum, method .. " has a lower bound above the optimum")
      results[k], rows[k] = result, summary(result, own_gaps, optimum)
    end
    report.table(("%s (%s)"):format(problem.title, problem.origin), { "Method", "Iterations",
      "Evaluations to gap 1e-8", "Seconds", "Evaluations to error 1e-8", "Seconds",
      "Rises of F − φₖ*", "Rises of F" }, rows)

    for row, against in ipairs { "evaluations", "time" } do
      local cell = (row - 1) * #list + column
      local options = { against = against, title = problem.title, subtitle = problem.origin,
        x = { min = 0, max = horizon(results, against) }, y = { min = TOLERANCE } }
      gaps[cell] = uesa.plot.history(results, options)
      options.optimum, options.y.min = optimum, TOLERANCE / 100
      errors[cell] = uesa.plot.history(results, options)
    end
  end
  report.figure(name .. "-gap", #list, gaps)
  report.figure(name .. "-error", #list, errors)
end
