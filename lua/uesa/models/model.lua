-- A fitted linear model: its predictions, in the user's own labels, and how good they are.
local argument = require "uesa.argument"
local core = require "uesa.core"
local data = require "uesa.models.data"
local losses = require "uesa.models.losses"
local measures = require "uesa.models.measures"

local highest, scorer = measures.highest, measures.scorer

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

---@param self uesa.Model
---@param options uesa.Data
---@param taker string
---@return uesa.Sample
local function check_sample(self, options, taker)
  check_self(self)
  argument.fields(options, taker, data.FIELDS)
  local rows = data.check(options)
  data.check_names(rows)
  if rows.classes and not self.names then
    core.fail("y has text labels, but the model was fitted to numbers")
  end
  return measures.sample(self, rows)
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
  local sample = check_sample(self, options, "model:score")
  return (self.classes and measures.accuracy or measures.r_squared)(self, sample)
end

---Returns the mean of the model's own loss, without the penalties.
---@param options uesa.Data
---@return number
function Model:mean_loss(options)
  return measures.mean_loss(self, check_sample(self, options, "model:mean_loss"))
end

---@param self uesa.Model
---@return string
function metatable.__tostring(self)
  return ("%s model, l1 = %.3g, l2 = %.3g; "):format(self.loss, self.l1, self.l2)
    .. tostring(self.result)
end

---@param fields table all of a model's fields
---@return uesa.Model
return function(fields) return setmetatable(fields, metatable) end
