-- Logistic regression in two dimensions, where the paths of x_k and v_k can be seen.
local problems = require "bench.paper.problems"
local uesa = require "uesa"

local POINTS, LAMBDA, ITERATIONS, START = 100, 0.01, 100, { -20, 10 }
local METHODS = { "suesa", "asuesa", "nest" }
local ORIGIN = "generated data, 100 × 2, λ = 0.01"
local NOISE = 1e-13
local BREAK = { 0 / 0, 0 / 0 }

---@class paper.Path lists from k = 0
---@field x number[][]
---@field v number[][]
---@field value number[]
---@field phi number[]

---Points in a square, whose labels lean only a little on where they are.
---@return number[][] points, number[] labels
local function scatter()
  math.randomseed(1)
  local points, labels = {}, {}
  for i = 1, POINTS do
    local a, b = 4 * math.random() - 2, 4 * math.random() - 2
    points[i], labels[i] = { a, b }, math.random() < 1 / (1 + math.exp((a - b) / 4)) and 1 or -1
  end
  return points, labels
end

---@param f uesa.Loss
---@param method string
---@return paper.Path
local function follow(f, method)
  local s = uesa.solver { f = f, method = method, x0 = START, tol = 0, threads = 1,
    max_iterations = ITERATIONS }
  local path = { x = {}, v = {}, value = {}, phi = {} }
  local function note()
    local k = s.iterations + 1
    path.x[k], path.v[k] = { table.unpack(s.x) }, { table.unpack(s.v) }
    path.value[k], path.phi[k] = s.value, s.phi
  end
  s:run { max_iterations = 0 }
  repeat note() until not s:step()
  note()
  return path
end

---@param label string
---@param points number[][]
---@param style uesa.plot.Style
---@return uesa.plot.Series
local function trail(label, points, style)
  local x, y = {}, {}
  for k, point in ipairs(points) do x[k], y[k] = point[1], point[2] end
  return { label = label, x = x, y = y, style = style }
end

---@param title string
---@param series uesa.plot.Series[]
---@return string
local function plane(title, series)
  return uesa.plot.series(series, { title = title, subtitle = ORIGIN,
    x = { label = "first coordinate" }, y = { label = "second coordinate" } })
end

---@param points number[][]
---@param labels number[]
---@return string
local function data_chart(points, labels)
  local classes = { [1] = {}, [-1] = {} }
  for i, point in ipairs(points) do table.insert(classes[labels[i]], point) end
  return plane("The data",
    { trail("+1", classes[1], "points"), trail("−1", classes[-1], "points") })
end

---Draws x_k and v_k, some of the segments between them, and where the gradient is taken.
---@param f uesa.Loss
---@param method "suesa"|"asuesa"
---@param path paper.Path
---@return string
local function geometry_chart(f, method, path)
  local beta, segments, extra, g = 1 / (1 + math.sqrt(f.mu / f.L)), {}, {}, { 0, 0 }
  for k, x in ipairs(path.x) do
    local v = path.v[k]
    if method == "asuesa" or k % 5 == 1 then
      table.move({ x, v, BREAK }, 1, 3, #segments + 1, segments)
    end
    f.gradient(x, g)
    extra[k] = method == "suesa" and { x[1] - g[1] / f.mu, x[2] - g[2] / f.mu }
      or { beta * x[1] + (1 - beta) * v[1], beta * x[2] + (1 - beta) * v[2] }
  end
  return plane("The iterates of " .. method, {
    trail("xₖ to vₖ", segments, "line"),
    trail("vₖ", path.v, "points"),
    trail(method == "suesa" and "long steps" or "yₖ", extra, "points"),
    trail("xₖ", path.x, "points"),
  })
end

---@param paths table<string, paper.Path>
---@param field "x"|"v"
---@return string
local function paths_chart(paths, field)
  local series = {}
  for k, method in ipairs(METHODS) do series[k] = trail(method, paths[method][field], "both") end
  return plane(("The paths of %sₖ"):format(field), series)
end

---@param paths table<string, paper.Path>
---@return string
local function bounds_chart(paths)
  local series, steps = {}, {}
  for k = 0, ITERATIONS do steps[k + 1] = k end
  for _, field in ipairs { "value", "phi" } do
    for _, method in ipairs(METHODS) do
      local y = paths[method][field]
      series[#series + 1] = { label = method .. (field == "phi" and " φₖ*" or " f(xₖ)"),
        x = table.move(steps, 1, #y, 1, {}), y = y }
    end
  end
  return uesa.plot.series(series, { title = "Only nest keeps its φₖ* above its f(xₖ)",
    subtitle = ORIGIN, x = { label = "iteration k", max = 60 }, y = { label = "value" } })
end

---Returns the greatest of measure(k) along a path.
---@param path paper.Path
---@param measure fun(k: integer): number
---@return string
local function greatest(path, measure)
  local most = -math.huge
  for k = 1, #path.x do most = math.max(most, measure(k)) end
  return ("%.2g"):format(most)
end

---Returns at how many iterations of a path something holds.
---@param path paper.Path
---@param holds fun(k: integer): boolean
---@return string
local function tally(path, holds)
  local count = 0
  for k = 1, #path.x do count = count + (holds(k) and 1 or 0) end
  return ("%d of %d"):format(count, #path.x)
end

---@param a number[]
---@param b number[]
---@return uesa.Vector
local function minus(a, b) return uesa.vector(a):axpy(-1, b) end

---@param f uesa.Loss
---@param paths table<string, paper.Path>
---@return string[][]
local function findings(f, paths)
  local optimum, suesa, nest = problems.optimum { f = f }, paths.suesa, paths.nest
  local rows = { { "F*", ("%.4f"):format(optimum) } }
  local function add(question, answer) rows[#rows + 1] = { question, answer } end
  local function apart(one, other)
    return greatest(one, function(k) return minus(one.x[k], other.x[k] or one.x[k]):norm() end)
  end

  add("suesa: most that xₖ − vₖ is from (1 − μ/L)ᵏ(x₀ − v₀)", greatest(suesa, function(k)
    local expected = minus(suesa.x[1], suesa.v[1]):scale((1 - f.mu / f.L) ^ (k - 1))
    return minus(suesa.x[k], suesa.v[k]):axpy(-1, expected):norm()
  end))
  for _, method in ipairs { "suesa", "asuesa" } do
    local path = paths[method]
    add(method .. ": φₖ* ≤ F*", tally(path, function(k) return path.phi[k] <= optimum + NOISE end))
    add(method .. ": f rises or φₖ* falls", tally(path, function(k)
      return k > 1 and math.max(path.value[k] - path.value[k - 1], path.phi[k - 1] - path.phi[k])
        > NOISE
    end))
  end
  add("nest: φₖ* ≥ f(xₖ)", tally(nest, function(k) return nest.phi[k] >= nest.value[k] - NOISE end))
  add("asuesa and nest: most that their xₖ differ", apart(paths.asuesa, nest))
  for smooth, composite in ("suesa cuesa asuesa acuesa"):gmatch("(%S+) (%S+)") do
    local one, other = paths[smooth], follow(f, composite)
    add(("%s and %s: most that their xₖ differ"):format(smooth, composite), apart(one, other))
    add(("%s: φₖ* above that of %s"):format(smooth, composite),
      tally(one, function(k) return one.phi[k] > (other.phi[k] or math.huge) end))
  end
  return rows
end

---@param report paper.Report
return function(report)
  local points, labels = scatter()
  local f, paths = uesa.loss.logistic { A = points, y = labels, l2 = LAMBDA }, {}
  for _, method in ipairs(METHODS) do paths[method] = follow(f, method) end
  local bounds = bounds_chart(paths)
  report.figure("toy", 3, { data_chart(points, labels), geometry_chart(f, "suesa", paths.suesa),
    geometry_chart(f, "asuesa", paths.asuesa), bounds, paths_chart(paths, "x"),
    paths_chart(paths, "v") })
  report.manual_figure("toy-bounds", bounds)
  report.table("The toy problem", { "Quantity", "Measured" }, findings(f, paths))
end
