-- A wrong gradient's property: however the solve ends, its `lower` is not above F*.
local support = require "spec.support"
local uesa = require "uesa"

local list, pick, random = support.list, support.pick, math.random

-- Each spoils the gradient g, by `size` or in entry k.
local SLIPS = {
  scaled_up = function(g, size) for j = 1, #g do g[j] = g[j] * (1 + size) end end,
  scaled_down = function(g, size) for j = 1, #g do g[j] = g[j] / (1 + size) end end,
  shifted = function(g, size) for j = 1, #g do g[j] = g[j] + size end end,
  entry_shifted = function(g, size, k) g[k] = g[k] - size end,
  entry_halved = function(g, _, k) g[k] = g[k] / 2 end,
  entry_zero = function(g, _, k) g[k] = 0 end,
  entry_negated = function(g, _, k) g[k] = -g[k] end,
  negated = function(g) for j = 1, #g do g[j] = -g[j] end end,
}

local SLIP_NAMES = {}
for name in pairs(SLIPS) do SLIP_NAMES[#SLIP_NAMES + 1] = name end
table.sort(SLIP_NAMES)

-- f = level + Σ cⱼdⱼ²/2 + bump·(√(1 + dⱼ²) − 1), where d = x − center, is least at the center.
local function spoiled(center, traits)
  local n, slip = #center, SLIPS[traits.slip]
  local k = random(n)
  local c = list(n, function(j) return j == 1 and 1 or traits.condition ^ random() end)
  return function(x, g)
    local value = 0
    for j = 1, n do
      local d = x[j] - center[j]
      local root = math.sqrt(1 + d * d)
      value = value + c[j] * d * d / 2 + traits.bump * d * d / (root + 1)
      g[j] = c[j] * d + traits.bump * d / root
    end
    slip(g, traits.size, k)
    return value + traits.level
  end
end

local ENDINGS = {
  own = function() end,
  max_iterations = function(problem) problem.max_iterations = random(0, 12) end,
  max_time = function(problem) problem.max_time = 0 end,
  stopped = function(problem)
    local last = random(0, 40)
    function problem.progress(record) return record.iteration < last end
  end,
}

local function wrong_problem(seed)
  math.randomseed(seed)
  local traits = {
    slip = pick(SLIP_NAMES), size = pick { 1, 0.1, 0.01, 1e-3 },
    offset = pick { 0, 1e3, 1e6, 1e6, 1e7 },
    condition = pick { 1, 10, 100 }, bump = random(0, 1), level = pick { 0, 0, 1, 1e3 },
    ending = pick { "own", "own", "own", "max_iterations", "max_time", "stopped" },
  }
  local center = list(random(4), function() return traits.offset * (1 + random()) end)
  local function around(radius) return list(#center, function(j) return center[j] + radius end) end
  local spread = pick { 0.1, 1, 100 }
  local problem = {
    f = spoiled(center, traits), mu = pick { 1, 0.5 }, L = 2 * (traits.condition + 1),
    x0 = list(#center, function(j) return center[j] + spread * support.gaussian() end),
    h = random(3) == 1 and uesa.prox.box(around(pick { -2, 0 }), around(3)) or nil,
    tol = pick { 1e-8, 1e-8, 0, traits.size ^ 2 / 100 }, max_iterations = 3000, history = true,
  }
  problem.catalyst = problem.h and random(3) == 1
  problem.method = random(2) == 1 and "auto"
    or pick(problem.h and support.COMPOSITE_METHODS or support.METHODS)
  if problem.method == "auto" or problem.method:find("+", 1, true) then problem.L = nil end
  ENDINGS[traits.ending](problem)
  traits.method, traits.tol, traits.catalyst = problem.method, problem.tol, problem.catalyst
  traits.box = problem.h and true
  return problem, traits
end

local property = {}

-- Returns the faults among the seeds from `first` to `last`, and how often each status came up.
function property.check(first, last)
  local faults, endings = {}, {}
  for seed = first, last do
    local problem, traits = wrong_problem(seed)
    local result = uesa.minimize(problem)
    if result.lower > traits.level then
      faults[#faults + 1] = ("seed %d (%s): %s with lower %g above F*"):format(seed,
        support.describe(traits), result.status, result.lower - traits.level)
    end
    endings[result.status] = (endings[result.status] or 0) + 1
  end
  return faults, endings
end

return property
