-- Small seeded data sets with columns of unequal scale and mean.
local dialect = require "spec.support.dialect"
local support = require "spec.support"

local list, gaussian = support.list, support.gaussian

local cases = {}

-- Returns rows, and real targets, counts, and two-class and three-class labels for them.
function cases.make(rows, seed)
  math.randomseed(seed or 1)
  local A = list(rows, function()
    return { gaussian(), 5 + 10 * gaussian(), 0.1 * gaussian(), gaussian() - 2 }
  end)
  local real = list(rows, function(i) return 2 * A[i][1] - 0.1 * A[i][2] + 3 + gaussian() end)
  return A, {
    real = real,
    counts = list(rows, function(i) return math.floor(math.exp(real[i] / 3)) end),
    two = list(rows, function(i) return real[i] > 2.5 and 7 or 4 end),
    three = list(rows, function(i) return real[i] > 4 and 30 or real[i] > 1.5 and 0.5 or -2 end),
  }
end

-- Each loss, with the labels that suit it.
cases.losses = {
  { loss = "least_squares", target = "real" },
  { loss = "huber", target = "real", delta = 0.8 },
  { loss = "logistic", target = "two" },
  { loss = "squared_hinge", target = "two" },
  { loss = "softmax", target = "three" },
  { loss = "poisson", target = "counts" },
}

-- Returns a table with the fields of all the arguments.
function cases.merge(...)
  local merged = {}
  for _, fields in ipairs { ... } do
    for name, value in pairs(fields) do merged[name] = value end
  end
  return merged
end

-- Calls test(options) for each loss, with options that hold the loss and its data.
function cases.each_loss(rows, test)
  local A, labels = cases.make(rows)
  for _, case in ipairs(cases.losses) do
    test { A = A, y = labels[case.target], loss = case.loss, delta = case.delta }
  end
end

-- Returns a model's coefficients and intercepts in one list.
function cases.flat(model)
  local numbers, many = {}, type(model.intercept) == "table"
  for k, block in ipairs(many and model.coefficients or { model.coefficients }) do
    dialect.move(block, 1, #block, #numbers + 1, numbers)
    numbers[#numbers + 1] = many and model.intercept[k] or model.intercept
  end
  return numbers
end

return cases
