-- Random problems whose optimum is known, under the conditions that strain a certificate.
-- Constants are dyadic wherever F* depends on them, so that F* itself is not rounded.
local support = require "spec.support"
local prox_cases = require "spec.support.prox_cases"
local uesa = require "uesa"

local list, random, gaussian = support.list, math.random, support.gaussian

local function pick(items) return items[random(#items)] end
local function eighths() return random(-24, 24) / 8 end

-- Each h comes with a point x*, a subgradient s of h there, and h(x*).
local function no_h(n) return nil, list(n, eighths), list(n, function() return 0 end), 0 end

local function l1(n, scale)
  local lambda, value = scale * random(8) / 4, 0
  local x = list(n, function() return random(2) == 1 and 0 or eighths() end)
  local s = list(n, function(j)
    value = value + lambda * math.abs(x[j])
    return lambda * (x[j] == 0 and random(-4, 4) / 4 or x[j] / math.abs(x[j]))
  end)
  return random(2) == 1 and uesa.prox.l1(lambda) or support.lua_l1(lambda), x, s, value
end

local function box(n, scale)
  local x = list(n, function() return pick { -1, 1, random(-7, 7) / 8 } end)
  local s = list(n, function(j) return math.abs(x[j]) == 1 and x[j] * scale * random(0, 8) or 0 end)
  return random(2) == 1 and uesa.prox.box(-1, 1) or support.lua_box(-1, 1), x, s, 0
end

-- Returns the diagonal D and a function that applies the reflection H, for Q = HDH.
local function spectrum(n, mu, condition)
  local signs = list(n, function() return random(2) == 1 and 1 or -1 end)
  local mixing = n & (n - 1) == 0 and random(2) == 1 and 2 / n or 0
  local D = list(n, function(j)
    return mu * (j == 1 and 1 or j == n and condition or 2 ^ random(0, math.log(condition, 2)))
  end)
  return D, function(x, out)
    local along = 0
    for j = 1, n do along = along + signs[j] * x[j] end
    for j = 1, n do out[j] = x[j] - mixing * along * signs[j] end
    return out
  end
end

-- f = ½dᵀQd + bump·Σ(√(1 + dⱼ²) − 1) − sᵀd + shift, where d = x − x*.
local function callback(n, h, best, s, h_value, condition, scale, shift)
  local D, reflect = spectrum(n, scale, condition)
  local bump, d = condition > 1 and random(0, 1) * scale or 0, {}
  local function f(x, g)
    local value = 0
    for j = 1, n do d[j] = x[j] - best[j] end
    reflect(d, g)
    for j = 1, n do value, g[j] = value + D[j] * g[j] ^ 2 / 2, D[j] * g[j] end
    reflect(g, g)
    for j = 1, n do
      local root = math.sqrt(1 + d[j] ^ 2)
      value = value + bump * d[j] ^ 2 / (root + 1) - s[j] * d[j]
      g[j] = g[j] + bump * d[j] / root - s[j]
    end
    return value + shift
  end
  if random(4) == 1 then
    local both, spare = f, {}
    f = { value = function(x) return both(x, spare) end, gradient = both }
  end
  return { f = f, h = h, mu = scale, L = scale * condition + bump }, best, shift + h_value
end

local families = {}

function families.callback(condition, scale, shift)
  local n = pick { 1, 2, 3, 4, 8 }
  local h, best, s, h_value = pick { no_h, no_h, l1, box } (n, scale)
  return callback(n, h, best, s, h_value, condition, scale, shift)
end

-- For any h, z − prox(z) is a subgradient at prox(z).
function families.any_prox(condition, _, shift)
  local case = pick(prox_cases)
  local h, z = case.make(), list(case.n, function() return 2 * gaussian() end)
  local best = h.prox(z, 1)
  local s = list(case.n, function(j) return z[j] - best[j] end)
  return callback(case.n, h, best, s, h.value(best), condition, 1, shift)
end

function families.quadratic(condition, scale)
  local n = pick { 1, 2, 4, 8 }
  local h, best, s, optimum = pick { no_h, l1, box } (n, scale)
  local D, reflect = spectrum(n, scale, condition)
  local Q = list(n, function(i)
    local column = reflect(list(n, function(j) return i == j and 1 or 0 end), {})
    return reflect(list(n, function(j) return D[j] * column[j] end), {})
  end)
  local Qx = uesa.matrix(Q):mul(best)
  local c = list(n, function(j) return -Qx[j] - s[j] end)
  for j = 1, n do optimum = optimum + best[j] * (Qx[j] / 2 + c[j]) end
  local f = uesa.loss.quadratic { Q = random(3) == 1 and support.sparse(Q) or Q, c = c }
  return { f = f, h = h, mu = random(2) == 1 and scale or nil }, best, optimum
end

-- Every row appears with every target, so x* = 0. Uneven weights call for an intercept.
local MIRRORED = {
  { "logistic", { -1, 1 }, { 1, 1 }, math.log(2) },
  { "logistic", { 0, 1 }, { 1, 3 }, math.log(4) - 0.75 * math.log(3), intercept = true },
  { "squared_hinge", { -1, 1 }, { 1, 1 }, 1 },
  { "squared_hinge", { -1, 1 }, { 1, 3 }, 0.75, intercept = true },
  { "least_squares", { -2, 2 }, { 1, 1 }, 4 },
  { "least_squares", { 1000, 1004 }, { 1, 3 }, 3, intercept = true },
  { "huber", { -2, 2 }, { 1, 1 }, 3, delta = 1 },
  { "huber", { 99.5, 100.5 }, { 1, 1 }, 0.25, delta = 1, intercept = true },
  { "softmax", { 1, 2, 3 }, { 1, 1, 1 }, math.log(3) },
  { "softmax", { 1, 2, 3 }, { 1, 1, 2 }, 1.5 * math.log(2), intercept = true },
}

function families.data(condition)
  local kind, n = pick(MIRRORED), random(6)
  local name, targets, shares, optimum = table.unpack(kind)
  local rows, y, weights = {}, {}, {}
  for _ = 1, random(5) do
    local row = list(n, function() return random(3) == 1 and 0 or gaussian() end)
    for k, target in ipairs(targets) do
      rows[#rows + 1], y[#y + 1], weights[#weights + 1] = row, target, shares[k]
    end
  end
  local f = uesa.loss[name] { A = random(2) == 1 and support.sparse(rows) or rows, y = y,
    weights = weights, l2 = 1 / condition, delta = kind.delta, intercept = kind.intercept }
  local h = pick { false, false, uesa.prox.l1(0.125), uesa.prox.box(-1, 2), uesa.prox.l2_ball(1) }
  return { f = f, h = h or nil }, list(f.n, function() return 0 end), optimum
end

local FAMILIES = { "callback", "callback", "callback", "any_prox", "quadratic", "data" }

-- Returns the problem for a seed, its optimum, and what it is made of.
return function(seed)
  math.randomseed(seed)
  local traits = {
    family = pick(FAMILIES),
    condition = pick { 1, 4, 16, 128, 2 ^ 14, 2 ^ 34 },
    scale = pick { 1, 1, 2 ^ -40, 2 ^ 40 },
    shift = pick { 0, 0, 1, 1e9, -1e9 },
    distance = pick { 0, 1e-6, 1, 1, 1e8 },
  }
  local problem, best, optimum =
    families[traits.family](traits.condition, traits.scale, traits.shift)
  problem.x0 = list(#best, function(j) return best[j] + traits.distance * gaussian() end)
  if random(4) == 1 then problem.x0 = uesa.vector(problem.x0) end
  problem.method = pick(problem.h and support.COMPOSITE_METHODS or support.METHODS)
  problem.tol = pick { 0, 1e-12, 1e-8, 1e-3, false } or nil
  problem.increase, problem.decrease = pick { 2, 2, 1.5, 10 }, pick { 1, 1.1, 2 }
  problem.memory, problem.bisections = pick { 1, 4 }, pick { false, false, 2, 20 } or nil
  if problem.method:find("+", 1, true) or problem.method == "auto" then problem.L = nil end
  return problem, optimum, traits
end
