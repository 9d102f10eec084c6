local lu = require "luaunit"
local support = require "spec.support"
local synthetic = require "uesa.synthetic"
local uesa = require "uesa"

local list, gaussian = support.list, support.gaussian
local test = {}

-- Solves by default, and holds the result against ACUESA+.
local function assert_solved_by(proposer, problem, most_evaluations)
  problem.tol = 1e-9
  local r = uesa.minimize(problem)
  lu.assertStrContains(r.method, proposer)
  lu.assertTrue(r.certified and r.evaluations <= most_evaluations, tostring(r))
  problem.method = "acuesa+"
  local slow = uesa.minimize(problem)
  lu.assertTrue(slow.certified and slow.lower <= r.value and r.lower <= slow.value)
end

local function each_loss(A, y, action)
  for _, name in ipairs { "logistic", "squared_hinge", "least_squares", "huber" } do
    action(function(l2, intercept, weights)
      return uesa.loss[name] { A = A, y = y, l2 = l2, intercept = intercept, weights = weights,
        delta = name == "huber" and 0.5 or nil }
    end)
  end
end

function test.tall_data_gets_newton()
  math.randomseed(6)
  local weights = list(400, function() return math.random(0, 3) end)
  for _, generate in ipairs { synthetic.covtype, synthetic.correlated } do
    local A, y = generate { rows = 400, cols = generate == synthetic.correlated and 21 or nil }
    each_loss(A, list(400, function(i) return y[i] > 0 and 1 or -1 end), function(loss)
      for _, h in ipairs { false, uesa.prox.l1(0.01), uesa.prox.box(-0.1, 0.3) } do
        assert_solved_by("Newton", { f = loss(1e-2), h = h or nil }, 15)
        assert_solved_by("Newton", { f = loss(1e-2, true, weights), h = h or nil }, 15)
      end
    end)
  end
end

function test.text_gets_dual_ascent_or_coordinate_descent()
  local A, y = synthetic.text { rows = 300, cols = 2000, entries = 20 }
  each_loss(A, y, function(loss)
    assert_solved_by("dual", { f = loss(3e-3) }, 8)
    assert_solved_by("dual", { f = loss(3e-3), h = uesa.prox.l1(3e-4) }, 8)
    assert_solved_by("coordinate descent", { f = loss(1e-3, true), h = uesa.prox.l1(3e-3) }, 40)
    assert_solved_by("coordinate descent", { f = loss(1e-2), h = uesa.prox.nonnegative() }, 40)
    assert_solved_by("L-BFGS", { f = loss(1e-3, true) }, 100)
    assert_solved_by("L-BFGS", { f = loss(1e-3), h = uesa.prox.l2_ball(3) }, 150)
  end)
end

function test.wide_dense_data_gets_coordinate_descent()
  local A, y = synthetic.correlated { rows = 30, cols = 600 }
  assert_solved_by("coordinate descent", { h = uesa.prox.l1(0.1),
    f = uesa.loss.least_squares { A = A, y = y, l2 = 1e-2, intercept = true } }, 40)
end

function test.a_warm_quadratic_takes_one_newton_step()
  math.randomseed(7)
  local Q = list(40, function(i) return list(40, function(j) return 0.9 ^ math.abs(i - j) end) end)
  local c = uesa.vector(list(40, gaussian))
  local f, h = uesa.loss.quadratic { Q = Q, c = c }, uesa.prox.box(-1, 1)
  assert_solved_by("Newton", { f = f, h = h }, 2)
  local s = uesa.solver { f = f, h = h }
  for _ = 1, 20 do
    f.set { c = c:axpy(0.05, list(40, gaussian)) }
    lu.assertEquals({ s:run(), s.evaluations }, { "certified", 2 })
  end
end

-- After a change of l2 or h the last evaluation is revised rather than repeated.
function test.a_changed_penalty_gives_the_same_answer_as_a_new_solve()
  local A, y = synthetic.covtype { rows = 300 }
  local f = uesa.loss.logistic { A = A, y = y, l2 = 1, intercept = true }
  local h = uesa.prox.l1(1)
  local s = uesa.solver { f = f, h = h, tol = 1e-11 }
  for _, penalties in ipairs { { 1, 1 }, { 0.7, 0.01 }, { 0.7, 1e-3 }, { 0.4, 1e-3 }, { 2, 0 } } do
    f.set { l2 = penalties[1] }
    h.set { lambda = penalties[2] }
    s:run { max_iterations = 0 }
    support.assert_close(s.value, f.value(s.x) + h.value(s.x), 1e-14)
    local fresh = uesa.minimize { f = f, h = h, tol = 1e-11 }
    lu.assertTrue(s:run() == "certified" and s.lower <= fresh.value and fresh.lower <= s.value)
  end
end

function test.reports_the_best_of_each()
  local r = uesa.minimize { f = support.bowl({ 1, 30, 1000 }, { 1, 2, 3 }), x0 = { 0, 0, 0 },
    mu = 1, h = uesa.prox.l1(2), history = true }
  for k = 2, #r.history do
    lu.assertTrue(r.history[k].value <= r.history[k - 1].value)
    lu.assertTrue(r.history[k].lower >= r.history[k - 1].lower)
  end
end

function test.a_thread_count_always_gives_the_same_bits()
  local A, y = synthetic.covtype { rows = 20000 }
  local function solve(threads)
    local f = uesa.loss.logistic { A = A, y = y, l2 = 1e-4, intercept = true }
    local r = uesa.minimize { f = f, threads = threads }
    return { r.value, r.lower, r.intercept, r.x:totable() }
  end
  for threads = 1, 3 do
    local first = solve(threads)
    for _ = 1, 3 do lu.assertEquals(solve(threads), first) end
    support.assert_close(first[1], solve(1)[1], 1e-8)
  end
end

return test
