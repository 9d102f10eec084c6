-- Families for known_optima.lua whose f is a data loss.
--
-- A fit is planted from its dual variables. With m rows aᵢ, whose losses have slopes αᵢ at their
-- margins zᵢ = aᵢᵀx* + b*, the optimality conditions are
--
--     0 ∈ g + l2·x* + ∂h(x*), where g = Σ αᵢaᵢ/m,    and with an intercept Σ αᵢ = 0.
--
-- So we draw the rows and the slopes, solve for x*, and then give each row targets that make αᵢ its
-- slope at zᵢ. The numbers are dyadic, so x* is exact, except that the logistic and softmax weights
-- and Poisson's counts are rounded. That moves x* by a rounding error, and so F* by the square of
-- one.
--
-- Solving for x* takes a ridge. Half of the cases do without, as steering.lua says.
local data_loss = require "spec.solver.data_loss"
local offsets = require "spec.solver.offsets"
local penalties = require "spec.solver.penalties"
local steering = require "spec.solver.steering"
local support = require "spec.support"

local list, pick, random, gaussian = support.list, support.pick, math.random, support.gaussian

local function zero() return 0 end
local function power_of_two_above(a) return 2 ^ math.ceil(math.log(a) / math.log(2)) end

-- The kinds of h for which x* is solved, and those for which g is steered, by their frequency.
local SOLVED = { "none", "l1", "box" }
local STEERED = { "l1", "l1", "l1", "l1", "l1 each", "l1 each", "l1 each", "l1 with zeros",
  "translate", "box", "l1_ball", "l2_ball", "linf_norm", "l2_norm", "group_lasso", "blocks" }

-- A shape gives the ranges of its sizes, and how many entries a row has if it is sparse. One with
-- few cases may have its own loss and kinds of h, to bring out the proposers that it is there for.
local SHAPES = {
  tall = { rows = { 4, 24 }, cols = { 1, 6 } },
  tall_sparse = { rows = { 4, 24 }, cols = { 4, 12 }, entries = 3 },
  wide = { rows = { 2, 6 }, cols = { 30, 80 } },
  text = { rows = { 4, 24 }, cols = { 100, 160 }, entries = 8 },
  large_tall = { rows = { 30, 50 }, cols = { 20, 30 }, threaded = true,
    steered = { "l2_norm", "l1_ball", "group_lasso" } },
  large_wide = { rows = { 3, 6 }, cols = { 600, 700 }, threaded = true, steered = { "l1 each" } },
  large_text = { rows = { 6, 10 }, cols = { 1400, 1500 }, entries = 200, threaded = true,
    solved = { "none" }, steered = { "l1" } },
  wide_softmax = { rows = { 2, 6 }, cols = { 60, 120 }, loss = "softmax",
    solved = { "none" }, steered = {} },
  large_softmax = { rows = { 3, 6 }, cols = { 600, 700 }, loss = "softmax", threaded = true,
    solved = { "none" }, steered = {} },
}

-- Rows are repeated until there are this many entries, which is enough for two threads.
local THREADED_ENTRIES = 165000

-- The sizes of counts. With an intercept to absorb it, the loss and the penalties grow with theirs.
local LEVELS = { 2 ^ -60, 2 ^ -7, 1, 1, 2 ^ 10, 2 ^ 40, 2 ^ 200 }

-- From a start much further off, e^z nearly always overflows.
local FAR_FOR_COUNTS = 50

local TINY_WEIGHTS = { 2 ^ -30, 2 ^ -100, 2 ^ -1000 }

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
    else
      row.is_flat = true
    end
  end
end

-- Each solves the optimality conditions for x*. It also returns a function that makes the h for a g
-- and an x* that are so many times as large.
local SOLUTIONS = {}

function SOLUTIONS.none(l2, g)
  return list(#g, function(j) return -g[j] / l2 end), penalties.none
end

function SOLUTIONS.l1(l2, g, largest)
  local lambda = largest * pick { 1, 4, 8, 15 } / 16
  return list(#g, function(j) return (math.max(-lambda, math.min(lambda, g[j])) - g[j]) / l2 end),
    function(g_size) return penalties.l1(g_size * lambda) end
end

function SOLUTIONS.box(l2, g, largest)
  local low, high = -largest / l2 * random(0, 4) / 4, largest / l2 * random(3) / 4
  return list(#g, function(j) return math.max(low, math.min(high, -g[j] / l2)) end),
    function(_, x_size) return penalties.box(x_size * low, x_size * high) end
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

function TARGETS.poisson(z, slopes, spread)
  local y = math.exp(z[1]) - slopes[1]
  if not (y >= 0 and y < 1e100) then return end
  if spread == 0 then return { y }, { 1 } end
  return { 0, 4 * y }, { 0.75, 0.25 }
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

local function margins(data, row, x)
  return list(data.classes, function(k)
    local z, offset = 0, (k - 1) * data.cols
    for place, column in ipairs(row.columns) do z = z + row.values[place] * x[offset + column] end
    return z
  end)
end

-- Returns whether every row has targets for slopes and an x* that are `size` times as large.
local function set_targets(data, size, intercepts, spread)
  local z, slopes = {}, {}
  for _, row in ipairs(data.rows) do
    for k = 1, data.classes do
      z[k] = size * row.margins[k] + (intercepts[k] or 0)
      slopes[k] = size * row.slopes[k] * #data.rows * data.level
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
  local name = shape.loss
    or pick { "least_squares", "huber", "squared_hinge", "logistic", "softmax", "poisson" }
  local cols = random(shape.cols[1], shape.cols[2])
  local data = { name = name, cols = cols, sparse = shape.entries ~= nil,
    classes = name == "softmax" and random(2, 3) or 1, delta = name == "huber" and DELTA or nil,
    intercept = random(5) <= 2,
    l2 = power_of_two_above(shape.entries or cols) / traits.condition }
  data.level = name == "poisson" and data.intercept and pick(LEVELS) or 1
  data.rows = list(random(shape.rows[1], shape.rows[2]),
    function() return draw_row(cols, shape.entries) end)
  return data
end

local function is_regression(data) return data.name == "least_squares" or data.name == "huber" end

local function draw_intercepts(data)
  if not data.intercept then return {} end
  local unit = is_regression(data) and pick { 1, 1024 } or 1
  return list(data.classes, function() return unit * random(-6, 6) / 8 + math.log(data.level) end)
end

local function repeats_for_threads(data)
  local entries = 0
  for _, row in ipairs(data.rows) do entries = entries + #row.values * #row.targets end
  return math.ceil(THREADED_ENTRIES / (entries * data.classes))
end

-- Adds a row whose slope is 0, and so leaves x* as it is at any weight. It takes its tiny weight
-- from another such row, if there is one, and may have far larger entries than the rest.
local function add_light_row(data, shape, x, intercepts, share)
  local donor
  for _, row in ipairs(data.rows) do donor = row.is_flat and row or donor end
  if not donor then return nil end
  local row, size = draw_row(data.cols, shape.entries), pick { 1, 64 }
  for k, entry in ipairs(row.values) do row.values[k] = size * entry end
  local z = margins(data, row, x)
  for k, intercept in ipairs(intercepts) do z[k] = z[k] + intercept end
  row.targets, row.weights = TARGETS[data.name](z, list(data.classes, zero), 1)
  if not row.targets then return nil end
  for t, weight in ipairs(row.weights) do row.weights[t] = share * weight end
  for t, weight in ipairs(donor.weights) do donor.weights[t] = (1 - share) * weight end
  table.insert(data.rows, row)
  return share
end

local function change_unit(data, x, unit)
  for _, row in ipairs(data.rows) do
    for k, entry in ipairs(row.values) do row.values[k] = unit * entry end
  end
  for j = 1, #x do x[j] = x[j] / unit end
  data.l2 = data.l2 * unit ^ 2
end

-- Returns x*, the function that makes h, the doubt about F*, and the first size to try.
local function plant(data, traits, shape)
  local steered = shape.steered or STEERED
  if random(2) == 1 and #steered > 0 then
    traits.h, traits.condition = pick(steered), nil
    local x, make_h, doubt = steering.plant(data, traits)
    return x, make_h, doubt, 1
  end
  traits.h = pick(shape.solved or SOLVED)
  local x, make_h = SOLUTIONS[traits.h](data.l2, steering.gradient(data))
  return x, make_h, 0, pick { 1, math.min(1, data.l2) }
end

-- A rounded count is that of a margin which is off by a few roundings of its own.
local function rounding_of_counts(data)
  if data.name ~= "poisson" then return 0 end
  local sum = 0
  for _, row in ipairs(data.rows) do
    for t, y in ipairs(row.targets) do
      sum = sum + row.weights[t] * y * (2 ^ -50 * (1 + math.abs(math.log(y + 1e-300)))) ^ 2
    end
  end
  return sum
end

-- An intercept holds e^z to the mean count over the row's weight; without one, a near start does.
local function may_overflow(data, traits)
  local is_far = traits.mixed_units or traits.distance * (traits.unit or 1) > 1
  return data.name == "poisson" and (traits.light_row or is_far and not data.intercept)
end

-- Returns what a family does.
local function complete(data, known, h, h_value, scale_h)
  local f, A
  f, A, known.f, known.find_intercepts = data_loss(data)
  known.matrix = { loss = f, name = "A", own = A }
  known.problem, known.h = { f = f, h = h, threads = data.repeats and 2 }, h_value
  known.is_fit, known.lacks_mu = true, data.l2 == 0
  function known.scale_penalties(l2_factor, h_factor)
    f.set { l2 = l2_factor * data.l2 }
    if scale_h then scale_h(h_factor) end
  end
  return known
end

local function planted(traits, shape)
  local data = draw_data(traits, shape)
  traits.loss, traits.intercept, traits.level = data.name, data.intercept, data.level
  draw_slopes(data)
  local x, make_h, doubt, size = plant(data, traits, shape)
  for _, row in ipairs(data.rows) do row.margins = margins(data, row, x) end

  local intercepts, spread = draw_intercepts(data), pick { 0, 1 }
  size = size / power_of_two_above(#data.rows)
  while not set_targets(data, size, intercepts, spread) do size = size / 2 end
  for j = 1, #x do x[j] = size * x[j] end
  data.l2 = data.l2 * data.level

  if random(3) == 1 and not traits.mixed_units then
    traits.light_row = add_light_row(data, shape, x, intercepts, pick(TINY_WEIGHTS))
  end
  data.has_absent_row = random(4) == 1
  traits.unit = traits.mixed_units and 1 or pick { 1, 1, 2 ^ -30, 2 ^ 30 }
  if data.name == "poisson" and (traits.mixed_units or not data.intercept) then
    traits.distance = math.min(traits.distance, FAR_FOR_COUNTS)
  end
  traits.distance = math.max(traits.distance, shape.threaded and 1 or 0) / traits.unit
  change_unit(data, x, traits.unit)
  if data.intercept and random(3) > 1 then
    data.offsets, traits.offset = offsets.of_columns(data, traits.unit)
    data.target_offset = is_regression(data) and offsets.of_targets(data) or nil
    traits.target_offset = data.target_offset
  end
  if shape.threaded then data.repeats = repeats_for_threads(data) end
  doubt = doubt * size ^ 2 * data.level + rounding_of_counts(data)
  local known = { x = x, intercepts = intercepts, doubt = doubt }
  known.may_overflow = may_overflow(data, traits)
  return complete(data, known, make_h(data.level * size * traits.unit, size / traits.unit))
end

local families = {}

for name, shape in pairs(SHAPES) do
  families[name] = function(traits) return planted(traits, shape) end
end

-- A loss, its targets and their weights. Uneven weights call for the intercepts that follow.
local MIRRORED = {
  { "logistic", { -1, 1 }, { 1, 1 } },
  { "logistic", { 0, 1 }, { 1, 3 }, { math.log(3) } },
  { "logistic", { 0, 1 }, { 1, 2 ^ -30 }, { -30 * math.log(2) } },
  { "squared_hinge", { -1, 1 }, { 1, 1 } },
  { "squared_hinge", { -1, 1 }, { 1, 3 }, { 0.5 } },
  { "least_squares", { -2, 2 }, { 1, 1 } },
  { "least_squares", { 1000, 1004 }, { 1, 3 }, { 1003 } },
  { "huber", { -2, 2 }, { 1, 1 }, delta = 1 },
  { "huber", { 99.5, 100.5 }, { 1, 1 }, { 100 }, delta = 1 },
  { "poisson", { 0, 2 }, { 1, 1 } },
  { "poisson", { 0, 4 }, { 1, 3 }, { math.log(3) } },
  { "poisson", { 0, 1 }, { 1, 2 ^ -100 }, { -100 * math.log(2) } },
  { "poisson", { 1e12 - 1e6, 1e12 + 1e6 }, { 1, 1 }, { math.log(1e12) } },
  { "softmax", { 1, 2, 3 }, { 1, 1, 1 } },
  { "softmax", { 1, 2, 3 }, { 1, 1, 2 }, { 0, 0, math.log(2) } },
  { "softmax", { 1, 2, 3 }, { 1, 1, 2 ^ -200 }, { 0, 0, -200 * math.log(2) } },
}

local LEAST_AT_ZERO =
  { { "none" }, { "none" }, { "l1", 0.125 }, { "box", -1, 2 }, { "l2_ball", 1 } }

local function least_at_zero(data, traits, intercepts)
  traits.loss, traits.intercept = data.name, data.intercept
  local penalty = pick(LEAST_AT_ZERO)
  traits.h = penalty[1]
  if traits.h ~= "none" and random(3) == 1 then data.l2, traits.ridge = 0, 0 end
  local known = { x = list(data.cols * data.classes, zero), intercepts = intercepts,
    doubt = rounding_of_counts(data), may_overflow = may_overflow(data, traits) }
  return complete(data, known, penalties[traits.h](penalty[2], penalty[3]))
end

-- Every row has the same targets, so x* = 0 whatever its entries, and they need not be dyadic.
function families.mirrored(traits)
  local kind, cols = pick(MIRRORED), random(6)
  local data = { name = kind[1], cols = cols, sparse = random(2) == 1,
    classes = kind[1] == "softmax" and 3 or 1, delta = kind.delta, intercept = kind[4] ~= nil,
    l2 = 1 / traits.condition }
  data.rows = list(random(5), function()
    return { targets = kind[2], weights = kind[3], columns = list(cols, function(j) return j end),
      values = list(cols, function() return random(3) == 1 and 0 or gaussian() end) }
  end)
  return least_at_zero(data, traits, kind[4] or {})
end

-- With no counts at all, a row and its mirror image have the loss cosh z, which is least at 0.
function families.no_counts(traits)
  local data = { name = "poisson", cols = random(6), sparse = random(2) == 1, classes = 1,
    rows = {}, l2 = 1 / traits.condition }
  for i = 1, 2 * random(5), 2 do
    local values = list(data.cols, gaussian)
    for k, sign in ipairs { 1, -1 } do
      data.rows[i + k - 1] = { targets = { 0 }, weights = { 1 },
        columns = list(data.cols, function(j) return j end),
        values = list(data.cols, function(j) return sign * values[j] end) }
    end
  end
  return least_at_zero(data, traits, {})
end

return families
