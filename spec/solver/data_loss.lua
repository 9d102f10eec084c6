-- Builds a data loss twice from one description: uesa's, and a slow one in double-double.
--   name, delta, l2, intercept    as for uesa.loss
--   cols, sparse                  the matrix's width and form
--   classes                       the number of margins that a row has
--   rows                          each has its `columns` and their `values`, and appears once for
--                                 each of its `targets`, with the matching one of its `weights`
-- The rest leave the loss as it is, so only uesa's has them:
--   repeats                       how often the rows are repeated
--   has_absent_row                a row of weight 0 is added, full of huge numbers
--   offsets, target_offset        added to some columns and to the targets, exactly, for the
--                                 intercept to absorb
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

-- Where the terms cancel, y·(eᵘ − 1 − u) with u = z − log y keeps the digits.
function LOSSES.poisson(z)
  return function(y)
    if y == 0 then return dd.exp(z[1]) end
    local u = z[1] - dd.log(y)
    if math.abs(dd.round(u)) > 2 ^ -10 then return dd.exp(z[1]) - (u + 1) * y end
    local sum = 1
    for k = 11, 3, -1 do sum = u * sum / k + 1 end
    return u * u * sum * (y / 2)
  end
end

function LOSSES.softmax(z)
  local total = log_sum_exp(z)
  return function(y) return total - z[y] end
end

-- The best intercept makes the mean of e^z that of the counts.
local function poisson_intercept(data, x)
  local z = list(#data.rows, function(i)
    return dd.dot(data.rows[i].values, x, data.rows[i].columns, 0)
  end)
  local top, seen, expected = -math.huge, 0, 0
  for i = 1, #z do top = math.max(top, dd.round(z[i])) end
  for i, row in ipairs(data.rows) do
    for t, weight in ipairs(row.weights) do
      seen = seen + dd.new(weight) * row.targets[t]
      expected = expected + dd.exp(z[i] - top) * weight
    end
  end
  return dd.log(seen) - dd.log(expected) - top
end

local function value(data, x, intercepts)
  if data.name == "poisson" and data.intercept then intercepts = { poisson_intercept(data, x) } end
  local sum, total_weight = 0, dd.new(0)
  for _, row in ipairs(data.rows) do
    local z = list(data.classes, function(k)
      return dd.dot(row.values, x, row.columns, (k - 1) * data.cols) + (intercepts[k] or 0)
    end)
    local loss = LOSSES[data.name](z, data.delta)
    -- There e^z is all of a count's loss, and may be finite only together with a tiny weight.
    local is_huge = data.name == "poisson" and dd.round(z[1]) > 700
    for t, weight in ipairs(row.weights) do
      local term = is_huge and weight > 0 and dd.exp(z[1] + dd.log(weight))
        or loss(row.targets[t]) * weight
      sum, total_weight = sum + term, total_weight + weight
    end
  end
  return sum / total_weight + dd.dot(x, x) * (data.l2 / 2)
end

local HUGE = 1e300

-- Returns the row with the offsets added.
local function shifted(row, offsets)
  local copy, stored = { columns = {}, values = {} }, {}
  for k, column in ipairs(row.columns) do
    copy.columns[k], copy.values[k] = column, row.values[k] + (offsets[column] or 0)
    stored[column] = true
  end
  for column, offset in pairs(offsets) do
    if not stored[column] then
      copy.columns[#copy.values + 1], copy.values[#copy.values + 1] = column, offset
    end
  end
  return copy
end

local function sparse_matrix(rows, cols)
  local i, j, v, count = {}, {}, {}, 0
  for number, row in ipairs(rows) do
    for k, column in ipairs(row.columns) do
      count = count + 1
      i[count], j[count], v[count] = number, column, row.values[k]
    end
  end
  return uesa.sparse { rows = #rows, cols = cols, i = i, j = j, v = v }
end

local function dense_matrix(rows, cols)
  return uesa.matrix(list(#rows, function(i)
    local row, dense = rows[i], {}
    for j = 1, cols do dense[j] = 0 end
    for k, column in ipairs(row.columns) do dense[column] = row.values[k] end
    return dense
  end))
end

local function make_loss(data, extras)
  local rows, chosen, y, weights, weighted = {}, {}, {}, {}, false
  local function add(target, weight)
    weighted = weighted or weight ~= 1
    chosen[#y + 1], weights[#y + 1], y[#y + 1] = #rows, weight, target
  end
  if extras.has_absent_row then
    rows[1] = { columns = { 1 }, values = { HUGE } }
    add(HUGE, 0)
  end
  for _, row in ipairs(data.rows) do
    rows[#rows + 1] = extras.offsets and shifted(row, extras.offsets) or row
    for t, weight in ipairs(row.weights) do
      local target = row.targets[t] + (extras.target_offset or 0)
      for _ = 1, extras.repeats or 1 do add(target, weight) end
    end
  end
  local A = (data.sparse and sparse_matrix or dense_matrix)(rows, data.cols):select_rows(chosen)
  return uesa.loss[data.name] { A = A, y = y, weights = weighted and weights or nil,
    l2 = data.l2, delta = data.delta, intercept = data.intercept }, A
end

-- Any intercepts give a value that is not below f(x), so it does no harm that uesa finds these.
local function intercepts_without_offsets(data, x)
  local b = uesa.catalyst { f = make_loss(data, {}), x0 = x, method = "gd+", max_iterations = 0 }
    .intercept
  return type(b) == "number" and { b } or b
end

-- Returns the loss, its matrix, and its value as a function of x and a list of intercepts. Offsets
-- round the intercepts that a solve reports, so a fourth result then finds those for an x.
return function(data)
  local f, A = make_loss(data, data)
  return f, A, function(x, intercepts) return value(data, x, intercepts) end,
    (data.offsets or data.target_offset)
    and function(x) return intercepts_without_offsets(data, x) end
end
