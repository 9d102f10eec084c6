-- However a solve ends, it claims no bound that f's own evaluations speak against.
local lu = require "luaunit"
local support = require "spec.support"
local uesa = require "uesa"
local wrong_gradients = require "spec.solver.wrong_gradients"

local test = {}

-- Least at x = a, where it is 0; the gradient is off by `slip`.
local function shifted(a, slip)
  return function(x, g)
    g[1] = x[1] - a + slip
    return (x[1] - a) ^ 2 / 2
  end
end

-- The same with the right gradient, in a form whose values are noisy.
local function expanded(a)
  return function(x, g)
    g[1] = x[1] - a
    return (x[1] ^ 2 - 2 * a * x[1] + a ^ 2) / 2
  end
end

function test.a_wrong_gradient_leaves_no_false_bound()
  local faults, endings = wrong_gradients.check(1, 4000)
  lu.assertEquals(faults, {})
  for _, status in ipairs { "stalled", "max_iterations", "max_time", "stopped", "wrong_mu" } do
    lu.assertTrue(endings[status] > 50, status)
  end
end

function test.a_withdrawn_bound_is_explained_and_leaves_the_history()
  for status, limit in pairs { stalled = 1000, max_iterations = 0 } do
    local r = uesa.minimize { f = shifted(1e6, 1e-3), x0 = { 1e6 - 0.5 }, mu = 0.5, history = true,
      max_iterations = limit }
    lu.assertEquals({ r.status, r.lower, r.gap }, { status, -math.huge, math.huge })
    lu.assertStrContains(r.message, "Test the gradient")
    for _, record in ipairs(r.history) do lu.assertEquals(record.lower, -math.huge) end
  end
end

function test.a_solver_withholds_its_bound_once_it_has_seen_a_disagreement()
  local s = uesa.solver { f = shifted(1e6, 1e-2), x0 = { 1e6 + 1 }, mu = 1, method = "gd", L = 2 }
  local withheld = 0
  while s:step() do
    if s.lower == -math.huge then
      withheld = withheld + 1
      lu.assertStrContains(s:result().message, "withheld")
    end
  end
  lu.assertTrue(withheld > 0 and s.lower == -math.huge)
end

function test.noise_keeps_its_bound_and_its_certificate()
  math.randomseed(2)
  for round = 1, 300 do
    local a = 10 ^ (round % 7) * (1 + math.random())
    local problem = { f = expanded(a), x0 = { a + support.gaussian() }, mu = 0.5 }
    for tol, limit in pairs { [1e-13 * a ^ 2] = 1000, [0] = round % 2 == 0 and 1000 or 3 } do
      problem.tol, problem.max_iterations = tol, limit
      local r = uesa.minimize(problem)
      lu.assertTrue(r.lower <= 0 and r.lower > -math.huge, r.message)
      lu.assertEquals(r.certified, tol > 0, r.message)
    end
  end
end

function test.an_f_that_is_convex_only_on_the_set_is_told_what_to_return_outside()
  local function f(x, g) -- least at 2, where it is 4
    g[1] = 1 - 4 / x[1] ^ 2
    return x[1] + 4 / x[1]
  end
  local function fenced(x, g) return x[1] <= 0 and math.huge or f(x, g) end
  local told = 0
  for _, method in ipairs { "auto", "acuesa+", "cnest+" } do
    for _, start in ipairs { -3, 0.2, 5, 9, 10 } do
      for _, catalyst in ipairs { false, true } do
        local problem = { f = f, h = uesa.prox.box(0.1, 10), x0 = { start }, mu = 8e-3,
          method = method, catalyst = catalyst, tol = 1e-6 }
        local r = uesa.minimize(problem)
        if not r.certified then
          told = told + 1
          lu.assertStrContains(r.message, "return math.huge outside")
          problem.f = function(x, g) return problem.h.value(x) + fenced(x, g) end
          r = uesa.minimize(problem)
        end
        lu.assertTrue(r.certified and r.lower <= 4, r.message)
      end
    end
  end
  lu.assertTrue(told >= 3)
end

function test.a_contradiction_inside_the_set_gets_no_such_advice()
  local function cap(x, g)
    g[1] = -2 * x[1]
    return -x[1] ^ 2
  end
  local r = uesa.minimize { f = cap, h = uesa.prox.box(-100, 100), x0 = { 0.1 }, mu = 1 }
  lu.assertEquals(r.status, "wrong_mu")
  lu.assertNotStrContains(r.message, "outside")
end

return test
