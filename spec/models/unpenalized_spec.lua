local lu = require "luaunit"
local cases = require "spec.models.cases"
local support = require "spec.support"
local uesa = require "uesa"

local close, list = support.assert_close, support.list
local flat, merge = cases.flat, cases.merge

local T = {}

local function column(values) return list(#values, function(i) return { values[i] } end) end

function T.the_estimate_is_stationary_and_only_least_squares_is_certified()
  cases.each_loss(200, function(options)
    for _, intercept in ipairs { true, false } do
      local result = uesa.fit(merge(options, { intercept = intercept, tol = 1e-12 })).result
      local f = uesa.loss[options.loss] {
        A = options.A, y = options.y, delta = options.delta, intercept = intercept,
      }
      local gradient = uesa.vector(f.n)
      close(f.gradient(result.x, gradient), result.value, 1e-13)
      close(gradient:norm(), 0, 1e-5, options.loss)
      lu.assertEquals(result.certified, options.loss == "least_squares")
      lu.assertEquals(result.status, result.certified and "certified" or "uncertified")
      lu.assertEquals(result.lower > -math.huge, result.certified)
    end
  end)
end

function T.logistic_regression_on_a_two_by_two_table_gives_the_log_odds()
  local model = uesa.fit {
    A = column { 0, 0, 1, 1 }, y = { 0, 1, 0, 1 }, weights = { 3, 1, 2, 5 }, loss = "logistic",
  }
  close(flat(model), { math.log(7.5), math.log(1 / 3) }, 1e-6)
  lu.assertStrContains(model.result.message, "Add a penalty")
end

function T.the_columns_units_do_not_matter()
  local units = { 1e-12, 3e9, 1, 7e-5 }
  cases.each_loss(200, function(options)
    local rows, A = { A = options.A, y = options.y }, uesa.matrix(options.A):scale_columns(units)
    local plain = uesa.fit(options)
    for _, standardize in ipairs { false, true } do
      local model = uesa.fit(merge(options, { A = A, standardize = standardize }))
      lu.assertEquals(model.result.status, plain.result.status)
      close(model:mean_loss { A = A, y = options.y }, plain:mean_loss(rows), 1e-7)
      local _, factors = uesa.standardize(A)
      local first = options.loss == "softmax" and model.coefficients[1] or model.coefficients
      for j = 1, 4 do
        close(model.result.x[j] * (standardize and factors[j] or 1) / first[j], 1, 1e-15)
      end
    end
  end)
end

function T.dependent_columns_get_an_estimate_and_no_certificate()
  local A = { { 1, 2 }, { 2, 4 }, { 3, 6 }, { 4, 8 } }
  local model = uesa.fit { A = A, y = { 1, 3, 2, 4 }, loss = "least_squares" }
  close(model:predict(A), { 1.3, 2.1, 2.9, 3.7 }, 1e-5)
  lu.assertEquals({ model.result.status, model.result.certified }, { "uncertified", false })
end

-- The last bits of the column match y, so the exact optimum is 0 and no bound may be above it.
function T.a_column_that_is_constant_up_to_rounding_is_left_out_and_voids_the_bound()
  local y = { 0, 1, 1, 0 }
  for _, standardize in ipairs { false, true } do
    for _, width in ipairs { 1, 2 } do
      local A = list(4, function(i) return { 1 + y[i] * 2 ^ -50, width == 2 and i or nil } end)
      local model = uesa.fit {
        A = A, y = y, loss = "least_squares", standardize = standardize, history = true,
      }
      close(flat(model), width == 2 and { 0, 0, 0.5 } or { 0, 0.5 }, 1e-9)
      local result = model.result
      lu.assertEquals({ result.status, result.certified }, { "uncertified", false })
      lu.assertTrue(result.lower <= 0 and result.history[#result.history].lower <= 0)
      lu.assertStrContains(result.message, "Column 1 is constant")
    end
  end
end

function T.without_an_intercept_a_constant_column_takes_its_place()
  local model = uesa.fit {
    A = { { 1e9, 0 }, { 1e9, 1 }, { 1e9, 2 } }, y = { 1, 3, 5 }, loss = "least_squares",
    intercept = false,
  }
  close({ 1e9 * model.coefficients[1], model.coefficients[2] }, { 1, 2 }, 1e-5)
  lu.assertTrue(model.result.certified)
end

local function assert_separable(options, cause)
  for _, A in ipairs { options.A, support.sparse(options.A) } do
    local model = uesa.fit(merge(options, { A = A }))
    lu.assertEquals({ model.result.status, model.result.certified }, { "separable", false })
    lu.assertStrContains(model.result.message, cause)
    lu.assertStrContains(model.result.message, "Add a penalty")
    lu.assertTrue(uesa.fit(merge(options, { A = A, l2 = 1e-3 })).result.certified)
  end
end

function T.separable_classes_are_reported()
  local A = { { 1, 3 }, { 3, 1 }, { 0, 0 }, { 2, 3 }, { 3, 2 }, { 0, 6 }, { 9, 9 } }
  local y, weights = { 1, 1, 1, 2, 2, 2, 1 }, { 1, 1, 1, 1, 1, 1, 0 }
  for _, loss in ipairs { "logistic", "squared_hinge", "softmax" } do
    local options = { A = A, y = y, weights = weights, loss = loss }
    assert_separable(options, "The classes are separable")
    lu.assertEquals(uesa.fit(options):score { A = A, y = y, weights = weights }, 1)
    lu.assertEquals(uesa.fit { A = A, y = y, loss = loss }.result.status, "uncertified")
  end
  local path = uesa.path { A = A, y = y, weights = weights, loss = "logistic", l2 = { 1, 0, 1 } }
  lu.assertEquals({ path.certified, path[3].result.certified }, { false, true })
end

function T.so_is_a_category_that_has_one_class()
  local A = { { 1, 0 }, { 2, 0 }, { 3, 0 }, { 4, 0 }, { 2, 1 }, { 3, 1 } }
  for _, intercept in ipairs { true, false } do
    assert_separable({ A = A, y = { 0, 1, 1, 0, 1, 1 }, loss = "logistic", intercept = intercept },
      "by column 2")
  end
  local hinge = uesa.fit { A = A, y = { 0, 1, 1, 0, 1, 1 }, loss = "squared_hinge" }
  lu.assertEquals(hinge.result.status, "uncertified")
end

function T.a_threshold_off_zero_separates_only_with_an_intercept()
  local options = { A = column { 1, 2, 2, 3 }, y = { 0, 0, 1, 1 }, loss = "logistic" }
  assert_separable(options, "by column 1")
  lu.assertEquals(uesa.fit(merge(options, { intercept = false })).result.status, "uncertified")
end

function T.one_class_may_stand_apart_from_others_that_overlap()
  local mixed = { { 0, 0 }, { 3, 0 }, { 0, 3 } }
  assert_separable({
    A = { mixed[1], mixed[2], mixed[3], mixed[1], mixed[2], mixed[3], { 2, 2 }, { 1, 4 } },
    y = { "a", "a", "a", "b", "b", "b", "c", "c" }, loss = "softmax",
  }, "Class c is separable")
end

function T.a_category_whose_counts_are_all_zero_is_reported_by_name()
  local A, y = { { 1, 0 }, { 2, 0 }, { 3, 0 }, { 2, 1 }, { 3, 1 }, { 1, 1 } }, { 2, 0, 5, 0, 0, 7 }
  local options = { A = A, y = y, loss = "poisson", info = { columns = { "age", "town=Elmby" } } }
  for _, intercept in ipairs { true, false } do
    options.intercept = intercept
    assert_separable(merge(options, { weights = { 1, 1, 1, 1, 1, 0 } }), "column 2 (town=Elmby)")
    lu.assertEquals(uesa.fit(options).result.status, "uncertified")
  end
end

-- With one column, the directions worth trying are the lines that vanish at one of its values.
local function has_falling_direction(values, counts, intercept)
  for _, root in ipairs(intercept and values or { 0 }) do
    for _, sign in ipairs { 1, -1 } do
      local helps, costs = false, false
      for i, value in ipairs(values) do
        local change = sign * (value - root)
        helps, costs = helps or change < 0, costs or change > 0 or change < 0 and counts[i] > 0
      end
      if helps and not costs then return true end
    end
  end
  return false
end

function T.counts_on_one_column_are_separable_just_when_no_model_is_best()
  math.randomseed(5)
  local seen = {}
  for _ = 1, 300 do
    local values = list(math.random(4), function() return math.random(-2, 2) end)
    local y, intercept = list(#values, function() return math.random(0, 1) end), math.random(2) == 1
    if intercept then y[1] = 3 end
    local model = uesa.fit { A = column(values), y = y, loss = "poisson", intercept = intercept }
    local expected = has_falling_direction(values, y, intercept)
    lu.assertEquals(model.result.status == "separable", expected)
    seen[expected] = true
  end
  lu.assertTrue(seen[true] and seen[false])
end

-- If every point occurs in every class, no direction can help one row without costing another.
function T.overlapping_classes_are_never_called_separable()
  math.randomseed(4)
  for _ = 1, 40 do
    local classes, A, y, weights = math.random(2, 3), {}, {}, {}
    for _ = 1, math.random(4) do
      local point = list(3, function() return math.random(0, 2) end)
      for k = 1, classes do
        A[#A + 1], y[#A + 1], weights[#A + 1] = point, k, 10 ^ -math.random(0, 6)
      end
    end
    local model = uesa.fit {
      A = A, y = y, weights = weights, intercept = math.random(2) == 1,
      loss = classes == 2 and "logistic" or "softmax",
    }
    lu.assertNotEquals(model.result.status, "separable")
  end
end

return T
