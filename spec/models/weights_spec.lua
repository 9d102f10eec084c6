-- Rows of weight 0, and labels that a double cannot hold.
local dialect = require "spec.support.dialect"
local lu = require "luaunit"
local cases = require "spec.models.cases"
local support = require "spec.support"
local uesa = require "uesa"

local close, list, misuse = support.assert_close, support.list, support.assert_misuse
local flat, merge = cases.flat, cases.merge

local T = {}

-- Returns the data with a row of weight 0 before every third, each with another bad label.
local function with_junk(options, labels)
  local A, y, weights = {}, {}, {}
  for i, row in ipairs(options.A) do
    if i % 3 == 1 then
      A[#A + 1], weights[#A + 1] = { 1e308, -1e308, 1e200, i }, 0
      y[#A] = labels[1 + i % #labels]
    end
    A[#A + 1], y[#A + 1], weights[#A + 1] = row, options.y[i], options.weights[i]
  end
  return { A = A, y = y, weights = weights }
end

local function assert_as_if_absent(options, junk)
  local clean = { A = options.A, y = options.y, weights = options.weights }
  for _, fields in ipairs { { l2 = 0.1, standardize = true }, { l1 = 0.05 }, {} } do
    local model, same = uesa.fit(merge(options, fields)), uesa.fit(merge(options, fields, junk))
    close(flat(same), flat(model), 1e-9, options.loss)
    lu.assertEquals({ same.classes, same.result.status }, { model.classes, model.result.status })
    close(model:score(junk), model:score(clean), 1e-15)
    close(same:mean_loss(junk), model:mean_loss(clean), 1e-9)
  end
  local found = uesa.cross_validate(merge(options, { points = 3, depth = 0.1 }))
  local again = uesa.cross_validate(merge(options, { points = 3, depth = 0.1 }, junk))
  close(again.means, found.means, 1e-9)
  local _, test = uesa.split(junk)
  lu.assertEquals(test.y, select(2, uesa.split(clean)).y)
end

function T.a_row_of_weight_0_is_as_if_absent()
  cases.each_loss(40, function(options)
    options.weights = list(40, function(i) return 1 + i % 2 end)
    assert_as_if_absent(options, with_junk(options, { 0 / 0, "n/a", -1e300, math.huge, true }))
    local numbers = with_junk(options, { 0 / 0, 99, -math.huge, 1e300 })
    numbers.y, numbers.weights = uesa.vector(numbers.y), uesa.vector(numbers.weights)
    assert_as_if_absent(options, numbers)
  end)
end

function T.so_is_one_among_text_labels()
  local A, labels = cases.make(40)
  local options = {
    A = A, y = list(40, function(i) return labels.two[i] == 7 and "yes" or "no" end),
    weights = list(40, function() return 1 end), loss = "logistic",
  }
  assert_as_if_absent(options, with_junk(options, { "maybe", 0 / 0, 3, false }))
end

function T.a_label_of_weight_0_needs_no_name()
  local rows = {
    A = { { 1 }, { 2 }, { 3 } }, y = { 9, 1, 2 }, weights = { 0, 1, 1 }, classes = { "a", "b" },
  }
  local model = uesa.fit(merge(rows, { loss = "softmax", l2 = 0.1 }))
  lu.assertEquals({ model.classes, model:score(rows) }, { { "a", "b" }, 1 })
  misuse("y[1] is 9, which has no name", function()
    model:score(merge(rows, { weights = { 1, 1, 1 } }))
  end)
end

function T.rows_of_weight_0_do_not_make_data_tall()
  local path = uesa.path {
    A = { { 1, 0 }, { 0, 2 }, { 5, 5 } }, y = { 1, 2, 3 }, weights = { 1, 1, 0 },
    loss = "least_squares", points = 2,
  }
  close(path[2].l1 / path[1].l1, 1e-2, 1e-15)
end

function T.weights_may_have_any_scale()
  cases.each_loss(30, function(options)
    local seen = list(3, function(k)
      local weights = list(30, function(i) return (1 + i % 3) * ({ 1, 2 ^ 1021, 2 ^ -1000 })[k] end)
      local rows = { A = options.A, y = options.y, weights = weights }
      local found = uesa.cross_validate(merge(options, rows, { points = 2, standardize = true }))
      return { found.means[2], found.model:score(rows), found.model:mean_loss(rows) }
    end)
    close(seen, { seen[1], seen[1], seen[1] }, 1e-6, options.loss)
  end)
end

function T.integer_labels_that_round_alike_stay_apart()
  lu.skipIf(not dialect.HAS_INTEGERS, "this Lua has no integers")
  local ids = { 9007199254740992, 9007199254740993, 9223372036854775807 }
  local A = list(12, function(i) return { i % 3, (i % 3) ^ 2 } end)
  local rows = { A = A, y = list(12, function(i) return ids[1 + i % 3] end) }
  local options = merge(rows, { loss = "softmax", l2 = { 1e-3 }, folds = 2, measure = "error" })
  local found = uesa.cross_validate(options)
  local model = found.model
  lu.assertEquals({ model.classes, model:predict(A), found.means }, { ids, rows.y, { 0 } })
  lu.assertTrue(model:probabilities(A)[1][ids[2]] > 0.9)
  lu.assertEquals(model:score(select(2, uesa.split(rows))), 1)
  lu.assertEquals(model:score { A = { A[1], A[1] }, y = { ids[1], 2 } }, 0)
  misuse("takes two classes", function() uesa.fit(merge(rows, { loss = "logistic", l2 = 1 })) end)
end

return T
