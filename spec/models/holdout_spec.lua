local dialect = require "spec.support.dialect"
local lu = require "luaunit"
local cases = require "spec.models.cases"
local core = require "uesa.core"
local support = require "spec.support"
local uesa = require "uesa"

local close, list, misuse = support.assert_close, support.list, support.assert_misuse
local merge = cases.merge

local T = {}

local function count(items, wanted)
  local found = 0
  for i = 1, #items do found = found + (wanted(items[i], i) and 1 or 0) end
  return found
end

function T.split_keeps_each_row_whole_and_each_class_in_proportion()
  local options = {
    A = list(100, function(i) return { i } end), weights = list(100, function(i) return 2 * i end),
    y = list(100, function(i) return i <= 10 and "rare" or "common" end), test = 0.2,
  }
  local train, test = uesa.split(options)
  lu.assertEquals({ train.A.rows, test.A.rows }, { 80, 20 })
  lu.assertEquals(count(test.y, function(k) return test.classes[k] == "rare" end), 2)
  local seen = {}
  for _, side in ipairs { train, test } do
    for k, label in ipairs(side.y) do
      local i = side.A:get(k, 1)
      lu.assertEquals({ side.classes[label], side.weights[k] }, { options.y[i], 2 * i })
      seen[i] = true
    end
  end
  lu.assertEquals(count(seen, function(flag) return flag end), 100)
  lu.assertEquals(select(2, uesa.split(options)).weights, test.weights)
  lu.assertNotEquals(select(2, uesa.split(merge(options, { seed = 2 }))).weights, test.weights)
end

-- Returns the data in or out of a fold.
local function side(options, fold, k, inside)
  local A, y, weights = {}, {}, {}
  for i, own in ipairs(fold) do
    if (own == k) == inside then
      A[#A + 1], y[#y + 1], weights[#weights + 1] = options.A[i], options.y[i], options.weights[i]
    end
  end
  return { A = A, y = y, weights = weights }
end

function T.cross_validation_equals_fitting_each_fold_alone()
  cases.each_loss(45, function(options)
    options = merge(options,
      { weights = list(45, function(i) return i % 5 end), standardize = true, tol = 1e-11 })
    local found = uesa.cross_validate(merge(options, { folds = 3, points = 4, depth = 0.01 }))
    lu.assertTrue(found.certified)
    for p, point in ipairs(found.path) do
      local mean, square = 0, 0
      for k = 1, 3 do
        local train, test = side(options, found.fold, k, false), side(options, found.fold, k, true)
        local model = uesa.fit(merge(options, train, { l1 = point.l1, l2 = point.l2 }))
        local loss = model:mean_loss(test)
        local share = uesa.prox.l1(1).value(test.weights) / 90
        mean, square = mean + share * loss, square + share * loss ^ 2
      end
      close(found.means[p], mean, 1e-4, options.loss)
      close(found.standard_errors[p], math.sqrt((square - mean ^ 2) / 2), 1e-4)
    end
  end)
end

function T.folds_are_stratified_and_seeded()
  local A, labels = cases.make(83)
  local options = { A = A, y = labels.three, loss = "softmax", l2 = { 1 }, folds = 4 }
  math.randomseed(5)
  local draw = math.random()
  math.randomseed(5)
  local fold = uesa.cross_validate(options).fold
  lu.assertEquals(math.random(), draw)
  for _, label in ipairs { -2, 0.5, 30 } do
    local all = count(labels.three, function(y) return y == label end)
    for k = 1, 4 do
      local inside = count(labels.three, function(y, i) return y == label and fold[i] == k end)
      lu.assertTrue(math.abs(inside - all / 4) < 1)
    end
  end
  lu.assertEquals(uesa.cross_validate(options).fold, fold)
  lu.assertNotEquals(uesa.cross_validate(merge(options, { seed = 9 })).fold, fold)
end

function T.the_best_point_lies_between_underfitting_and_overfitting()
  math.randomseed(3)
  local A = list(60, function() return list(40, support.gaussian) end)
  local y = list(60, function(i) return 3 * A[i][1] + support.gaussian() end)
  local found = uesa.cross_validate { A = A, y = y, loss = "least_squares", points = 30 }
  lu.assertTrue(found.simplest > 1 and found.simplest <= found.best and found.best < 30)
  lu.assertFalse(found.at_end)
  lu.assertIs(found.model, found.path[found.best])
  lu.assertEquals(found.means[found.best], math.min(dialect.unpack(found.means)))
  local limit = found.means[found.best] + found.standard_errors[found.best]
  lu.assertTrue(found.means[found.simplest] <= limit and found.means[found.simplest - 1] > limit)
end

-- In the last two, the column that matters is small, alone or with the other.
function T.the_default_grid_reaches_past_a_large_column()
  for _, case in ipairs { { 1.7e9, 86400, 1 }, { 0, 10, 1 }, { 0, 1, 1e-6 }, { 0, 1e-8, 1e-6 } } do
    local A = list(200, function(i)
      return { case[1] + case[2] * i, i * 37 % 101 / 100 * case[3] }
    end)
    for loss, target in pairs {
      least_squares = function(i) return 3 * A[i][2] / case[3] + i / 100 end,
      logistic = function(i) return A[i][2] / case[3] > 0.4 and 1 or 0 end,
    } do
      local rows = { A = A, y = list(200, target) }
      local found = uesa.cross_validate(merge(rows, { loss = loss, points = 20 }))
      lu.assertTrue(found.model:score(rows) > 0.99, loss)
      lu.assertTrue(found.certified or case[3] < 1, loss)
      lu.assertEquals({ #found.path, found.path[1].coefficients:norm() }, { 20, 0 })
      local given = uesa.path(merge(rows, { loss = loss, points = 2, depth = 0.01 }))
      close(given[2].l1 / given[1].l1, 0.01, 1e-15)
    end
  end
end

function T.columns_of_like_size_keep_the_usual_depth()
  local A = list(99, function(i) return { i % 7, i % 2, i == 1 and 1 or 0, 1 + i % 2 / 1e15 } end)
  local y = list(99, function(i) return A[i][1] + A[i][2] end)
  local path = uesa.path { A = A, y = y, loss = "least_squares", points = 2 }
  close(path[2].l1 / path[1].l1, 1e-4, 1e-15)
end

function T.says_when_the_best_point_is_at_an_end()
  local A = list(20, function(i) return { i % 5 } end)
  local function validate(y, fields)
    return uesa.cross_validate(merge({ A = A, y = y, loss = "least_squares" }, fields))
  end
  local exact = list(20, function(i) return A[i][1] end)
  for _, found in ipairs { validate(exact), validate(exact, { l2 = { 1, 2, 3 } }) } do
    lu.assertTrue(found.at_end)
    lu.assertStrContains(tostring(found), "a weaker penalty may do better")
  end
  local unrelated = validate(list(20, function(i) return i % 2 end))
  lu.assertStrContains(unrelated.message, "the columns explain little")
  lu.assertFalse(validate(exact, { l2 = { 1 } }).at_end)
end

function T.folds_that_run_side_by_side_give_the_same_bits()
  local A = list(300, function(i) return list(40, function(j) return math.sin(i * j + j) end) end)
  local options = { A = A, loss = "logistic", points = 8, folds = 4,
    y = list(300, function(i) return A[i][1] + A[i][2] > math.cos(i) and 1 or 0 end) }
  lu.assertEquals(core.team_size(300 * 40, 2), 2)
  for _, limit in ipairs { 1, 1000 } do
    options.max_iterations = limit
    local alone = uesa.cross_validate(merge(options, { threads = 1 }))
    local together = uesa.cross_validate(merge(options, { threads = 2 }))
    lu.assertEquals(together.certified, limit > 1)
    lu.assertEquals(together.means, alone.means)
    lu.assertEquals(together.model.coefficients:totable(), alone.model.coefficients:totable())
  end
end

local function four_classes(rows, cols)
  local function row(i) return list(cols, function(j) return math.sin(i * j + j) end) end
  local function label(i) return math.floor(row(i)[1] + row(i)[2] + math.cos(i * i)) % 4 end
  return list(rows, row), list(rows, label)
end

function T.folds_that_share_a_hessian_find_what_lone_paths_find()
  local A, y = four_classes(1500, 8)
  local options = { A = A, y = y, loss = "softmax", points = 20, folds = 3, threads = 1 }
  local borrow, loans = core.borrow_hessian, 0
  core.borrow_hessian = function(...) loans = loans + (borrow(...) and 1 or 0) end
  local shared = uesa.cross_validate(options)
  core.borrow_hessian = borrow
  lu.assertTrue(shared.certified and loans > 10)
  lu.assertEquals(uesa.cross_validate(merge(options, { threads = 2 })).means, shared.means)
  local lone = uesa.cross_validate(merge(options, { history = true }))
  for p, mean in ipairs(lone.means) do close(shared.means[p], mean, 1e-5) end
end

function T.a_hessian_is_borrowed_only_between_solves_and_a_wrong_one_is_given_up()
  local function solver(cols, unit)
    local A, y = four_classes(400, cols)
    A = uesa.matrix(A):scale_columns(uesa.vector(cols):fill(unit))
    local f = uesa.loss.softmax { A = A, y = y, l2 = 1e-3, intercept = true }
    local made = uesa.solver { f = f }
    lu.assertEquals(made:run(), "certified")
    f.set { l2 = 1e-4 }
    return made
  end
  local own, wrong = solver(3, 1), solver(3, 1e3)
  lu.assertFalse(core.borrow_hessian(own, wrong))
  own:restart()
  lu.assertFalse(core.borrow_hessian(own, own) or core.borrow_hessian(own, solver(4, 1)))
  lu.assertTrue(core.borrow_hessian(own, wrong))
  lu.assertEquals(own:run(), "certified")
  own:restart()
  lu.assertFalse(core.borrow_hessian(own, wrong))
end

function T.only_solvers_that_never_call_lua_run_side_by_side()
  local f = uesa.loss.logistic { A = { { 1 }, { -2 } }, y = { 1, -1 }, l2 = 1 }
  local plain, kept = uesa.solver { f = f }, nil
  local function square(x, g) g[1] = x[1] return x[1] ^ 2 / 2 end
  core.with_team(2, function(team)
    kept = team
    for _, other in ipairs { plain, uesa.solver { f = f, history = true },
      uesa.solver { f = square, x0 = { 1 }, mu = 1 } } do
      lu.assertErrorMsgContains("cannot run beside", core.run_together, team, plain, other)
    end
  end)
  lu.assertErrorMsgContains("not a team", core.run_together, kept, plain)
end

function T.the_error_measure_counts_wrong_labels()
  local found = uesa.cross_validate {
    A = list(20, function(i) return { i <= 15 and -1 or 1 } end),
    y = list(20, function(i) return i <= 15 and "no" or "yes" end),
    loss = "logistic", l1 = { 10, 0 }, l2 = 1e-3, measure = "error",
  }
  close(found.means, { 0.25, 0 }, 1e-15)
  lu.assertEquals(found.model:predict { { 1 } }, { "yes" })
end

function T.misuse_is_named()
  local rows = { A = { { 1 }, { 2 }, { 3 }, { 4 } }, y = { 0, 1, 0, 1 } }
  local function validate(fields)
    return function() uesa.cross_validate(merge(rows, { loss = "logistic" }, fields)) end
  end
  misuse("folds must be a whole number from 2 to 4", validate { folds = 5 })
  misuse("row 2 is the only one of class b", validate { y = { "a", "b", "a", "a" } })
  misuse("row 4 is the only one of class 1", validate { weights = { 1, 0, 1, 1 } })
  misuse("measure must be", validate { loss = "least_squares", measure = "error" })
  misuse("seed must be", validate { seed = 0.5 })
  misuse("leaves one side with none", function() uesa.split(merge(rows, { test = 0.01 })) end)
end

return T
