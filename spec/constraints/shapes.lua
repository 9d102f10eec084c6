-- Quadratic programs of the shapes that Maros and Mészáros collected, at any size, in the form that
-- public_set.lua reads. Each is built from its formula.
local support = require "spec.support"

local list, huge, sin, pi = support.list, math.huge, math.sin, math.pi

local shapes = {}

local function add(M, i, j, value)
  local k = #M.v + 1
  M.i[k], M.j[k], M.v[k] = i, j, value
end

local function constant(value) return function() return value end end

-- Σ ½·curvature(j)·xⱼ² + slope(j)·xⱼ, with no limits yet.
local function separable(n, curvature, slope)
  local qp = {
    Q = { rows = n, cols = n, i = {}, j = {}, v = {} }, c = list(n, slope),
    A = { rows = 0, cols = n, i = {}, j = {}, v = {} }, low = {}, high = {},
    x_low = list(n, constant(-huge)), x_high = list(n, constant(huge)),
  }
  for j = 1, n do add(qp.Q, j, j, curvature(j)) end
  return qp
end

local function nearest(n, target)
  return separable(n, constant(1), function(j) return -target(j) end)
end

local function add_row(qp, columns, values, low, high)
  local i = qp.A.rows + 1
  qp.A.rows, qp.low[i], qp.high[i] = i, low, high
  for k, j in ipairs(columns) do add(qp.A, i, j, values[k]) end
end

local function set_bounds(qp, low, high)
  for j = 1, #qp.c do qp.x_low[j], qp.x_high[j] = low, high end
end

local function add_second_differences(qp)
  for j = 1, #qp.c - 2 do add_row(qp, { j, j + 1, j + 2 }, { 1, -2, 1 }, 0, huge) end
  return qp
end

-- Li and Swetits: the convex sequence nearest to a noisy curve on [0, 1].
function shapes.convex_fit(n, curve)
  return add_second_differences(nearest(n, function(j)
    return curve((j - 1) / (n - 1)) + 0.1 * sin(j)
  end))
end

shapes.CURVES = {
  math.sqrt, function(t) return t end, function(t) return t ^ 2 end, function(t) return t ^ 3 end,
  math.exp, function(t) return math.exp(-t) end,
}
for _, wave in ipairs { sin, math.cos } do
  for _, turns in ipairs { 1, 2, 4 } do
    shapes.CURVES[#shapes.CURVES + 1] = function(t) return wave(turns * pi * t) end
  end
end

-- Yao: the same for a sine, with bounds at the ends.
function shapes.pinned_convex_fit(n)
  local qp = add_second_differences(nearest(n, function(j) return sin(j / (n - 1)) end))
  qp.x_low[1] = 0.08
  for j = n - 1, n do qp.x_low[j], qp.x_high[j] = 0, 0 end
  return qp
end

-- Powell: differences around a cycle of even length, whose limits leave only a line.
function shapes.cycle(n)
  local qp = nearest(n, constant(0))
  for k = 1, n do add_row(qp, { k % n + 1, k }, { 1, -1 }, (-1) ^ k * k - 0.5, huge) end
  return qp
end

-- Mittelmann: the boundary values control Poisson's equation on a square, whose solution is capped.
function shapes.boundary_control(side, cost)
  local h, width = 1 / side, side + 1
  local function place(j) return (j - 1) % width * h, math.floor((j - 1) / width) * h end
  local function is_inside(j)
    local u, v = place(j)
    return math.min(u, v) > 0 and math.max(u, v) < 1 - h / 2
  end
  local qp = separable(width * width, function(j) return is_inside(j) and h * h or cost * h end,
    function(j)
      local u, v = place(j)
      return is_inside(j) and -h * h * (3 + 5 * u * (u - 1) * v * (v - 1)) or 0
    end)
  for j = 1, #qp.c do
    qp.x_low[j], qp.x_high[j] = 0, is_inside(j) and 3.5 or 10
    if is_inside(j) then
      add_row(qp, { j, j - 1, j + 1, j - width, j + width }, { 4, -1, -1, -1, -1 }, 20 * h * h,
        20 * h * h)
    end
  end
  return qp
end

-- Flows along the edges of a grid, with a source at each node.
function shapes.grid_flow(side, dimensions, least)
  local nodes = math.floor(side ^ dimensions)
  local per_axis = math.floor(nodes / side) * (side + 1)
  local qp = nearest(dimensions * per_axis, constant(1))
  set_bounds(qp, least, huge)
  for node = 0, nodes - 1 do
    local columns, values, stride = {}, {}, 1
    for axis = 1, dimensions do
      local entering = (axis - 1) * per_axis + node + math.floor(node / stride / side) * stride + 1
      columns[2 * axis - 1], columns[2 * axis] = entering, entering + stride
      values[2 * axis - 1], values[2 * axis], stride = -1, 1, stride * side
    end
    add_row(qp, columns, values, 1, 1)
  end
  return qp
end

-- Huestis: the least density that gives a planet its mass and its moment of inertia.
function shapes.two_moments(n, curvature, unit)
  local qp, all = separable(n, constant(curvature), constant(0)), list(n, function(j) return j end)
  set_bounds(qp, 0, huge)
  for k, moment in ipairs { 1835.2, 909.8 } do
    local power = 2 * k + 1
    add_row(qp, all, list(n, function(j)
      return unit * ((j / n) ^ power - ((j - 1) / n) ^ power) / power
    end), unit * moment, unit * moment)
  end
  return qp
end

-- Kortanek and No: a polynomial that stays above a sine at many points.
function shapes.polynomial_above(n, points)
  local function reciprocal(j) return 1 / j end
  local qp, all = separable(n, reciprocal, reciprocal), list(n, function(j) return j end)
  for i = 0, points do
    add_row(qp, all, list(n, function(j) return (i / points) ^ (j - 1) end), sin(i / points), huge)
  end
  return qp
end

-- Morales-Pérez and Sargent: rows of a Laplacian, and a Hessian of a chosen condition.
function shapes.laplacian_rows(side, rows, log_condition)
  local n = side * side
  local qp = separable(n, function(j) return math.exp(log_condition * (j - 1) / (n - 1)) end,
    function(j) return 3 * sin(j * j) end)
  set_bounds(qp, 0, huge)
  for i = 1, rows do
    local columns = { i }
    for _, j in ipairs { i - side, i + side, i % side ~= 1 and i - 1, i % side ~= 0 and i + 1 } do
      if j and j >= 1 and j <= n then columns[#columns + 1] = j end
    end
    add_row(qp, columns, { 4, -1, -1, -1, -1 }, #columns == 5 and -0.5 or 0.5, huge)
  end
  return qp
end

-- A cubic spline that is as smooth as it can be within a band around noisy data.
function shapes.spline_in_band(n, ridge)
  local qp, bend = separable(n, constant(ridge), constant(0)), { 1, -2, 1 }
  for first = 0, n - 3 do
    for a = 1, 3 do
      for b = 1, 3 do add(qp.Q, first + a, first + b, bend[a] * bend[b]) end
    end
    local seen = 100 * sin(20 * first / n) + sin(first * first)
    add_row(qp, { first + 1, first + 2, first + 3 }, { 1 / 6, 2 / 3, 1 / 6 }, seen - 1, seen + 1)
  end
  return qp
end

-- A mass that thrust brings to rest, with its position, speed and thrust at each step as variables.
function shapes.trajectory(steps, state_cost)
  local dt = 1000 / steps
  local qp = separable(3 * (steps + 1), function(j) return j % 3 == 0 and dt or state_cost end,
    constant(0))
  for j = 3, #qp.c, 3 do qp.x_low[j], qp.x_high[j] = -0.02, 0.02 end
  for j, value in pairs { 1000, -5, [3 * steps + 1] = 0, [3 * steps + 2] = 0 } do
    qp.x_low[j], qp.x_high[j] = value, value
  end
  for j = 1, 3 * steps do
    if j % 3 > 0 then add_row(qp, { j + 3, j, j + 4, j + 1 }, { 1, -1, -dt / 2, -dt / 2 }, 0, 0) end
  end
  return qp
end

-- A linear program with a diagonal Hessian added: badly scaled, degenerate, and with no interior.
function shapes.degenerate_program(n, rows, seed)
  math.randomseed(seed)
  local function magnitude(digits) return 10 ^ (digits * (math.random() - 0.5)) end
  local qp = separable(n, function(j) return 1 + 9 * j / n end,
    function() return support.gaussian() * magnitude(3) end)
  local x = list(n, function() return math.random() < 0.5 and 0 or 10 * magnitude(4) end)
  for j = 1, n do
    qp.x_low[j], qp.x_high[j] = 0, support.pick { huge, huge, huge, x[j], 2 * x[j] + 1 }
  end
  for _ = 1, rows do
    local columns, values, sum, j = {}, {}, 0, math.random(n)
    for k = 1, support.pick { 2, 2, 3, 5, 8, 30 } do
      j = (j + math.random(0, 2)) % n + 1
      columns[k], values[k] = j, support.pick { 1, -1 } * support.pick { 1, magnitude(5) }
      sum = sum + values[k] * x[j]
    end
    add_row(qp, columns, values, sum - support.pick { 0, 0, 1, huge },
      sum + support.pick { 0, 10, huge })
  end
  return qp
end

return shapes
