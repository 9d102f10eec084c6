-- Plants a fit that needs no ridge. It chooses a sparse x* and a subgradient s of h there, and then
-- adds rows whose entries steer the loss's gradient g to −(s + l2·x*).
--
-- A softmax's g adds up to 0 over the classes, so its last class mirrors its first in x* and s.
local penalties = require "spec.solver.penalties"
local support = require "spec.support"

local list, pick, random = support.list, support.pick, math.random

local steering = {}

-- A smaller ridge is left out of g, whose entries it would round. F* is then below F(x*), by no
-- more than the ridge's own term.
local LEAST_EXACT_RIDGE = 2 ^ -20
local RIDGES = { 0, 0, 0, 0, 2 ^ -60, 2 ^ -45, 2 ^ -30, LEAST_EXACT_RIDGE, 2 ^ -6 }

-- What F(x*) − F* may come to, relative to ⟨s, x*⟩, where a root is rounded or a projection counts
-- as feasible.
local ROUNDED = 1e-14

local function zero() return 0 end

-- Each kind makes an h with the subgradient s = level·factorⱼ·sign(xⱼ − centerⱼ), from `at`:
--   level, height            the sizes of s, and of x*
--   signs, factors, center   for each coordinate
--   count                    how many signs are not 0
-- An l1 allows any magnitudes in x*, and a g up to the level elsewhere. For the others they all
-- equal the height, and g is 0 elsewhere.
local KINDS = {}

KINDS.l1 = { is_l1 = true, make = function(at) return penalties.l1(at.level) end }

local function l1_each(at)
  return penalties.l1(list(#at.factors, function(j) return at.level * at.factors[j] end))
end

KINDS["l1 each"] = { is_l1 = true, factors = { 0.25, 1, 1, 2 }, make = l1_each }
KINDS["l1 with zeros"] = { is_l1 = true, factors = { 0, 1, 1 }, make = l1_each }

KINDS.translate = { is_l1 = true, is_moved = true, make = function(at)
  local center = list(#at.center, function(j) return at.height * at.center[j] end)
  return penalties.translated_l1(at.level, center)
end }

local function box(at) return penalties.box(-at.height, at.height) end
local function length(at) return math.sqrt(at.count) end

KINDS.box = { make = box }
KINDS.l1_ball = { make = function(at) return penalties.l1_ball(at.height * at.count) end }
KINDS.linf_norm = { make = function(at) return penalties.linf_norm(at.level * at.count) end }
KINDS.l2_norm = { make = function(at) return penalties.l2_norm(at.level * length(at)) end }

KINDS.l2_ball = { make = function(at) -- rounded up, to keep x* inside
  return penalties.l2_ball(at.height * length(at) * (1 + 2 ^ -52))
end }

KINDS.group_lasso = { make = function(at)
  local used, unused = {}, {}
  for j, sign in ipairs(at.signs) do table.insert(sign ~= 0 and used or unused, j) end
  return penalties.group_lasso(at.level * length(at), { used, unused[1] and unused })
end }

KINDS.blocks = { make = function(at)
  local n = #at.signs
  if n == 1 then return box(at) end
  local half = math.floor(n / 2)
  return penalties.blocks { { half, penalties.l1(at.level) }, { n - half, box(at) } }
end }

-- Returns the loss's gradient and its largest magnitude, or 1 if it is 0.
function steering.gradient(data)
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

-- Adds a row that brings one class's g to what is wanted, at the expense of the last class; and an
-- empty one that balances its slopes.
local function steer(data, class, g, wanted)
  local row, empty = { columns = {}, values = {} }, { columns = {}, values = {} }
  for column = 1, data.cols do
    local j = (class - 1) * data.cols + column
    if wanted[j] ~= g[j] then
      row.columns[#row.values + 1], row.values[#row.values + 1] = column, wanted[j] - g[j]
    end
  end
  row.slopes = list(data.classes, function(k)
    return k == class and 1 or k == data.classes and -1 or 0
  end)
  empty.slopes = list(data.classes, function(k) return -row.slopes[k] end)
  table.insert(data.rows, row)
  table.insert(data.rows, empty)
end

-- Returns a number for each coordinate from one for each column: mirrored, or for all classes.
local function spread(data, mirrored, of_column)
  local numbers = list(data.cols, of_column)
  for j = data.cols + 1, data.cols * data.classes do
    local first = numbers[(j - 1) % data.cols + 1]
    numbers[j] = not mirrored and first or j > data.cols * (data.classes - 1) and -first or 0
  end
  return numbers
end

local function draw_signs(data)
  local signs = {}
  for _ = 1, random(8) do signs[1 + math.floor(data.cols * random() ^ 2)] = pick { -1, 1 } end
  return spread(data, true, function(column) return signs[column] or 0 end)
end

local function is_within(data, g, column, limit)
  for j = column, #g, data.cols do
    if math.abs(g[j]) > limit then return false end
  end
  return true
end

-- Returns the g that is wanted without a ridge. Where an l1 allows it, g stays as it is.
local function wanted_gradient(data, kind, at, g)
  local kept = {}
  local wanted = spread(data, true, function(column)
    local limit = at.level * at.factors[column]
    if at.signs[column] ~= 0 then return -limit * at.signs[column] end
    if not kind.is_l1 then return 0 end
    kept[column] = is_within(data, g, column, limit)
    return limit * random(-2, 2) / 2
  end)
  return list(#g, function(j) return kept[(j - 1) % data.cols + 1] and g[j] or wanted[j] end)
end

-- Gives each column a unit of its own, which an l1 for each coordinate can follow.
local function mix_units(data, x, factors)
  local units = spread(data, false, function() return pick { 2 ^ -30, 1, 2 ^ 30 } end)
  for _, row in ipairs(data.rows) do
    for k, column in ipairs(row.columns) do row.values[k] = row.values[k] * units[column] end
  end
  for j, unit in ipairs(units) do x[j], factors[j] = x[j] / unit, factors[j] * unit end
end

-- Sets the ridge and adds the rows. Returns x*; a function that makes h for a g and an x* that are
-- so many times as large; and how far F(x*) may be above F*.
function steering.plant(data, traits)
  local kind, g, largest = KINDS[traits.h], steering.gradient(data)
  data.l2 = pick(RIDGES)
  local at = { level = largest * pick { 1, 4, 8, 16 } / 16, height = 2 ^ random(-2, 6), count = 0,
    signs = draw_signs(data),
    factors = spread(data, false, function() return pick(kind.factors or { 1 }) end),
    center = spread(data, true, function() return kind.is_moved and random(-2, 2) or 0 end) }
  local sizes = spread(data, false, function() return kind.is_l1 and random(16) / 8 or 1 end)
  local x = list(#g, function(j) return at.height * (at.center[j] + sizes[j] * at.signs[j]) end)
  local wanted, doubt = wanted_gradient(data, kind, at, g), 0
  local exact_ridge = data.l2 >= LEAST_EXACT_RIDGE and data.l2 or 0
  for j = 1, #x do
    wanted[j], at.count = wanted[j] - exact_ridge * x[j], at.count + math.abs(at.signs[j])
    doubt = doubt + (data.l2 - exact_ridge) / 2 * x[j] ^ 2
      + (kind.is_l1 and 0 or ROUNDED * at.level * math.abs(x[j]))
  end
  for class = 1, math.max(1, data.classes - 1) do steer(data, class, g, wanted) end

  traits.ridge = data.l2
  traits.mixed_units = kind.factors and data.l2 == 0 and random(2) == 1 or nil
  if traits.mixed_units then mix_units(data, x, at.factors) end
  return x, function(g_size, x_size)
    at.level, at.height = at.level * g_size, at.height * x_size
    return kind.make(at)
  end, doubt
end

return steering
