-- Small fits that are awkward in one way each, with their right values.
local lu = require "luaunit"
local support = require "spec.support"
local uesa = require "uesa"

local cos, floor, sin = math.cos, math.floor, math.sin

local function rows(count, row)
  local A, y = {}, {}
  for i = 1, count do A[i], y[i] = row(i) end
  return A, y
end

local function assert_right(seen, right, result)
  support.assert_close(seen, right, 1e-5 * right)
  lu.assertTrue(not result or result.certified and result.iterations <= 2000, tostring(result))
end

local function assert_optimum(right, options)
  options.loss, options.max_iterations = options.loss or "least_squares", 2000
  local result = uesa.fit(options).result
  assert_right(result.value, right, result)
end

local function minute(start, level)
  return rows(200, function(i)
    local t, u = i / 200, sin(7 * i)
    return { start + floor(60 * t), u }, level + floor(1024 * (2 * t + u + sin(i * i))) / 1024
  end)
end

local function read(name) return assert(uesa.read(support.data_file(name))) end

local T = {}

function T.a_column_of_epoch_seconds()
  local A, y = minute(1.7e9, 0)
  assert_optimum(0.493602895849, { A = A, y = y, l2 = 1e-3 })
end

function T.targets_far_from_zero()
  local A, y = minute(0, 1.7e9)
  assert_optimum(0.493602895849, { A = A, y = y, l2 = 1e-3 })
end

function T.a_standardized_column_of_dates()
  local A, y = rows(300, function(i)
    local day = i * 7 % 29
    return { sin(i), cos(3 * i), 20240601 + day },
      sin(i) - cos(3 * i) + 4 * day / 29 + 0.3 * sin(i * i)
  end)
  assert_optimum(0.045537079124, { A = A, y = y, l2 = 1e-3, standardize = true })
end

function T.a_column_that_is_1_up_to_rounding()
  local A, y = rows(300, function(i)
    return { sin(i), cos(3 * i), 1 - 1e-14 * (i % 2) }, sin(i) - cos(3 * i) + 0.3 * sin(i * i)
  end)
  local model = uesa.fit { A = A, y = y, loss = "least_squares", l2 = 1e-3, standardize = true }
  assert_right(floor(100 * model:score { A = A, y = y } + 0.5) / 100, 0.96, model.result)
end

function T.tiny_targets()
  local model = uesa.fit {
    A = { { 1 }, { 2 }, { 3 }, { 4 } }, y = { 1e-5, 2e-5, 3e-5, 4e-5 }, loss = "least_squares",
  }
  assert_right(model.coefficients[1], 1e-5, model.result)
end

function T.default_cross_validation_of_large_targets()
  local A, y = rows(50, function(i) return { i / 10, i * 7 % 5 }, 1e5 * (i / 5 + i * 7 % 5) end)
  local found = uesa.cross_validate { A = A, y = y, loss = "least_squares", standardize = true }
  assert_right(found.model:score { A = A, y = y }, 1)
end

function T.a_ridge_too_small_to_matter()
  local A, y = rows(1000, function(i)
    local area, lot = 1800 + floor(900 * sin(i)), 50000 + floor(40000 * sin(3 * i))
    return { area, lot }, 200 * area + lot + floor(7e4 * sin(i * i))
  end)
  assert_optimum(2461188477.04, { A = A, y = y, l2 = 1e-10 })
end

function T.the_plain_lasso()
  local A, y = read "diabetes.csv"
  local f = uesa.loss.least_squares { A = A, y = y, intercept = true }
  local result = uesa.catalyst { f = f, h = uesa.prox.l1(0.1) }
  assert_right(result.value, 2870.2601687383, result)
  assert_optimum(2870.2601687383, { A = A, y = y, l1 = 0.1 })
end

function T.a_plain_lasso_with_more_columns_than_rows()
  assert_optimum(1.4375, { A = { { 1, 2 } }, y = { 3 }, l1 = 1, intercept = false })
end

function T.huber_with_residuals_far_above_delta()
  local A, y = read "diabetes.csv"
  assert_optimum(116239.68007,
    { A = A, y = y:scale(1000), loss = "huber", delta = 1.35, l2 = 1e-8 })
end

local function assert_third_class_is_negligible(weight)
  assert_optimum(0.588886, {
    A = { { 1 }, { 2 }, { 3 }, { 4 }, { 5 } }, y = { 1, 2, 1, 2, 3 },
    weights = { 1, 1, 1, 1, weight }, loss = "softmax", l2 = 0.01,
  })
end

function T.a_class_of_tiny_weight() assert_third_class_is_negligible(1e-10) end

function T.a_class_of_weight_0() assert_third_class_is_negligible(0) end

function T.a_fill_value_in_a_row_of_weight_0()
  assert_optimum(22 / 43, {
    A = { { 1 }, { 2 }, { 3 }, { 4 } }, y = { 1, 3, 2, -1e160 }, weights = { 1, 1, 1, 0 }, l2 = 0.1,
  })
end

function T.r_squared_with_such_a_row_first()
  local A, y = { { 0 }, { 1 }, { 2 }, { 3 }, { 4 } }, { 1e20, 1, 3, 2, 4 }
  local weights = { 0, 1, 1, 1, 1 }
  local model = uesa.fit { A = A, y = y, weights = weights, loss = "least_squares" }
  assert_right(model:score { A = A, y = y, weights = weights }, 0.64)
end

function T.integer_labels_that_no_double_holds()
  local A, y = { { 1 }, { 2 }, { 3 }, { 4 } }, { 9007199254740993, 9007199254740993, 5, 5 }
  assert_right(uesa.fit { A = A, y = y, loss = "logistic", l2 = 0.01 }:score { A = A, y = y }, 1)
end

function T.a_wide_elastic_net_that_nearly_interpolates()
  local A, y = read "wide.csv.xz"
  assert_optimum(0.07805302, { A = A, y = y, l1 = 1e-4, l2 = 0.01, intercept = false })
end

return T
