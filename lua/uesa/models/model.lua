-- A fitted linear model: its predictions, in the user's own labels, and how good they are.
local argument = require "uesa.argument"
local core = require "uesa.core"
local data = require "uesa.models.data"
local losses = require "uesa.models.losses"

---@class uesa.Model
---@field loss string
---@field l1 number
---@field l2 number
---@field delta? number
---@field coefficients uesa.Vector|uesa.Vector[] in A's units; softmax has a vector for each class
---@field intercept number|number[] 0 if none was fitted; softmax has one for each class
---@field classes? uesa.Label[] a classifier's labels
---@field names? string[] the `classes` that came with its data
---@field result uesa.Result the solve, with its certificate
local Model = {}

local metatable = { __index = Model, __name = "uesa.model" }

---@param self any
local function check_self(self)
  if getmetatable(self) ~= metatable then core.fail("call a model's methods with a colon") end
end

---Returns A·coefficients + intercept: a vector for each class under softmax, and otherwise one.
---@param self uesa.Model
---@param A uesa.Matrix
---@return uesa.Vector[]
local function margins(self, A)
  local blocks, intercepts = self.coefficients, self.intercept
  if type(intercepts) == "number" then blocks, intercepts = { blocks }, { intercepts } end
  if A.cols ~= #blocks[1] then
    core.fail(("A has %d columns but the model has %d; uesa.read's option cols pads a LIBSVM file")
      :format(A.cols, #blocks[1]))
  end
  local found, ones = {}, core.vector(A.rows):fill(1)
  for k, block in ipairs(blocks) do found[k] = A:mul(block):axpy(intercepts[k], ones) end
  return found
end

---Returns a function that gives the scores of row i, one for each class, in a table that it reuses.
---Of two classes, the first scores 0.
---@param self uesa.Model
---@param A uesa.Matrix
---@return fun(i: integer): number[]
local function scorer(self, A)
  local columns = margins(self, A)
  local z, skipped = { 0 }, self.classes and #self.classes - #columns or 0
  for k, column in ipairs(columns) do columns[k] = column:totable() end
  return function(i)
    for k = 1, #columns do z[skipped + k] = columns[k][i] end
    return z
  end
end

---Returns the data with each label replaced by its place in self.classes, or by 0 if it has none.
---@param self uesa.Model
---@param options uesa.Data
---@param taker string
---@return uesa.Data
local function in_model_terms(self, options, taker)
  check_self(self)
  argument.fields(options, taker, data.FIELDS)
  local rows = data.check(options)
  if rows.classes and not self.names then
    core.fail("y has text labels, but the model was fitted to numbers")
  end
  if not self.classes then return rows end
  local names, place, y = rows.classes or self.names, {}, {}
  for k, label in ipairs(self.classes) do place[label] = k end
  for i, label in ipairs(rows.y) do y[i] = place[names and names[label] or label] or 0 end
  return { A = rows.A, y = y, weights = rows.weights }
end

---@param z number[]
---@return integer
local function highest(z)
  local best = 1
  for k = 2, #z do
    if z[k] > z[best] then best = k end
  end
  return best
end

---Returns log Σ exp(z[k]), without overflow.
---@param z number[]
---@return number
local function log_sum_exp(z)
  local top, sum = z[highest(z)], 0
  for k = 1, #z do sum = sum + math.exp(z[k] - top) end
  return top + math.log(sum)
end

---Returns the label, or for a regression the number, that the model gives each row.
---@param A uesa.Matrix|number[][]
---@return uesa.Label[]
function Model:predict(A)
  check_self(self)
  A = argument.matrix(A, "A")
  local scores, classes, predictions = scorer(self, A), self.classes, {}
  for i = 1, A.rows do
    predictions[i] = classes and classes[highest(scores(i))] or scores(i)[1]
  end
  return predictions
end

---Returns for each row a table from label to probability.
---@param A uesa.Matrix|number[][]
---@return table<uesa.Label, number>[]
function Model:probabilities(A)
  check_self(self)
  if not losses.named(self.loss).has_probabilities then
    core.fail(("a %s model has no probabilities; logistic and softmax do"):format(self.loss))
  end
  A = argument.matrix(A, "A")
  local scores, rows = scorer(self, A), {}
  for i = 1, A.rows do
    local z, row = scores(i), {}
    local total = log_sum_exp(z)
    for k, label in ipairs(self.classes) do row[label] = math.exp(z[k] - total) end
    rows[i] = row
  end
  return rows
end

---Returns a classifier's accuracy, or a regression's R².
---@param options uesa.Data
---@return number
function Model:score(options)
  local rows = in_model_terms(self, options, "model:score")
  local scores, y = scorer(self, rows.A), rows.y
  if self.classes then
    return data.mean(rows, function(i) return highest(scores(i)) == y[i] and 1 or 0 end)
  end
  local mean = y[1] + data.mean(rows, function(i) return y[i] - y[1] end) -- exact for a constant y
  local missed = data.mean(rows, function(i) return (scores(i)[1] - y[i]) ^ 2 end)
  local variance = data.mean(rows, function(i) return (y[i] - mean) ^ 2 end)
  return missed == 0 and 1 or variance == 0 and 0 or 1 - missed / variance
end

---Returns the mean of the model's own loss, without the penalties.
---@param options uesa.Data
---@return number
function Model:mean_loss(options)
  local rows = in_model_terms(self, options, "model:mean_loss")
  local loss = losses.named(self.loss)
  local values = loss.values(margins(self, rows.A), rows.y, self[loss.parameter]):totable()
  return data.mean(rows, function(i) return values[i] end)
end

---@param self uesa.Model
---@return string
function metatable.__tostring(self)
  return ("%s model, l1 = %.3g, l2 = %.3g; %s"):format(self.loss, self.l1, self.l2, self.result)
end

---@param fields table all of a model's fields
---@return uesa.Model
return function(fields) return setmetatable(fields, metatable) end
