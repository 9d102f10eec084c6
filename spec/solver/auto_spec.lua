local core = require "uesa.core"
local lu = require "luaunit"
local support = require "spec.support"
local synthetic = require "uesa.synthetic"
local uesa = require "uesa"

local list, gaussian = support.list, support.gaussian
local test = {}

local function proposer_of(result) return result.method:match("^auto %(([^,)]+)") end

-- Solves by default and by each candidate alone, and holds the results against ACUESA+. Returns the
-- default's result.
local function assert_solved(problem, most_iterations)
  problem.tol, problem.max_iterations = 1e-9, 1e6
  local results = { uesa.minimize(problem) }
  lu.assertTrue(results[1].iterations <= most_iterations, tostring(results[1]))
  for k, name in ipairs(core.proposers(uesa.solver(problem))) do
    local solver = uesa.solver(problem)
    core.force_proposer(solver, name)
    solver:run()
    results[k + 1] = solver:result()
    lu.assertEquals(proposer_of(results[k + 1]), name)
  end
  problem.method = "acuesa+"
  local slow = uesa.minimize(problem)
  for _, r in ipairs(results) do
    lu.assertTrue(r.certified and slow.certified, tostring(r))
    lu.assertTrue(slow.lower <= r.value and r.lower <= slow.value)
  end
  return results[1]
end

local function each_loss(A, y, action)
  for _, name in ipairs { "logistic", "squared_hinge", "least_squares", "huber" } do
    action(function(l2, intercept, weights)
      return uesa.loss[name] { A = A, y = y, l2 = l2, intercept = intercept, weights = weights,
        delta = name == "huber" and 0.5 or nil }
    end)
  end
end

function test.tall_data_takes_few_evaluations()
  math.randomseed(6)
  local weights = list(400, function() return math.random(0, 3) end)
  for _, generate in ipairs { synthetic.covtype, synthetic.correlated } do
    local A, y = generate { rows = 400, cols = generate == synthetic.correlated and 21 or nil }
    each_loss(A, list(400, function(i) return y[i] > 0 and 1 or -1 end), function(loss)
      for _, h in ipairs { false, uesa.prox.l1(0.01), uesa.prox.box(-0.1, 0.3) } do
        for _, f in ipairs { loss(3e-4), loss(3e-4, true, weights) } do
          lu.assertTrue(assert_solved({ f = f, h = h or nil }, 30).evaluations <= 15)
        end
      end
    end)
  end
end

function test.text_takes_few_iterations_with_and_without_an_intercept()
  local A, y = synthetic.text { rows = 300, cols = 2000, entries = 20 }
  each_loss(A, y, function(loss)
    for _, intercept in ipairs { false, true } do
      assert_solved({ f = loss(3e-3, intercept) }, 40)
      assert_solved({ f = loss(3e-3, intercept), h = uesa.prox.l1(3e-4) }, 40)
      assert_solved({ f = loss(1e-2, intercept), h = uesa.prox.nonnegative() }, 60)
    end
    assert_solved({ f = loss(1e-3), h = uesa.prox.l2_ball(3) }, 150)
  end)
end

function test.wide_dense_data_takes_few_iterations()
  local A, y = synthetic.correlated { rows = 30, cols = 600 }
  local f = uesa.loss.least_squares { A = A, y = y, l2 = 1e-2, intercept = true }
  assert_solved({ f = f, h = uesa.prox.l1(0.1) }, 60)
  assert_solved({ f = f }, 10)
end

function test.softmax_takes_few_iterations()
  for _, A in ipairs { (synthetic.covtype { rows = 300 }),
    (synthetic.text { rows = 60, cols = 2000, entries = 20 }) } do
    local f = uesa.loss.softmax { A = A, y = list(A.rows, function(i) return i * i % 7 end),
      l2 = 1e-2, intercept = true }
    assert_solved({ f = f }, 40)
    assert_solved({ f = f, h = uesa.prox.l1(1e-3) }, 40)
  end
end

-- Without damping, a class that is far too unlikely for its own rows overshoots again and again.
function test.a_rare_class_takes_few_iterations()
  math.randomseed(1)
  local y = list(6000, function(i) return i % 600 < 3 and 3 + i % 600 or 1 + i % 2 end)
  local A = list(#y, function(i)
    return list(5, function(j) return gaussian() ^ 3 + (j == y[i] and 100 or 0) end)
  end)
  local f = uesa.loss.softmax { A = A, y = y, l2 = 1e-4, intercept = true }
  local result = uesa.minimize { f = f, threads = 1 }
  lu.assertTrue(result.certified and result.iterations <= 50, tostring(result))
end

function test.a_point_of_a_path_takes_few_iterations()
  local A, y = synthetic.covtype { rows = 6000 }
  local path, iterations = uesa.path { A = A, y = y, loss = "logistic", threads = 1 }, 0
  for _, model in ipairs(path) do iterations = iterations + model.result.iterations end
  lu.assertTrue(path.certified and iterations <= 360, iterations)
end

-- The rows are nearly parallel, which the shape does not show and dual ascent cannot bear.
function test.a_slow_proposer_loses_its_turn()
  math.randomseed(8)
  local rows = list(400, function()
    return list(500, function(j)
      return j <= 3 and 50 + gaussian() or math.random(50) == 1 and 1 or 0
    end)
  end)
  local problem = { tol = 1e-9, f = uesa.loss.logistic { A = support.sparse(rows), l2 = 1e-3,
    y = list(400, function() return math.random(2) end) } }
  local s = uesa.solver(problem)
  s:step()
  lu.assertEquals(proposer_of(s:result()), "dual coordinate ascent")
  lu.assertEquals(s:run { max_iterations = 300 }, "certified")
  s = uesa.solver(problem)
  core.force_proposer(s, "dual coordinate ascent")
  lu.assertEquals(s:run { max_iterations = 1000 }, "max_iterations")
end

-- On the way, more coordinates are free than there are rows, so the face's Hessian is singular.
function test.every_proposer_solves_a_wide_lasso()
  math.randomseed(9)
  for _ = 1, 150 do
    local m = math.random(10, 20)
    local f = uesa.loss.least_squares { y = list(m, gaussian), intercept = true,
      A = uesa.matrix(list(m, function() return list(30, gaussian) end)) }
    local problem = { f = f, h = uesa.prox.l1(0.003) }
    for _, name in ipairs(core.proposers(uesa.solver(problem))) do
      local s = uesa.solver(problem)
      core.force_proposer(s, name)
      lu.assertEquals(s:run { max_iterations = 300 }, "certified", name)
    end
  end
end

-- The classes are separable, so Newton's models take long, and the safeguard steps in between
-- land far away. Neither their lack of progress nor their rounding is a stall.
function test.a_busy_proposer_is_not_taken_for_a_stall()
  for _, generate in ipairs { synthetic.unscaled, synthetic.correlated } do
    local A, y = generate { rows = 300, cols = 200 }
    local f = uesa.loss.squared_hinge { A = A, l2 = 1e-9, intercept = true,
      y = list(#y, function(i) return y[i] > 0 and 1 or -1 end) }
    local solver = uesa.solver { f = f, h = uesa.prox.l1(1e-5) }
    core.force_proposer(solver, "Newton")
    local status = solver:run { max_iterations = 3000 }
    lu.assertTrue(status ~= "stalled" and solver.gap < 0.1, solver:result().message)
  end
end

-- Large terms cancel in the normal equations, so a close fit must go back to the rows.
function test.tall_least_squares_is_as_accurate_as_the_tolerance_asks()
  local A = synthetic.correlated { rows = 500, cols = 8 }
  local y = A:mul(list(8, function(j) return j end))
  for _, noise in ipairs { 1, 1e-6 } do
    for _, rtol in ipairs { 1e-3, 1e-5 } do
      local f = uesa.loss.least_squares { A = A, intercept = true,
        y = y:copy():axpy(noise, list(500, function(i) return math.sin(i * i) end)) }
      local r = uesa.minimize { f = f, rtol = rtol }
      lu.assertTrue(r.certified and r.lower <= f.value(r.x), tostring(r))
      support.assert_close(r.value, f.value(r.x), r.gap)
    end
  end
end

function test.a_warm_quadratic_takes_one_step()
  math.randomseed(7)
  local Q = list(40, function(i) return list(40, function(j) return 0.9 ^ math.abs(i - j) end) end)
  local c = uesa.vector(list(40, gaussian))
  local f, h = uesa.loss.quadratic { Q = Q, c = c }, uesa.prox.box(-1, 1)
  assert_solved({ f = f, h = h }, 2)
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
