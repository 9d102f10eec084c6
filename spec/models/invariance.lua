-- Random fits beside their plain twins: what an offset, a unit or a tiny weight must not change.
-- Each check takes a seed, and raises if it finds a fault.
local cases = require "spec.models.cases"
local support = require "spec.support"
local uesa = require "uesa"

local list, merge, pick, random = support.list, cases.merge, support.pick, math.random

local invariance = {}

local MOST_ITERATIONS = 3000
local OFFSETS = { 0, 1e3, 20240601, -1.7e9, 1e12 }
local PENALTIES = { "ridge", "lasso", "both" }

-- Doubles near 1e12 are 2⁻¹³ apart, so these numbers can be shifted there without loss.
local function on_grid(x) return math.floor(256 * x + 0.5) / 256 end

-- Returns options for a fit of tall or wide data, some of whose columns are mostly 0.
local function plain_fit(loss)
  local rows, cols, classes = random(12, 80), pick { 1, 3, 6, 30 }, loss == "softmax" and 3 or 2
  local density = list(cols, function() return pick { 1, 1, 0.3 } end)
  local planted, y = list(cols, support.gaussian), {}
  local A = list(rows, function()
    return list(cols, function(j)
      return random() < density[j] and on_grid(support.gaussian()) or 0
    end)
  end)
  -- A deviation below 0.03 is only rounding beside an offset of 1e12, and counts as none.
  for j = 1, math.min(2, cols) do A[1][j], A[2][j] = 1, -1 end
  local is_real = loss == "least_squares" or loss == "huber"
  for i, row in ipairs(A) do
    local z = uesa.vector(row):dot(planted) / math.sqrt(cols) + support.gaussian() / 2
    local class = math.max(1, math.min(classes, math.ceil(z + classes / 2)))
    y[i] = is_real and on_grid(z) or i <= classes and i
      or loss == "poisson" and math.floor(math.exp(math.min(z, 3))) or class
  end
  return { A = A, y = y, loss = loss, delta = loss == "huber" and 0.5 or nil }, is_real
end

local function penalize(options, penalty)
  options.l1 = penalty ~= "ridge" and 10 ^ (-1 - 2 * random()) or 0
  options.l2 = penalty ~= "lasso" and 10 ^ (-1 - 3 * random()) or 0
  options.max_iterations = MOST_ITERATIONS
end

-- Returns the same fit with each column and any real targets shifted, and then in other units.
-- The third result is the unit of y, and the fourth that of F.
local function disguise(plain, is_real, look)
  local offsets = list(#plain.A[1], function(j) return j == 1 and look.offset or pick(OFFSETS) end)
  local level = is_real and look.offset or 0
  local unit = (is_real or plain.loss == "poisson") and look.unit or 1
  local loss_unit = is_real and unit ^ 2 or unit
  local column_unit = pick { 1, look.unit, 1 / look.unit }
  local A = list(#plain.A, function(i)
    return list(#offsets, function(j)
      return (plain.A[i][j] + (j <= 2 and offsets[j] or 0)) * column_unit
    end)
  end)
  local seen_unit = plain.standardize and 1 or column_unit
  return merge(plain, {
    A = look.is_sparse and support.sparse(A) or A,
    y = list(#A, function(i) return (plain.y[i] + level) * unit end),
    l1 = plain.l1 * unit * seen_unit, l2 = plain.l2 * (is_real and 1 or unit) * seen_unit ^ 2,
    delta = plain.delta and plain.delta * unit,
  }), level, unit, loss_unit
end

local function assert_certified(result, what)
  if not result.certified then error(("%s: %s"):format(what, result), 0) end
end

-- Two answers to one problem: neither's bound may be above the other's value.
local function assert_same_optimum(result, plain, unit, slack)
  assert_certified(plain, "plain")
  assert_certified(result, "disguised")
  local value, lower = result.value / unit, result.lower / unit
  if lower > plain.value + plain.gap + slack or plain.lower > value + (value - lower) + slack
    or math.abs(value - plain.value) > 2e-8 * math.max(1, plain.value) + slack then
    error(("the optimum is in [%.17g, %.17g], and plainly in [%.17g, %.17g]")
      :format(lower, value, plain.lower, plain.value), 0)
  end
end

-- A gap bounds the mean squared error of what each loss's slope determines: a probability, a
-- residual up to delta, the root of a count, or the hinge.
local function predictions(model, options, level, unit)
  local found = {}
  if model.loss == "logistic" or model.loss == "softmax" then
    for i, chances in ipairs(model:probabilities(options.A)) do found[i] = chances[1] end
  elseif model.loss == "poisson" then
    for i, count in ipairs(model:predict(options.A)) do found[i] = math.sqrt(count / unit) end
  elseif model.loss == "squared_hinge" then
    local z = uesa.matrix(options.A):mul(model.coefficients)
    for i, y in ipairs(options.y) do
      found[i] = math.max(0, 1 - (2 * y - 3) * (z[i] + model.intercept))
    end
  else
    local limit = (options.delta or math.huge) / unit
    for i, z in ipairs(model:predict(options.A)) do
      local residual = (z / unit - level) - (options.y[i] / unit - level)
      found[i] = math.max(-limit, math.min(limit, residual))
    end
  end
  return uesa.vector(found)
end

-- Returns entry 1 + seed mod #list of each list, so that consecutive seeds cross them all.
local function cross(seed, lists)
  local chosen = {}
  for k, options in ipairs(lists) do
    chosen[k], seed = options[1 + seed % #options], math.floor(seed / #options)
  end
  return chosen
end

local FACTORS = {
  cases.losses, PENALTIES, { false, true }, { false, true }, { 2 ^ -30, 1, 2 ^ 30 }, OFFSETS,
}
invariance.CROSSINGS = 1
for _, options in ipairs(FACTORS) do invariance.CROSSINGS = invariance.CROSSINGS * #options end

local function draw(seed)
  math.randomseed(seed)
  local chosen = cross(seed, FACTORS)
  local plain, is_real = plain_fit(chosen[1].loss)
  penalize(plain, chosen[2])
  plain.standardize = chosen[3]
  return plain, is_real, { is_sparse = chosen[4], unit = chosen[5], offset = chosen[6] }
end

function invariance.fit(seed)
  local plain, is_real, look = draw(seed)
  local options, level, unit, loss_unit = disguise(plain, is_real, look)
  local expected, model = uesa.fit(plain), uesa.fit(options)
  -- The standardizing factors of shifted columns may differ in their last bits.
  assert_same_optimum(model.result, expected.result, loss_unit,
    plain.standardize and 1e-13 or 0)
  local miss = predictions(model, options, level, unit):axpy(-1, predictions(expected, plain, 0, 1))
  -- An intercept that absorbs far offsets is itself rounded at their size.
  local allowed = 1e-3 + 2 ^ -50 * 1e12 * (1 + expected.result.x:norm())
  support.assert_close(miss:norm() / math.sqrt(#miss), 0, allowed, "the predictions' difference")
end

local function minimize(options)
  local f = uesa.loss[options.loss] {
    A = options.A, y = options.y, l2 = options.l2, delta = options.delta, intercept = true,
  }
  local h = options.l1 > 0 and uesa.prox.l1(options.l1) or nil
  return uesa.minimize { f = f, h = h, max_iterations = MOST_ITERATIONS }
end

function invariance.minimize(seed)
  local plain, is_real, look = draw(seed)
  plain.standardize, look.unit = false, 1
  assert_same_optimum(minimize((disguise(plain, is_real, look))), minimize(plain), 1, 0)
end

-- Gives some rows, or all of one class, a tiny weight. The plain twin lacks those rows.
function invariance.tiny_weights(seed)
  local options, is_real, look = draw(seed)
  local tiny = 10 ^ -pick { 10, 14, 17, 30, 100, 200, 300 }
  local class = not is_real and options.loss ~= "poisson" and random(0, 2)
  local A, y = {}, {}
  options.weights = list(#options.y, function(i)
    if options.y[i] == class or i > 6 and random() < 0.2 then return tiny end
    A[#A + 1], y[#A + 1] = options.A[i], options.y[i]
    return 1
  end)
  local plain = merge(options, { A = A, y = y })
  options.A, plain.weights = look.is_sparse and support.sparse(options.A) or options.A, nil
  local result = uesa.fit(options).result
  assert_certified(result, "weight " .. tiny)
  if class and class > 0 and options.loss ~= "softmax" then -- the other class is all but alone
    support.assert_close(result.value, 0, 1e-8 + 1e4 * tiny)
  elseif not options.standardize then -- which would magnify a column that only tiny rows have
    local twin = uesa.fit(plain)
    local all = { A = options.A, y = options.y } -- a count's loss can be huge on the tiny rows
    local missed = options.loss == "poisson" and twin:mean_loss(all) or 0
    assert_same_optimum(result, twin.result, 1, (1e4 + 2 * #options.y * missed) * tiny)
  end
end

-- Returns a line for each seed from first to last at which the check finds a fault.
function invariance.faults(check, first, last)
  local found = {}
  for seed = first, last do
    local passed, message = pcall(check, seed)
    if not passed then found[#found + 1] = ("seed %d: %s"):format(seed, message) end
  end
  return found
end

return invariance
