local lu = require "luaunit"
local prox_cases = require "spec.support.prox_cases"
local support = require "spec.support"
local traces = require "spec.solver.traces"
local uesa = require "uesa"

local close, list, gaussian = support.assert_close, support.list, support.gaussian
local test = {}

local Q, C = { { 4, 1, 0 }, { 1, 3, 1 }, { 0, 1, 8 } }, { 1, -2, 0.25 }

local function quadratic_in_lua(x, g)
  local value = 0
  for i, row in ipairs(Q) do
    local product = row[1] * x[1] + row[2] * x[2] + row[3] * x[3]
    value, g[i] = value + x[i] * (product / 2 + C[i]), product + C[i]
  end
  return value
end

function test.reproduce_the_reference_traces_in_every_form()
  local built_in = uesa.loss.quadratic { Q = Q, c = C }
  local forms = {
    { built_in, uesa.prox.l1(0.5) },
    { quadratic_in_lua, support.lua_l1(0.5) },
    { { value = built_in.value, gradient = quadratic_in_lua }, uesa.prox.l1(0.5) },
    { uesa.loss.quadratic { Q = support.sparse(Q), c = C }, support.lua_l1(0.5) },
  }
  for method, trace in pairs(traces) do
    for _, form in ipairs(forms) do
      for _, x0 in ipairs { { 3, -4, 5 }, uesa.vector { 3, -4, 5 } } do
        local s = uesa.solver { f = form[1], h = method:find("cuesa") and form[2] or nil, x0 = x0,
          mu = 2, L = 10, method = method, tol = 0 }
        s:run { max_iterations = 0 }
        for _, record in ipairs(trace) do
          close({ s.value, s.lower, s.x[1], s.x[2], s.x[3] }, record, 1e-11, method)
          s:step()
        end
        lu.assertEquals(type(s.x), type(x0))
      end
    end
  end
end

-- Returns a random problem of condition `L`, with mu = 1.
local function random_problem(composite, L)
  local n = math.random(2, 12)
  local curvatures = list(n, function(j) return L ^ ((j - 1) / (n - 1)) end)
  return { f = support.bowl(curvatures, list(n, gaussian)), x0 = list(n, gaussian), mu = 1, L = L,
    h = composite and (math.random(2) == 1 and uesa.prox.l1(0.3) or uesa.prox.box(-0.5, 0.5))
      or nil,
    history = true }
end

function test.every_iteration_shrinks_the_gap_by_the_papers_factor()
  math.randomseed(2)
  for _, method in ipairs { "suesa", "asuesa", "cuesa", "acuesa" } do
    for round = 1, 40 do
      local problem = random_problem(method:find("cuesa"), 1.5 + 200 * math.random())
      problem.method = round % 2 == 0 and method or method .. "+"
      problem.L0 = round % 2 == 1 and 1 or nil
      local r = uesa.minimize(problem)
      lu.assertTrue(r.certified)
      for k = 2, #r.history do
        local now, before = r.history[k], r.history[k - 1]
        local alpha = method:find("^a") and math.sqrt(1 / now.L) or 1 / now.L
        lu.assertTrue(now.L <= 2 * problem.L and now.lower <= r.value)
        lu.assertTrue(before.gap == math.huge or now.gap <= (1 - alpha) * before.gap + 1e-11)
      end
    end
  end
end

-- The paper's own adaptive test stops at F = 12.5 here.
function test.the_box_counter_example_is_solved()
  for _, method in ipairs { "cuesa+", "acuesa+" } do
    local r = uesa.minimize { f = support.bowl({ 1, 100 }, { 0, 0.5 }), h = uesa.prox.box(-1, 1),
      x0 = { 0, 0 }, mu = 1, L0 = 1.0001, increase = 2, decrease = 2, method = method }
    lu.assertTrue(r.certified and r.lower <= 0 and r.value <= 1e-8)
  end
end

function test.every_method_solves_with_every_prox()
  math.randomseed(3)
  for _, case in ipairs(prox_cases) do
    local center, h = list(case.n, gaussian), case.make()
    local Id = list(case.n, function(i)
      return list(case.n, function(j) return i == j and 1 or 0 end)
    end)
    local f = uesa.loss.quadratic { Q = Id, c = list(case.n, function(j) return -center[j] end) }
    for _, method in ipairs(support.COMPOSITE_METHODS) do
      local r = uesa.minimize { f = f, h = h, method = method, mu = 0.3, L = 2, tol = 1e-10 }
      lu.assertTrue(r.certified, case.name .. " " .. method)
      close(r.x, case.prox(center, 1), 3e-5, case.name)
    end
  end
end

function test.nest_keeps_an_estimate_above_f()
  local s = uesa.solver { f = quadratic_in_lua, x0 = { 3, -4, 5 }, mu = 2, L = 10, method = "nest" }
  s:run { max_iterations = 0 }
  lu.assertEquals({ s.v, s.phi }, { { 3, -4, 5 }, 122.25 })
  while s:step() do lu.assertTrue(s.phi >= s.value - 1e-12) end
end

-- The scheme as printed, with no rescaling, for h = 0.5‖x‖₁.
function test.cnest_follows_its_formulas()
  local mu, L, x0, h = 2, 10, { 3, -4, 5 }, support.lua_l1(0.5)
  local function weak_gradient(x)
    local g = {}
    quadratic_in_lua(x, g)
    return list(3, function(j) return g[j] - mu * x[j] end)
  end
  local function strong_prox(t, z)
    local out = {}
    h.prox(list(3, function(j) return z(j) / (1 + t * mu) end), t / (1 + t * mu), out)
    return out
  end
  local s = uesa.solver { f = quadratic_in_lua, h = h, x0 = x0, mu = mu, L = L, method = "cnest" }
  local A, S, v, x = 0, { 0, 0, 0 }, x0, x0
  for _ = 1, 10 do
    local b = 2 * (1 + mu * A) / L
    local a = (b + math.sqrt(b * b + 4 * b * A)) / 2
    local y = list(3, function(j) return (A * x[j] + a * v[j]) / (A + a) end)
    x = strong_prox(1 / L, function(j) return y[j] - weak_gradient(y)[j] / L end)
    A, S = A + a, list(3, function(j) return S[j] + a * weak_gradient(x)[j] end)
    v = strong_prox(A, function(j) return x0[j] - S[j] end)
    s:step()
    close(s.x, x, 1e-12)
  end
end

function test.oqa_meets_the_optimal_rate_and_gains_from_memory()
  math.randomseed(4)
  local plain, remembering = 0, 0
  for _ = 1, 20 do
    local problem = random_problem(false, 1000)
    problem.method = "oqa"
    local r = uesa.minimize(problem)
    for k = 3, #r.history do
      lu.assertTrue(r.history[k].gap <= (1 - 0.999 / 1000 ^ 0.5) * r.history[k - 1].gap + 1e-12)
    end
    problem.memory = 10
    plain, remembering = plain + r.iterations, remembering + uesa.minimize(problem).iterations
  end
  lu.assertTrue(remembering < 0.8 * plain)
end

function test.oqa_spends_its_bisections()
  local r = uesa.minimize { f = quadratic_in_lua, x0 = { 3, -4, 5 }, mu = 2, L = 10, method = "OQA",
    bisections = 5, max_iterations = 4, history = true }
  lu.assertEquals(r.history[5].evaluations - r.history[4].evaluations, 5 + 2)
end

function test.the_safeguard_keeps_its_rate_under_useless_proposals()
  local output, ok = support.run(support.built("spec/solver/safeguard_test"))
  lu.assertTrue(ok, output)
end

return test
