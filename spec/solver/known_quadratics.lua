-- Families for known_optima.lua whose f is a quadratic, or nearly one, around a chosen x*.
local dd = require "spec.solver.double_double"
local penalties = require "spec.solver.penalties"
local support = require "spec.support"
local prox_cases = require "spec.support.prox_cases"
local uesa = require "uesa"

local list, pick, random, gaussian = support.list, support.pick, math.random, support.gaussian

local function log2(x) return math.floor(math.log(x) / math.log(2) + 0.5) end

local function eighths() return random(-24, 24) / 8 end

-- Each returns a point x*, a subgradient s of its h there, and what penalties.lua does.
local function no_h(n)
  return list(n, eighths), list(n, function() return 0 end), penalties.none()
end

local function l1(n, scale, built_in)
  local lambda = scale * random(8) / 4
  local x = list(n, function() return random(2) == 1 and 0 or eighths() end)
  local s = list(n, function(j)
    return lambda * (x[j] == 0 and random(-4, 4) / 4 or x[j] / math.abs(x[j]))
  end)
  return x, s, penalties.l1(lambda, not built_in and random(2) == 1)
end

local function l1_and_box(n, scale)
  local x, s, h, l1_value = l1(n, scale, true)
  local limits, box_value = penalties.box(-1, 1)
  for j = 1, n do
    x[j] = math.max(-1, math.min(1, x[j]))
    if math.abs(x[j]) == 1 then s[j] = s[j] + x[j] * scale * random(0, 8) end
  end
  return x, s, uesa.prox.sum { limits, h },
    function(u) return box_value(u) == 0 and l1_value(u) or math.huge end
end

local function box(n, scale)
  local x = list(n, function() return pick { -1, 1, random(-7, 7) / 8 } end)
  local s = list(n, function(j) return math.abs(x[j]) == 1 and x[j] * scale * random(0, 8) or 0 end)
  return x, s, penalties.box(-1, 1, random(2) == 1)
end

-- Returns the diagonal D and a function that applies the reflection H, for Q = HDH.
local function spectrum(n, mu, condition)
  local signs = list(n, function() return random(2) == 1 and 1 or -1 end)
  local mixing = 2 ^ log2(n) == n and random(2) == 1 and 2 / n or 0
  local D = list(n, function(j)
    return mu * (j == 1 and 1 or j == n and condition or 2 ^ random(0, log2(condition)))
  end)
  return D, function(x, out)
    if mixing == 0 then
      for j = 1, n do out[j] = x[j] end
      return out
    end
    local along = 0
    for j = 1, n do along = along + signs[j] * x[j] end
    along = along * mixing
    for j = 1, n do out[j] = x[j] - along * signs[j] end
    return out
  end
end

-- f = ½dᵀQd + bump·Σ(√(1 + dⱼ²) − 1) − sᵀd + shift, where d = x − x*.
local function callback(traits, best, s, h, h_value)
  local n, condition, scale, shift = #best, traits.condition, traits.scale, traits.shift
  local D, reflect = spectrum(n, scale, condition)
  local bump, d, u, sqrt = condition > 1 and random(0, 1) * scale or 0, {}, {}, math.sqrt
  local function f(x, g)
    local value = 0
    for j = 1, n do d[j] = x[j] - best[j] end
    reflect(d, u)
    for j = 1, n do value, u[j] = value + D[j] * u[j] * u[j] / 2, D[j] * u[j] end
    reflect(u, u)
    for j = 1, n do
      local dj = d[j]
      local root = sqrt(1 + dj * dj)
      value = value + bump * dj * dj / (root + 1) - s[j] * dj
      g[j] = u[j] + bump * dj / root - s[j]
    end
    return value + shift
  end
  local function f_value(x)
    local value, precise_d = dd.new(shift), list(n, function(j) return dd.new(x[j]) - best[j] end)
    for j, uj in ipairs(reflect(precise_d, {})) do
      local dj = precise_d[j]
      value = value + uj * uj * (D[j] / 2) - dj * s[j]
      if bump > 0 then value = value + dj * dj * bump / (dd.sqrt(dj * dj + 1) + 1) end
    end
    return value
  end
  if random(4) == 1 then
    local both, spare = f, {}
    f = { value = function(x) return both(x, spare) end, gradient = both }
  end
  return { problem = { f = f, h = h, mu = scale, L = scale * condition + bump },
    x = best, f = f_value, h = h_value }
end

local families = {}

function families.callback(traits)
  return callback(traits, pick { no_h, no_h, l1, box } (pick { 1, 2, 3, 4, 8 }, traits.scale))
end

-- For any h, z − prox(z) is a subgradient at prox(z). Here x* and h are rounded to doubles.
local function any_prox(traits)
  local case = pick(prox_cases)
  local h, z = case.make(), list(case.n, function() return 2 * gaussian() end)
  local best = h.prox(z, 1)
  traits.scale, traits.h = 1, case.name
  return best, list(case.n, function(j) return z[j] - best[j] end), h, case.value
end

local function with_doubt(known)
  known.doubt = 1e-12
  return known
end

function families.any_prox(traits) return with_doubt(callback(traits, any_prox(traits))) end

local function with_matrix(Q, c)
  local f = uesa.loss.quadratic { Q = Q, c = c }
  return f, { loss = f, name = "Q", own = Q }
end

local function quadratic(traits, best, s, h, h_value)
  local n, scale = #best, traits.scale
  local D, reflect = spectrum(n, scale, traits.condition)
  local Q = list(n, function(i)
    local column = reflect(list(n, function(j) return i == j and 1 or 0 end), {})
    return reflect(list(n, function(j) return D[j] * column[j] end), {})
  end)
  local c = list(n, function(j) return -dd.round(dd.dot(Q[j], best) + s[j]) end)
  local function f_value(x)
    local value = 0
    for j = 1, n do value = value + (dd.dot(Q[j], x) * 0.5 + c[j]) * x[j] end
    return value
  end
  local f, matrix = with_matrix(random(3) == 1 and support.sparse(Q) or uesa.matrix(Q), c)
  return { problem = { f = f, h = h, mu = random(2) == 1 and scale or nil },
    x = best, f = f_value, h = h_value, matrix = matrix }
end

-- Q is a sum of terms w·aaᵀ: masses, springs between any two vertices, which may be twisted so that
-- no maximum principle holds, and with a `clique` one term on that many vertices.
local function springs(traits, n, clique)
  local scale, terms = traits.scale, {}
  local best, s, h, h_value = pick { no_h, l1, l1, box, box } (n, scale)
  for j = 1, n do
    terms[#terms + 1] = { w = scale, at = { j }, a = { 1 } }
    for _ = 1, random(0, 3) do
      local w = scale * math.max(1, traits.condition / pick { 1, 4, 64 })
      terms[#terms + 1] = { w = w, at = { j, random(n) }, a = { 1, pick { -1, -1, 1 } } }
    end
  end
  terms[#terms + 1] = { w = scale, at = list(clique, function(j) return j end),
    a = list(clique, function() return pick { -1, 1 } end) }
  local function along(term, x)
    return dd.dot(term.a, list(#term.at, function(k) return x[term.at[k]] end))
  end
  local Q, c = { rows = n, cols = n, i = {}, j = {}, v = {} }, list(n, function(j) return -s[j] end)
  for _, term in ipairs(terms) do
    local force = term.w * dd.round(along(term, best))
    for k, i in ipairs(term.at) do
      c[i] = c[i] - force * term.a[k]
      for l, j in ipairs(term.at) do
        local count = #Q.v + 1
        Q.i[count], Q.j[count], Q.v[count] = i, j, term.w * term.a[k] * term.a[l]
      end
    end
  end
  local function f_value(x)
    local value = dd.dot(c, x)
    for _, term in ipairs(terms) do
      local stretch = along(term, x)
      value = value + stretch * stretch * (term.w / 2)
    end
    return value
  end
  local f, matrix = with_matrix(uesa.sparse(Q), c)
  return { problem = { f = f, h = h, mu = random(4) == 1 and scale or nil },
    x = best, f = f_value, h = h_value, matrix = matrix }
end

function families.springs(traits) return springs(traits, pick { 5, 20, 60 }, pick { 1, 4 }) end

-- The clique has enough entries for two threads.
function families.large_springs(traits)
  local known = springs(traits, 450, 400)
  known.problem.threads = 2
  return known
end

function families.quadratic(traits)
  local n = pick { 1, 2, 4, 8 }
  return quadratic(traits, pick { no_h, l1, box } (n, traits.scale))
end

-- Rounding c moves the optimum, by more than the doubt if Q is too ill-conditioned.
function families.quadratic_and_any_prox(traits)
  traits.condition = math.min(traits.condition, 2 ^ 14)
  return with_doubt(quadratic(traits, any_prox(traits)))
end

-- A built-in quadratic, and a callback that shares the slope at x* with it.
function families.sum(traits)
  local n = pick { 1, 2, 4, 8 }
  local best, s, h, h_value = pick { no_h, l1, box, l1_and_box } (n, traits.scale)
  local share = list(n, function() return traits.scale * pick { 1, 2 ^ 20 } * eighths() end)
  local first = quadratic(traits, best, share, h, h_value)
  local second = callback(traits, best, list(n, function(j) return s[j] - share[j] end))
  local term = second.problem.f
  if type(term) == "table" then term.mu = traits.scale end
  local f = uesa.loss.sum { first.problem.f, term }
  return { problem = { f = f, h = h, mu = traits.scale,
    L = traits.scale * traits.condition + second.problem.L },
    x = best, f = function(x) return first.f(x) + second.f(x) end, h = h_value,
    matrix = first.matrix }
end

return families
