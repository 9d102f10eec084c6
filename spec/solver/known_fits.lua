-- Families for known_optima.lua whose f is a data loss.
--
-- A fit is planted from its dual variables. With m rows aᵢ, whose losses have slopes αᵢ at their
-- margins zᵢ = aᵢᵀx* + b*, the optimality conditions are
--
--     0 ∈ g + l2·x* + ∂h(x*), where g = Σ αᵢaᵢ/m,    and with an intercept Σ αᵢ = 0.
--
-- So we draw the rows and the slopes, solve for x*, and then give each row targets that make αᵢ its
-- slope at zᵢ. The numbers are dyadic, so x* is exact, except that the logistic and softmax weights
-- are rounded. That moves x* by a rounding error, and so F* by the square of one.
local data_loss = require "spec.solver.data_loss"
local penalties = require "spec.solver.penalties"
local support = require "spec.support"

local list, pick, random, gaussian = support.list, support.pick, math.random, support.gaussian

local function zero() return 0 end
local function power_of_two_above(a) return 2 ^ math.ceil(math.log(a) / math.log(2)) end

-- A shape gives the ranges of its sizes, and how many entries a row has if it is sparse. From
-- about 260 columns on, `auto` finds a Hessian too dear. A shape with few cases may have
-- `conditions` of its own: dual ascent gets many rows only if they are well conditioned.
local SHAPES = {
  tall = { rows = { 4, 24 }, cols = { 1, 6 } },
  tall_sparse = { rows = { 4, 24 }, cols = { 4, 12 }, entries = 3 },
  wide = { rows = { 2, 6 }, cols = { 260, 280 } },
  text = { rows = { 4, 24 }, cols = { 260, 320 }, entries = 8 },
  large_tall = { rows = { 60, 90 }, cols = { 20, 40 }, threaded = true },
  large_wide = { rows = { 20, 30 }, cols = { 260, 280 }, threaded = true },
  large_text = { rows = { 60, 90 }, cols = { 800, 900 }, entries = 30, threaded = true,
    conditions = { 1, 4, 16, 16, 2 ^ 14 } },
}

-- Rows are repeated until there are this many entries, which is enough for two threads.
local THREADED_ENTRIES = 165000

-- As in text, a sparse row's columns are more often the early ones, and its entries are counts.
local function draw_row(cols, entries)
  if not entries then
    return { columns = list(cols, function(j) return j end),
      values = list(cols, function() return random(-8, 8) / 8 end) }
  end
  local columns, taken = {}, {}
  for _ = 1, entries do
    local j = 1 + math.floor(cols * random() ^ 2)
    if not taken[j] then columns[#columns + 1], taken[j] = j, true end
  end
  return { columns = columns, values = list(#columns, function() return pick { 1, 1, 1, 2 } end) }
end

-- Gives the rows αᵢ/m, one for each class. Neighbours get opposite ones if there is an intercept,
-- and a softmax row's add up to 0. Some are all 0, as are those of rows beyond a hinge.
local function draw_slopes(data)
  for i, row in ipairs(data.rows) do
    row.slopes = list(data.classes, zero)
    if data.intercept and i % 2 == 0 then
      for k, slope in ipairs(data.rows[i - 1].slopes) do row.slopes[k] = -slope end
    elseif i == 1 or random(4) > 1 and not (data.intercept and i == #data.rows) then
      local k, slope = random(data.classes), pick { -1, 1 } * random(8) / 8
      row.slopes[k % data.classes + 1] = -slope
      row.slopes[k] = slope
    end
  end
end

-- Returns g and its largest magnitude, or 1 if it is 0.
local function loss_gradient(data)
  local g, largest = list(data.cols * data.classes, zero), 0
  for _, row in ipairs(data.rows) do
    for k, slope in ipairs(row.slopes) do
      for place, column in ipairs(row.columns) do
        local j = (k - 1) * data.cols + column
        g[j] = g[j] + slope * row.values[place]
      end
    end
  end
  for j = 1, #g do largest = math.max(largest, math.abs(g[j])) end
  return g, largest > 0 and largest or 1
end

-- Each solves the optimality conditions for x*. It also returns a function that makes the h for
-- slopes and an x* that are `size` times as large.
local SOLUTIONS = {}

function SOLUTIONS.none(l2, g)
  return list(#g, function(j) return -g[j] / l2 end), penalties.none
end

function SOLUTIONS.l1(l2, g, largest)
  local lambda = largest * pick { 1, 4, 8, 15 } / 16
  return list(#g, function(j) return (math.max(-lambda, math.min(lambda, g[j])) - g[j]) / l2 end),
    function(size) return penalties.l1(size * lambda) end
end

function SOLUTIONS.box(l2, g, largest)
  local low, high = -largest / l2 * random(0, 4) / 4, largest / l2 * random(3) / 4
  return list(#g, function(j) return math.max(low, math.min(high, -g[j] / l2)) end),
    function(size) return penalties.box(size * low, size * high) end
end

-- Each returns targets, with weights that add up to 1, whose mean loss has these slopes at the
-- margins z. Where a slope is too steep for that, it returns nothing or a weight below 0.
local TARGETS = {}

function TARGETS.least_squares(z, slopes, spread)
  local y = z[1] - slopes[1] / 2
  if spread == 0 then return { y }, { 1 } end
  return { y - spread, y + 3 * spread }, { 0.75, 0.25 }
end

local DELTA = 0.5

-- The slopes of two outliers cancel.
function TARGETS.huber(z, slopes, spread)
  local residual = spread == 0 and slopes[1] / 2 or slopes[1]
  if math.abs(residual) > DELTA then return end
  if spread == 0 then return { z[1] - residual }, { 1 } end
  return { z[1] - residual, z[1] - DELTA - spread, z[1] + DELTA + 3 * spread }, { 0.5, 0.25, 0.25 }
end

-- Beyond the hinge only a slope of 0 is on offer.
function TARGETS.squared_hinge(z, slopes)
  if math.abs(z[1]) > 1 and slopes[1] ~= 0 then return end
  local positive = (1 + math.max(-1, math.min(1, z[1]))) / 2 - slopes[1] / 4
  return { -1, 1 }, { 1 - positive, positive }
end

function TARGETS.softmax(z, slopes)
  local top, total = -math.huge, 0
  for k = 1, #z do top = math.max(top, z[k]) end
  for k = 1, #z do total = total + math.exp(z[k] - top) end
  return list(#z, function(k) return k end),
    list(#z, function(k) return math.exp(z[k] - top) / total - slopes[k] end)
end

function TARGETS.logistic(z, slopes)
  local _, weights = TARGETS.softmax({ 0, z[1] }, { -slopes[1], slopes[1] })
  return { -1, 1 }, weights
end

local function set_margins(data, x)
  for _, row in ipairs(data.rows) do
    row.margins = list(data.classes, function(k)
      local z, offset = 0, (k - 1) * data.cols
      for place, column in ipairs(row.columns) do z = z + row.values[place] * x[offset + column] end
      return z
    end)
  end
end

-- Returns whether every row has targets for slopes and an x* that are `size` times as large.
local function set_targets(data, size, intercepts, spread)
  local z, slopes = {}, {}
  for _, row in ipairs(data.rows) do
    for k = 1, data.classes do
      z[k] = size * row.margins[k] + (intercepts[k] or 0)
      slopes[k] = size * row.slopes[k] * #data.rows
    end
    row.targets, row.weights = TARGETS[data.name](z, slopes, spread)
    if not row.targets then return false end
    for _, weight in ipairs(row.weights) do
      if weight < 0 then return false end
    end
  end
  return true
end

local function draw_data(traits, shape)
  local name = pick { "least_squares", "huber", "squared_hinge", "logistic", "softmax" }
  local cols = random(shape.cols[1], shape.cols[2])
  local data = { name = name, cols = cols, sparse = shape.entries ~= nil, repeats = 1,
    classes = name == "softmax" and random(2, 3) or 1, delta = name == "huber" and DELTA or nil,
    intercept = random(5) <= 2,
    l2 = power_of_two_above(shape.entries or cols) / traits.condition }
  data.rows = list(random(shape.rows[1], shape.rows[2]),
    function() return draw_row(cols, shape.entries) end)
  return data
end

local function draw_intercepts(data)
  if not data.intercept then return {} end
  local is_regression = data.name == "least_squares" or data.name == "huber"
  local unit = is_regression and pick { 1, 1024 } or 1
  return list(data.classes, function() return unit * random(-6, 6) / 8 end)
end

local function repeats_for_threads(data)
  local entries = 0
  for _, row in ipairs(data.rows) do entries = entries + #row.values * #row.targets end
  return math.ceil(THREADED_ENTRIES / (entries * data.classes))
end

local function planted(traits, shape)
  if shape.conditions then traits.condition = pick(shape.conditions) end
  local data = draw_data(traits, shape)
  traits.loss, traits.intercept = data.name, data.intercept
  traits.h = pick { "none", "l1", "box" }
  draw_slopes(data)
  local x, make_h = SOLUTIONS[traits.h](data.l2, loss_gradient(data))
  set_margins(data, x)

  local intercepts, spread = draw_intercepts(data), pick { 0, 1 }
  local size = pick { 1, math.min(1, data.l2) } / power_of_two_above(#data.rows)
  while not set_targets(data, size, intercepts, spread) do size = size / 2 end
  for j = 1, #x do x[j] = size * x[j] end

  if shape.threaded then data.repeats = repeats_for_threads(data) end
  local f, f_value = data_loss(data)
  local h, h_value = make_h(size)
  return { problem = { f = f, h = h, threads = shape.threaded and 2 or nil },
    x = x, intercepts = intercepts, f = f_value, h = h_value }
end

local families = {}

for name, shape in pairs(SHAPES) do
  families[name] = function(traits) return planted(traits, shape) end
end

-- A loss, its targets and their weights. Uneven weights call for the intercepts that follow.
local MIRRORED = {
  { "logistic", { -1, 1 }, { 1, 1 } },
  { "logistic", { 0, 1 }, { 1, 3 }, { math.log(3) } },
  { "squared_hinge", { -1, 1 }, { 1, 1 } },
  { "squared_hinge", { -1, 1 }, { 1, 3 }, { 0.5 } },
  { "least_squares", { -2, 2 }, { 1, 1 } },
  { "least_squares", { 1000, 1004 }, { 1, 3 }, { 1003 } },
  { "huber", { -2, 2 }, { 1, 1 }, delta = 1 },
  { "huber", { 99.5, 100.5 }, { 1, 1 }, { 100 }, delta = 1 },
  { "softmax", { 1, 2, 3 }, { 1, 1, 1 } },
  { "softmax", { 1, 2, 3 }, { 1, 1, 2 }, { 0, 0, math.log(2) } },
}

local LEAST_AT_ZERO =
  { { "none" }, { "none" }, { "l1", 0.125 }, { "box", -1, 2 }, { "l2_ball", 1 } }

-- Every row has the same targets, so x* = 0 whatever its entries, and they need not be dyadic.
function families.mirrored(traits)
  local kind, cols = pick(MIRRORED), random(6)
  local data = { name = kind[1], cols = cols, sparse = random(2) == 1, repeats = 1,
    classes = kind[1] == "softmax" and 3 or 1, delta = kind.delta, intercept = kind[4] ~= nil,
    l2 = 1 / traits.condition }
  data.rows = list(random(5), function()
    return { targets = kind[2], weights = kind[3], columns = list(cols, function(j) return j end),
      values = list(cols, function() return random(3) == 1 and 0 or gaussian() end) }
  end)
  traits.loss, traits.intercept = data.name, data.intercept
  local penalty = pick(LEAST_AT_ZERO)
  traits.h = penalty[1]
  local f, f_value = data_loss(data)
  local h, h_value = penalties[traits.h](penalty[2], penalty[3])
  return { problem = { f = f, h = h }, x = list(f.n, zero), intercepts = kind[4] or {},
    f = f_value, h = h_value }
end

return families
