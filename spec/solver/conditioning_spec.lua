-- Fits that are ill conditioned: raw counts, tiny penalties, and classes that can be separated.
local core = require "uesa.core"
local lu = require "luaunit"
local support = require "spec.support"
local uesa = require "uesa"

local list = support.list
local test = {}

-- Documents of very unequal lengths, whose words follow Zipf's law and lean towards their class.
-- Every tenth is an earlier one with a few more words.
local function raw_counts(rows, cols, classes, shortest)
  local i, j, y, words = {}, {}, list(rows, function() return math.random(classes) end), {}
  for row = 1, rows do
    local original = row % 10 == 0 and words[math.random(row - 1)] or {}
    local length = #original > 0 and #original + 2 or shortest * 30 ^ math.random()
    words[row] = list(length, function(k)
      return original[k]
        or math.floor(cols ^ math.random()) + (math.random(8) == 1 and y[row] - 1 or 0)
    end)
    for _, word in ipairs(words[row]) do i[#i + 1], j[#j + 1] = row, word end
  end
  local ones = list(#i, function() return 1 end)
  return uesa.sparse { rows = rows, cols = cols + classes, i = i, j = j, v = ones }, y
end

local function assert_certified(problem, most_iterations)
  problem.max_iterations = most_iterations
  local result = uesa.minimize(problem)
  lu.assertTrue(result.certified, tostring(result))
end

-- These take enough passes for the preconditioner to build its block, and again after the `set`.
function test.newton_cg_solves_raw_counts_as_another_proposer_does()
  math.randomseed(3)
  for k, loss in ipairs { "squared_hinge", "softmax" } do
    local classes = k + 1
    local A, y = raw_counts(300, 1500, classes, 40)
    local f = uesa.loss[loss] { A = A, y = y, l2 = 1e-2, intercept = true }
    local solver = uesa.solver { f = f }
    core.force_proposer(solver, "Newton-CG")
    for _ = 1, 2 do
      lu.assertEquals(solver:run { max_iterations = 2000 }, "certified")
      local other = uesa.solver { f = f }
      core.force_proposer(other, classes == 2 and "dual Newton" or "row-space Newton-CG")
      lu.assertEquals(other:run(), "certified")
      lu.assertAlmostEquals(solver.value, other.value, 1e-8)
      f.set { A = A:scale_columns(list(A.cols, function() return 2 * math.random() end)) }
    end
  end
end

-- There are too many rows for AAᵀ. Newton-CG alone takes thousands of iterations on most of these.
function test.wide_counts_take_few_iterations_under_any_ridge()
  math.randomseed(4)
  local A, y = raw_counts(1300, 30000, 2, 6)
  local weights = list(A.rows, function(i) return i % 50 == 0 and 0 or 1 + i % 3 end)
  for k, loss in ipairs { "least_squares", "squared_hinge", "logistic", "poisson" } do
    for _, l2 in ipairs { 1e-4, 1e-7 } do
      local f = uesa.loss[loss] { A = A, y = y, l2 = l2, intercept = k % 2 == 1,
        weights = k > 2 and weights or nil }
      assert_certified({ f = f, threads = l2 > 1e-5 and 1 or 2 }, 350)
    end
  end
end

function test.the_squared_hinge_takes_few_iterations_on_a_few_more_rows_than_columns()
  math.randomseed(10)
  local A, y = raw_counts(1400, 1300, 2, 10)
  assert_certified({ f = uesa.loss.squared_hinge { A = A, y = y, l2 = 1e-5 } }, 1500)
end

-- With the ridge alone for a preconditioner this takes over 800.
function test.wide_softmax_takes_few_iterations_under_a_tiny_ridge()
  math.randomseed(7)
  local A, y = raw_counts(300, 10000, 5, 60)
  local f = uesa.loss.softmax { A = A, y = y, l2 = 1e-7, intercept = true }
  assert_certified({ f = f, x0 = list(5 * A.cols, function(j) return math.sin(j) / 100 end) }, 450)
end

function test.dual_newton_cg_follows_a_change_of_ridge_or_matrix_without_garbage()
  math.randomseed(5)
  local A, y = raw_counts(1300, 30000, 2, 3)
  local f = uesa.loss.squared_hinge { A = A, y = y, l2 = 0.1, intercept = true }
  local solver = uesa.solver { f = f }
  core.force_proposer(solver, "dual Newton-CG")
  local scaled = A:scale_columns(list(A.cols, function() return 2 * math.random() end))
  local budget = { max_iterations = 150 }
  for _, change in ipairs { { A = A }, { l2 = 0.03 }, { A = scaled } } do
    f.set(change)
    lu.assertEquals(support.garbage_of(function() solver:run(budget) end), 0)
    local other = uesa.solver { f = f }
    core.force_proposer(other, "Newton-CG")
    lu.assertEquals({ solver.status, other:run() }, { "certified", "certified" })
    lu.assertTrue(solver.lower <= other.value and other.lower <= solver.value)
  end
end

function test.wide_least_squares_takes_few_evaluations_without_a_penalty()
  math.randomseed(6)
  local A, y = raw_counts(1300, 30000, 2, 6)
  local f = uesa.loss.least_squares { A = A, y = y, intercept = true }
  local r = uesa.minimize { f = f, max_iterations = 20 }
  lu.assertTrue(r.status ~= "max_iterations" and r.value < 1e-12, tostring(r))
  lu.assertTrue(r.evaluations <= 200, r.evaluations)
end

-- Without continuation each of Newton's steps brings one more row into play.
function test.the_squared_hinge_takes_few_iterations_on_separable_classes()
  math.randomseed(8)
  local y = list(400, function() return 2 * math.random(2) - 3 end)
  local A = uesa.matrix(list(#y, function(i)
    local scale = math.exp(support.gaussian())
    return list(150, function(j) return scale * (support.gaussian() + (j < 4 and y[i] or 0)) end)
  end))
  for _, l2 in ipairs { 1e-6, 1e-8, 1e-9, 1e-10 } do
    local f = uesa.loss.squared_hinge { A = A, y = y, l2 = l2, intercept = true }
    assert_certified({ f = f }, 750)
  end
end

function test.a_quadratic_that_is_too_large_to_factor_says_so()
  math.randomseed(9)
  local n, i, j, v = 30000, {}, {}, {}
  local function add(row, column, value) i[#i + 1], j[#j + 1], v[#v + 1] = row, column, value end
  for row = 1, n do
    add(row, row, 5.9)
    for _ = 1, 3 do
      local column, sign = math.random(n), 2 * math.random(2) - 3
      add(row, column, sign)
      add(column, row, sign)
    end
  end
  local Q = uesa.sparse { rows = n, cols = n, i = i, j = j, v = v }
  local f = uesa.loss.quadratic { Q = Q, c = uesa.vector(n):fill(1) }
  local result = uesa.minimize { f = f }
  lu.assertStrContains(result.message, "too large to factor")
  lu.assertTrue(result.status == "uncertified" and result.evaluations <= 200, tostring(result))
end

return test
