local lu = require "luaunit"
local cases = require "spec.models.cases"
local support = require "spec.support"
local uesa = require "uesa"

local close, list, misuse = support.assert_close, support.list, support.assert_misuse
local flat, merge = cases.flat, cases.merge

local TIGHT = { l2 = 0.05, tol = 1e-13 }

local T = {}

function T.the_mean_loss_and_the_penalties_add_up_to_the_solves_value()
  cases.each_loss(60, function(options)
    local weights = list(60, function(i) return i % 4 end)
    for _, intercept in ipairs { true, false } do
      local model = uesa.fit(merge(options,
        { l1 = 0.02, l2 = 0.1, weights = weights, intercept = intercept }))
      lu.assertTrue(model.result.certified)
      local x = model.result.x
      local penalty = 0.05 * x:dot(x) + uesa.prox.l1(0.02).value(x)
      local loss = model:mean_loss { A = options.A, y = options.y, weights = weights }
      close(loss + penalty, model.result.value, 1e-12, options.loss)
    end
  end)
end

function T.the_mean_loss_follows_each_formula()
  local function log_loss(z, own)
    local sum = 0
    for _, score in ipairs(z) do sum = sum + math.exp(score) end
    return math.log(sum) - z[own]
  end
  local formulas = {
    softmax = log_loss,
    logistic = function(z, own) return log_loss({ 0, z[1] }, own) end,
    squared_hinge = function(z, own) return math.max(0, own == 1 and 1 + z[1] or 1 - z[1]) ^ 2 end,
    least_squares = function(z, y) return (z[1] - y) ^ 2 end,
    poisson = function(z, y)
      return math.exp(z[1]) - y - (y > 0 and y * (z[1] - math.log(y)) or 0)
    end,
    huber = function(z, y, delta)
      local miss = math.abs(z[1] - y)
      return miss <= delta and miss ^ 2 or 2 * delta * miss - delta ^ 2
    end,
  }
  cases.each_loss(300, function(options)
    local model, place, sum = uesa.fit(merge(options, { l2 = 0.1 })), {}, 0
    local blocks, intercepts = model.coefficients, model.intercept
    if type(intercepts) == "number" then blocks, intercepts = { blocks }, { intercepts } end
    for k, label in ipairs(model.classes or {}) do place[label] = k end
    for i, y in ipairs(options.y) do
      local z = list(#blocks, function(k) return blocks[k]:dot(options.A[i]) + intercepts[k] end)
      sum = sum + formulas[options.loss](z, place[y] or y, options.delta)
    end
    close(model:mean_loss { A = options.A, y = options.y }, sum / 300, 1e-12, options.loss)
  end)
end

function T.a_line_is_recovered()
  local model = uesa.fit { A = { { 0 }, { 1 }, { 2 } }, y = { 1, 3, 5 }, loss = "least_squares" }
  close(model:predict { { 10 }, { -1 } }, { 21, -1 }, 1e-6)
  close(model:score { A = { { 0 }, { 1 } }, y = { 0, 4 } }, 1 - 1 / 4, 1e-6)
  lu.assertEquals(model:score { A = { { 0 }, { 1 } }, y = { 0.1, 0.1 } }, 0)
  lu.assertStrContains(tostring(model), "least_squares model, l1 = 0, l2 = 0; certified")
end

function T.standardizing_equals_centring_and_scaling_by_hand()
  cases.each_loss(50, function(options)
    local A, means, deviations = options.A, {}, {}
    for j = 1, 4 do
      local sum, squares = 0, 0
      for _, row in ipairs(A) do sum, squares = sum + row[j], squares + row[j] ^ 2 end
      means[j], deviations[j] = sum / 50, math.sqrt(squares / 50 - (sum / 50) ^ 2)
    end
    local B = list(50, function(i)
      return list(4, function(j) return (A[i][j] - means[j]) / deviations[j] end)
    end)
    local ours = uesa.fit(merge(options, TIGHT, { l1 = 0.01, standardize = true }))
    local by_hand = uesa.fit(merge(options, TIGHT, { l1 = 0.01, A = B }))
    close(ours.result.x, by_hand.result.x, 1e-5, options.loss)
    close(ours:mean_loss { A = A, y = options.y }, by_hand:mean_loss { A = B, y = options.y }, 1e-6)
  end)
end

function T.an_integer_weight_equals_repeated_rows()
  cases.each_loss(40, function(options)
    local weights, A, y = list(40, function(i) return i % 3 end), {}, {}
    for i, weight in ipairs(weights) do
      for _ = 1, weight do A[#A + 1], y[#y + 1] = options.A[i], options.y[i] end
    end
    local weighted = uesa.fit(merge(options, TIGHT, { weights = weights, standardize = true }))
    local repeated = uesa.fit(merge(options, TIGHT, { A = A, y = y, standardize = true }))
    close(flat(weighted), flat(repeated), 1e-4, options.loss)
    close(weighted:score { A = options.A, y = options.y, weights = weights },
      weighted:score { A = A, y = y }, 1e-12)
  end)
end

function T.standardize_keeps_sparse_data_sparse_and_constant_columns_finite()
  local A = uesa.sparse {
    rows = 4, cols = 3, i = { 1, 1, 2, 3, 4 }, j = { 1, 3, 3, 3, 3 },
    v = { 8, -0.1, -0.1, -0.1, -0.1 },
  }
  local scaled, factors = uesa.standardize(A)
  close(factors, { 1 / math.sqrt(12), 1, 10 }, 1e-14)
  lu.assertEquals(tostring(scaled), "sparse matrix, 4 x 3, 5 non-zero")
  local options = { A = A, y = { 9, 1, 1, 1 }, loss = "least_squares", standardize = true }
  for _, intercept in ipairs { true, false } do
    local model = uesa.fit(merge(options, { l2 = 1e-7, tol = 1e-12, intercept = intercept }))
    close(model.coefficients, { 1, 0, intercept and 0 or -10 }, 1e-4)
  end
end

function T.predictions_and_probabilities_are_in_the_users_labels()
  local A, labels = cases.make(80)
  for loss, y in pairs { logistic = labels.two, softmax = labels.three } do
    local model = uesa.fit { A = A, y = y, loss = loss, l2 = 1e-3, tol = 1e-12 }
    local predicted, right, surprise = model:predict(A), 0, 0
    for i, chances in ipairs(model:probabilities(A)) do
      local total = 0
      for _, chance in pairs(chances) do
        total = total + chance
        lu.assertTrue(chance <= chances[predicted[i]])
      end
      close(total, 1, 1e-14)
      right = right + (predicted[i] == y[i] and 1 or 0)
      surprise = surprise - math.log(chances[y[i]])
    end
    lu.assertTrue(right > 56)
    close(model:score { A = A, y = y }, right / 80, 1e-15)
    close(surprise / 80, model.result.value - 5e-4 * model.result.x:norm() ^ 2, 1e-12)
  end
end

function T.probabilities_do_not_overflow()
  local model = uesa.fit { A = { { -1 }, { 1 } }, y = { 0, 1 }, loss = "logistic", l2 = 0.1 }
  lu.assertEquals(model:probabilities { { 1e9 }, { -1e9 } },
    { { [0] = 0, [1] = 1 }, { [0] = 1, [1] = 0 } })
end

function T.text_labels_are_matched_by_name()
  local A, options = { { -2 }, { 0 }, { 2 } }, { loss = "softmax", l2 = 1e-3 }
  for _, labelled in ipairs {
    { y = { "low", "Mid", "high" } }, { y = { 3, 1, 2 }, classes = { "Mid", "high", "low" } },
  } do
    local model = uesa.fit(merge(options, labelled, { A = A }))
    lu.assertEquals(model.classes, { "Mid", "high", "low" })
    lu.assertEquals(model:predict(A), { "low", "Mid", "high" })
    lu.assertTrue(model:probabilities(A)[3].high > 0.9)
    lu.assertEquals(model:score { A = A, y = labelled.y }, 1)
    local other = { A = { { 2 }, { 0 } }, y = { 1, 2 }, classes = { "high", "unseen" } }
    lu.assertEquals(model:score(other), 0.5)
    lu.assertEquals(model:mean_loss(other), math.huge)
  end
end

function T.misuse_is_named()
  local A = { { 1 }, { 2 } }
  local function fit(fields)
    local options = merge({ A = A, y = { 0, 1 }, loss = "logistic", l2 = 1 }, fields)
    return function() uesa.fit(options) end
  end
  misuse('one of "logistic", "squared_hinge"', fit { loss = "logisitc" })
  misuse("loss must be a name", fit { loss = uesa.loss.logistic })
  misuse("did you mean 'standardize'", fit { standardise = true })
  misuse("standardize must be true or false", fit { standardize = 1 })
  misuse("l2 must be a finite number, 0 or more, got -1", fit { l2 = -1 })
  misuse("for lists, use uesa.path", fit { l2 = { 1 } })
  misuse("no field 'lambda'; its penalties are l1 and l2", fit { lambda = 1 })
  misuse("no field 'h'; give that to uesa.minimize", fit { h = uesa.prox.nonnegative() })
  misuse("uesa.read makes one from a file", fit { A = "a1a" })
  misuse("a single column as", fit { A = { 1, 2 } })
  misuse("A[2][1] must be a finite number", fit { A = { { 1 }, { 0 / 0 } } })
  misuse("A[1] has named fields, such as 'age'", fit { A = { { age = 1 }, { age = 2 } } })
  misuse("y has 1 entry but A has 2 rows", fit { y = { 1 } })
  misuse("y[2] must be a finite number", fit { y = { 1, "b" } })
  misuse("y[2] must be a string", fit { y = { "a", 1 } })
  misuse("y[1] is 0, which has no name", fit { classes = { "a" } })
  misuse("weights[2] must be", fit { weights = { 1, -1 } })
  misuse("weights are all 0", fit { weights = { 0, 0 } })
  misuse("fits numbers", fit { y = { "a", "b" }, loss = "least_squares" })
  misuse("y[1] must be a finite number", fit { y = { 0 / 0, 1 }, weights = { 1, 0 } })
  misuse("its loss underflows", fit { y = { 0, 1e-170 }, loss = "least_squares" })
  misuse("delta must be", fit { loss = "huber" })
  misuse("with a dot", function() uesa:fit {} end)
  local model = uesa.fit { A = A, y = { 0, 1 }, loss = "squared_hinge", l2 = 1 }
  misuse("has no probabilities", function() model:probabilities(A) end)
  misuse("A has 2 columns but the model has 1", function() model:predict { { 1, 2 } } end)
  misuse("with a colon", function() model.predict(A) end)
  misuse("takes a table of named fields", function() model:score(uesa.matrix(A), { 0, 1 }) end)
  misuse("fitted to numbers", function() model:score { A = A, y = { "a", "b" } } end)
end

return T
