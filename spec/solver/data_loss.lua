-- Builds a data loss twice from one description: uesa's, and a slow one in double-double.
--   name, delta, l2, intercept    as for uesa.loss
--   cols, sparse                  the matrix's width and form
--   classes                       the number of margins that a row has
--   rows                          each has its `columns` and their `values`, and appears once for
--                                 each of its `targets`, with the matching one of its `weights`
--   repeats                       how often all that is repeated, which leaves the loss as it is
local dd = require "spec.solver.double_double"
local support = require "spec.support"
local uesa = require "uesa"

local list = support.list

local function log_sum_exp(z)
  local top, sum = 1, 1
  for k = 2, #z do top = dd.round(z[k] - z[top]) > 0 and k or top end
  for k = 1, #z do sum = k == top and sum or sum + dd.exp(z[k] - z[top]) end
  return dd.log(sum) + z[top]
end

-- Each takes a row's margins, and returns its loss as a function of the target.
local LOSSES = {}

function LOSSES.least_squares(z)
  return function(y) return (z[1] - y) * (z[1] - y) end
end

function LOSSES.huber(z, delta)
  return function(y)
    local size = dd.round(z[1] - y) < 0 and y - z[1] or z[1] - y
    return dd.round(size - delta) <= 0 and size * size or (size * 2 - delta) * delta
  end
end

function LOSSES.squared_hinge(z)
  return function(y)
    local shortfall = y > 0 and 1 - z[1] or 1 + z[1]
    return dd.round(shortfall) > 0 and shortfall * shortfall or dd.new(0)
  end
end

function LOSSES.logistic(z)
  local total = log_sum_exp { 0, z[1] }
  return function(y) return y > 0 and total - z[1] or total end
end

function LOSSES.softmax(z)
  local total = log_sum_exp(z)
  return function(y) return total - z[y] end
end

local function value(data, x, intercepts)
  local sum, total_weight = 0, dd.new(0)
  for _, row in ipairs(data.rows) do
    local loss = LOSSES[data.name](list(data.classes, function(k)
      return dd.dot(row.values, x, row.columns, (k - 1) * data.cols) + (intercepts[k] or 0)
    end), data.delta)
    for t, weight in ipairs(row.weights) do
      sum, total_weight = sum + loss(row.targets[t]) * weight, total_weight + weight
    end
  end
  return sum / total_weight + dd.dot(x, x) * (data.l2 / 2)
end

local function sparse_matrix(data)
  local i, j, v, count = {}, {}, {}, 0
  for number, row in ipairs(data.rows) do
    for k, column in ipairs(row.columns) do
      count = count + 1
      i[count], j[count], v[count] = number, column, row.values[k]
    end
  end
  return uesa.sparse { rows = #data.rows, cols = data.cols, i = i, j = j, v = v }
end

local function dense_matrix(data)
  return uesa.matrix(list(#data.rows, function(i)
    local row, dense = data.rows[i], {}
    for j = 1, data.cols do dense[j] = 0 end
    for k, column in ipairs(row.columns) do dense[column] = row.values[k] end
    return dense
  end))
end

-- Returns the loss, and its value as a function of x and a list of intercepts.
return function(data)
  local chosen, y, weights, weighted = {}, {}, {}, false
  for i, row in ipairs(data.rows) do
    for t, weight in ipairs(row.weights) do
      weighted = weighted or weight ~= 1
      for _ = 1, data.repeats do
        chosen[#y + 1], weights[#y + 1], y[#y + 1] = i, weight, row.targets[t]
      end
    end
  end
  local A = (data.sparse and sparse_matrix or dense_matrix)(data):select_rows(chosen)
  local f = uesa.loss[data.name] { A = A, y = y, weights = weighted and weights or nil,
    l2 = data.l2, delta = data.delta, intercept = data.intercept }
  return f, function(x, intercepts) return value(data, x, intercepts) end
end
