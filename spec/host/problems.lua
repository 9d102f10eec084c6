-- Small problems that between them reach every kind of f and h, and each of auto's proposers.
local support = require "spec.support"
local uesa = require "uesa"

local list, P, loss = support.list, uesa.prox, uesa.loss
local problems = {}

local function wave(n, seed) return list(n, function(j) return math.sin(seed * j * j + j) end) end

local function rows(m, n) return list(m, function(i) return wave(n, i) end) end

local function labels(m, classes, seed)
  return list(m, function(i) return (i * seed + math.floor(i / 4)) % classes end)
end

local function wide()
  local entries = { rows = 60, cols = 2000, i = {}, j = {}, v = wave(300, 1) }
  for k = 1, 300 do entries.i[k], entries.j[k] = k % 60 + 1, k * k % 97 * 20 + 1 end
  return uesa.sparse(entries)
end

local function springs(n, diagonal)
  diagonal = diagonal or 2.2
  return list(n, function(i)
    return list(n, function(j) return i == j and diagonal or math.abs(i - j) == 1 and -1 or 0 end)
  end)
end

local function bowl(n) return support.bowl(list(n, function(j) return j end), wave(n, 2)) end

local function in_two_parts(f)
  local unused = wave(6, 1)
  return { value = function(x) return f(x, unused) end, gradient = f }
end

local function cone_and_box()
  return P.blocks { { 3, P.second_order_cone() }, { 3, P.translate(support.lua_box(0, 1), 0.1) } }
end

-- Each returns a name, a problem, and arguments for f.set and h.set that make it another one.
local kinds = {
  function()
    local f = loss.quadratic { Q = springs(6), c = wave(6, 1) }
    return "quadratic", { f = f, h = P.box(-1, 0.2) }, { c = uesa.vector(wave(6, 3)) },
      { low = -0.3, high = 0.1 }
  end,
  function()
    local f = loss.quadratic { Q = support.sparse(springs(6)), c = wave(6, 1) }
    return "sparse quadratic", { f = f, h = P.simplex(), x0 = wave(6, 5) }, { c = wave(6, 3) },
      { total = 2 }
  end,
  function()
    local f = loss.quadratic { Q = support.sparse(springs(40)), c = wave(40, 1) }
    return "obstacle", { f = f, h = P.box(-0.3, 0.2) }, { c = wave(40, 3) }, { low = -0.2 }
  end,
  function()
    local f = loss.quadratic { Q = support.sparse(springs(12)), c = wave(12, 1) }
    local cones = P.blocks(list(4, function() return { 3, P.second_order_cone(0.5) } end))
    return "cones", { f = f, h = cones }, { Q = support.entries(springs(12, 2.5)) }
  end,
  function()
    local f = loss.least_squares { A = rows(3, 6), y = wave(3, 7), l2 = 0.2 }
    return "arm", { f = f, h = P.box(-0.1, 0.1) }, { A = { wave(6, 4), wave(6, 5), wave(6, 6) } }
  end,
  function()
    local fit = loss.logistic { A = rows(20, 6), y = labels(20, 2, 1), l2 = 0.05 }
    local f = loss.sum { fit, loss.quadratic { Q = springs(6) } }
    return "sum", { f = f, h = P.sum { P.l1(0.01), P.box(-0.1, 0.1) } }
  end,
  function()
    local f = loss.logistic { A = rows(20, 6), y = labels(20, 2, 1), l2 = 0.05, intercept = true }
    return "logistic", { f = f, h = P.l1(0.01) }, { y = labels(20, 2, 2) }, { lambda = 0.001 }
  end,
  function()
    local f = loss.least_squares { A = rows(20, 6), y = wave(20, 7), l2 = 0.5 }
    return "least squares", { f = f, h = P.nuclear_norm(0.02, 2, 3) }, { l2 = 0.1 },
      { lambda = 0 }
  end,
  function()
    local f = loss.softmax { A = rows(20, 3), y = labels(20, 3, 1), l2 = 0.1, intercept = true }
    return "softmax", { f = f, h = P.psd_cone(3) }, { y = labels(20, 3, 2), l2 = 0.05 }
  end,
  function()
    local f = loss.squared_hinge { A = wide(), y = labels(60, 2, 1), l2 = 0.05 }
    return "wide hinge", { f = f, h = P.l1(0.001) }, { l2 = 0.02 }, { lambda = 0.002 }
  end,
  function()
    local f = loss.huber { A = wide(), y = wave(60, 7), l2 = 0.02, delta = 0.5 }
    return "wide huber", { f = f, h = P.box(-0.3, 0.3) }, { delta = 0.2 }, { high = 1 }
  end,
  function()
    return "tables", { f = bowl(6), h = support.lua_l1(0.3), x0 = wave(6, 5), mu = 1, L = 6 }
  end,
  function()
    local x0 = uesa.vector(wave(6, 5))
    return "vectors", { f = in_two_parts(bowl(6)), h = cone_and_box(), x0 = x0, mu = 1, L = 6 }
  end,
}

-- Calls visit(make) for every method on every problem, with h and without, and raises the faults
-- together. make() returns the problem anew, and its two changes where it has them.
function problems.each(visit)
  local faults = {}
  for _, composite in ipairs { false, true } do
    for _, method in ipairs(composite and support.COMPOSITE_METHODS or support.METHODS) do
      for _, kind in ipairs(kinds) do
        local function make()
          local _, problem, new_f, new_h = kind()
          problem.method, problem.h = method, composite and problem.h or nil
          return problem, new_f, composite and new_h or nil
        end
        local passed, fault = pcall(visit, make)
        if not passed then
          local name = ("%s on %s%s"):format(method, kind(), composite and " with h" or "")
          faults[#faults + 1] = ("%s: %s"):format(name, fault):sub(1, 300)
        end
      end
    end
  end
  assert(#faults == 0, ("%d faults\n%s"):format(#faults, table.concat(faults, "\n"):sub(1, 3000)))
end

-- Returns everything about a solver or a result that must not depend on how it was sliced.
function problems.bits(s)
  local x = s.x
  local words = list(#x, function(j) return x[j] ~= 0 and ("%.17g"):format(x[j]) or "" end)
  return ("%s %d %d %.17g %.17g %s"):format(s.status, s.iterations, s.evaluations, s.value, s.lower,
    table.concat(words, ","))
end

-- Returns a problem that keeps a solver busy in C for hours.
function problems.endless()
  local f = loss.quadratic { Q = { { 1, 0 }, { 0, 1e-11 } }, c = { 1, 1 } }
  return { f = f, method = "gd", max_iterations = math.huge }
end

return problems
