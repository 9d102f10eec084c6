local lu = require "luaunit"
local cases = require "spec.models.cases"
local support = require "spec.support"
local uesa = require "uesa"

local close, misuse = support.assert_close, support.assert_misuse
local flat, merge = cases.flat, cases.merge

local T = {}

function T.each_point_is_certified_and_equals_a_fit_from_scratch()
  cases.each_loss(60, function(options)
    options = merge(options, { standardize = true, tol = 1e-11 })
    local path = uesa.path(merge(options, { points = 8, depth = 1e-2, l1_ratio = 0.8 }))
    lu.assertEquals(#path, 8)
    lu.assertTrue(path.certified)
    close(path[8].l1, path[1].l1 / 100, 1e-15)
    for _, model in ipairs(path) do
      close(model.l2, model.l1 / 4, 1e-15)
      local alone = uesa.fit(merge(options, { l1 = model.l1, l2 = model.l2 }))
      close(flat(model), flat(alone), 1e-3, options.loss)
      close(model.result.value, alone.result.value, 1e-11)
    end
  end)
end

-- The columns are mixtures of a few, some are repeated, and on the way more are free than there are
-- rows. Coordinate descent crawls there, and the factor of the face takes over.
function T.wide_correlated_lassos_meet_their_optimality_conditions()
  local rows, cols, A, y = 30, 200, {}, {}
  for i = 1, rows do
    A[i], y[i] = {}, math.sin(i * i) > 0 and 1 or -1
    for j = 1, cols do
      local k = j % 150
      A[i][j] = math.sin(i * (k % 4 + 1)) + 0.2 * math.sin(i * i * (k + 2) * 0.37) + 1
    end
  end
  local slopes = {
    least_squares = function(z, target) return 2 * (z - target) end,
    logistic = function(z, target) return -target / (1 + math.exp(target * z)) end,
  }
  for loss, slope in pairs(slopes) do
    local path = uesa.path { A = A, y = y, loss = loss, points = 12, depth = 1e-3, l1_ratio = 1 }
    local cold = uesa.fit { A = A, y = y, loss = loss, l1 = path[12].l1 }
    for _, model in ipairs { path[6], path[12], cold } do
      lu.assertTrue(model.result.certified)
      local x, g = model.coefficients, uesa.vector(cols)
      for i = 1, rows do
        local row = uesa.vector(A[i])
        g:axpy(slope(row:dot(x) + model.intercept, y[i]) / rows / model.l1, row)
      end
      for j = 1, cols do
        close(x[j] == 0 and math.max(1, math.abs(g[j])) or x[j] > 0 and -g[j] or g[j], 1, 1e-4)
      end
    end
  end
end

function T.the_grid_starts_at_the_least_l1_that_zeroes_everything()
  cases.each_loss(60, function(options)
    for _, intercept in ipairs { true, false } do
      local path = uesa.path(merge(options,
        { points = 2, depth = 0.999, l2 = 0.01, tol = 1e-12, intercept = intercept }))
      lu.assertEquals(path[1].result.x:norm(), 0)
      lu.assertTrue(path[2].result.x:norm() > 0)
    end
  end)
end

function T.orthogonal_columns_follow_the_closed_form()
  local l1, l2 = { 3, 1.5, 0, 0.5 }, { 1, 0.5, 2, 0.1 }
  local path = uesa.path {
    A = { { 1, 1 }, { 1, -1 }, { -1, 1 }, { -1, -1 } }, y = { 6.5, 7.5, 2.5, 3.5 },
    loss = "least_squares", l1 = l1, l2 = uesa.vector(l2), tol = 1e-13,
  }
  for k, model in ipairs(path) do
    local shrunk = { (4 - l1[k]) / (2 + l2[k]), -math.max(0, 1 - l1[k]) / (2 + l2[k]), 5 }
    close(flat(model), shrunk, 1e-6)
  end
end

function T.a_list_may_mix_ridge_lasso_and_no_penalty()
  local l1, l2 = { 3, 1.5, 0.5, 0, 0, 0.5, 0 }, { 1, 0, 0, 0, 2, 0, 0 }
  for _, method in ipairs { "auto", "acuesa+", "cnest" } do
    local path = uesa.path {
      A = { { 1, 1 }, { 1, -1 }, { -1, 1 }, { -1, -1 } }, y = { 6.5, 7.5, 2.5, 3.5 },
      loss = "least_squares", l1 = l1, l2 = l2, method = method,
    }
    lu.assertTrue(path.certified, method)
    lu.assertEquals(#path, #l1)
    for k, model in ipairs(path) do
      local shrunk = { (4 - l1[k]) / (2 + l2[k]), -math.max(0, 1 - l1[k]) / (2 + l2[k]), 5 }
      close(flat(model), shrunk, 3e-4)
      lu.assertStrContains(model.result.method, method)
    end
  end
end

-- The KKT conditions: the loss's gradient is −l1·sign(x) where x is not 0, and no larger elsewhere.
function T.a_lasso_path_meets_the_optimality_conditions()
  cases.each_loss(60, function(options)
    local f = uesa.loss[options.loss] {
      A = options.A, y = options.y, delta = options.delta, intercept = true,
    }
    for _, method in ipairs { "auto", "acuesa+" } do
      local path =
        uesa.path(merge(options, { l1_ratio = 1, points = 5, depth = 1e-2, method = method }))
      lu.assertTrue(path.certified, options.loss)
      for _, model in ipairs(path) do
        lu.assertEquals(model.l2, 0)
        local x, gradient = model.result.x, uesa.vector(f.n)
        f.gradient(x, gradient)
        for j = 1, f.n do
          local allowed = math.max(-model.l1, math.min(model.l1, gradient[j]))
          close(gradient[j], x[j] > 0 and -model.l1 or x[j] < 0 and model.l1 or allowed, 2e-3)
        end
      end
      local alone = uesa.fit(merge(options, { l1 = path[5].l1, method = method })).result
      lu.assertTrue(alone.certified and alone.lower <= path[5].result.value)
      close(alone.value, path[5].result.value, 2e-8)
    end
    lu.assertTrue(uesa.cross_validate(merge(options, { l1_ratio = 1, points = 5 })).certified)
  end)
end

function T.a_list_of_l2_alone_is_a_ridge_path()
  local path = uesa.path {
    A = { { 1 }, { -1 } }, y = { 1, -1 }, loss = "least_squares", l2 = { 2, 6 }, method = "asuesa+",
  }
  close({ path[1].coefficients[1], path[2].coefficients[1], path[2].l1 }, { 0.5, 0.25, 0 }, 1e-4)
end

function T.data_with_nothing_to_explain_is_ordinary()
  local A = cases.make(7)
  for _, case in ipairs {
    { A = A, y = { 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1 } },
    { A = { { 0, 0.3 }, { 0, 0.3 }, { 0, 0.3 } }, y = { 0.7, -0.3, -0.1 } },
  } do
    local path = uesa.path(merge(case, { loss = "least_squares", standardize = true }))
    lu.assertTrue(path.certified)
    close({ path[100].coefficients:norm(), path[100].intercept }, { 0, 0.1 }, 1e-12)
  end
end

function T.an_unfinished_point_is_not_called_certified()
  local A, labels = cases.make(60)
  local path = uesa.path { A = A, y = labels.three, loss = "softmax", max_iterations = 1 }
  lu.assertFalse(path.certified)
  lu.assertEquals(path[100].result.status, "max_iterations")
end

function T.misuse_is_named()
  local function path(fields)
    return function()
      uesa.path(merge({ A = { { 1 }, { 2 } }, y = { 0, 1 }, loss = "logistic" }, fields))
    end
  end
  misuse("they go in pairs", path { l1 = { 1, 2 }, l2 = { 1, 2, 3 } })
  misuse("not both", path { l2 = 1, l1_ratio = 0.5 })
  misuse("l1 is empty", path { l1 = {} })
  misuse("l2[2] must be", path { l2 = { 1, -1 } })
  misuse("points must be a whole number", path { points = 0 })
  misuse("shape the default grid", path { l1 = 1, l2 = 1, points = 3 })
end

function T.what_holds_models_says_where_they_are()
  local A, y = { { 1 }, { 2 }, { 3 }, { 5 } }, { 1, 2, 2, 4 }
  local path = uesa.path { A = A, y = y, loss = "least_squares", points = 2 }
  local found = uesa.cross_validate { A = A, y = y, loss = "least_squares", points = 2, folds = 2 }
  support.assert_misuse("write path[#path]:predict(...)", function() path:predict(A) end)
  support.assert_misuse("write result.model:save(...)", function() found:save("a.model") end)
end

function T.a_path_of_tall_least_squares_soon_leaves_the_rows_for_their_gram_matrix()
  local random, A, y = require("uesa.random")(5), {}, {}
  for i = 1, 1500 do
    A[i] = {}
    for j = 1, 300 do A[i][j] = random.uniform() end
    y[i] = A[i][1] - A[i][2] + random.gaussian()
  end
  local path = uesa.path { A = A, y = y, loss = "least_squares", points = 50, threads = 1 }
  lu.assertTrue(path.certified)
  lu.assertEquals(path[10].result.method, "auto (Newton)")
end

return T
