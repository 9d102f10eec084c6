-- What a model makes of rows: their scores, and how near those come to the rows' own labels.
local coefficients = require "uesa.models.coefficients"
local core = require "uesa.core"
local data = require "uesa.models.data"
local losses = require "uesa.models.losses"

---Rows as a model is measured on them. All have weight.
---@class uesa.Sample
---@field A uesa.Matrix
---@field y uesa.Vector the targets, or each label's place in the model's classes; 0 if it has none
---@field weights uesa.Vector
---@field total number of the weights
---@field zeros uesa.Vector one for each row

local measures = {}

---Returns A·coefficients + intercept − y: a vector for each class under softmax, and otherwise one.
---@param model uesa.Model
---@param A uesa.Matrix
---@param y? uesa.Vector
---@return uesa.Vector[]
local function margins(model, A, y)
  local found, blocks, intercepts = {}, coefficients.blocks(model)
  if A.cols ~= #blocks[1] then
    core.fail(("A has %d columns but the model has %d; give uesa.read the option like, or cols")
      :format(A.cols, #blocks[1]))
  end
  for k, block in ipairs(blocks) do found[k] = core.margins(A, block, intercepts[k], y) end
  return found
end

---Returns a function that gives the scores of row i, one for each class, in a table that it reuses.
---Of two classes, the first scores 0.
---@param model uesa.Model
---@param A uesa.Matrix
---@return fun(i: integer): number[]
function measures.scorer(model, A)
  local columns = margins(model, A)
  local z, skipped = { 0 }, model.classes and #model.classes - #columns or 0
  for k, column in ipairs(columns) do columns[k] = column:totable() end
  return function(i)
    for k = 1, #columns do z[skipped + k] = columns[k][i] end
    return z
  end
end

---@param z number[]
---@return integer
function measures.highest(z)
  local best = 1
  for k = 2, #z do
    if z[k] > z[best] then best = k end
  end
  return best
end

---@param rows uesa.Rows
---@return uesa.Rows
local function with_weight(rows)
  local weights, kept = data.relative_weights(rows), {}
  for i = 1, rows.weights and #weights or 0 do
    if weights[i] / #weights > 0 then kept[#kept + 1] = i end -- a share that underflows is none
  end
  local all = { A = rows.A, y = rows.y, weights = weights, classes = rows.classes }
  return (not rows.weights or #kept == #weights) and all or data.select(all, kept)
end

---Returns the rows as a sample for this model, and for any other with the same classes.
---@param model uesa.Model
---@param rows uesa.Rows
---@return uesa.Sample
function measures.sample(model, rows)
  rows = with_weight(rows)
  local y = rows.y
  if model.classes then
    local names, place = rows.classes or model.names, {}
    for k, label in ipairs(model.classes) do place[label] = k end
    y = {}
    for i = 1, #rows.y do
      local label = rows.y[i]
      y[i] = place[names and names[label] or label] or 0
    end
  end
  local weights, zeros = core.vector(rows.weights), core.vector(#y)
  local total = weights:dot(zeros:copy():fill(1))
  return { A = rows.A, y = core.vector(y), weights = weights, total = total, zeros = zeros }
end

---@param sample uesa.Sample
---@param values uesa.Array one for each row
---@return number
local function mean(sample, values)
  return sample.weights:dot(values) / sample.total
end

---@param model uesa.Model
---@param sample uesa.Sample
---@return number
function measures.accuracy(model, sample)
  local scores, places, hits = measures.scorer(model, sample.A), sample.y:totable(), {}
  for i, place in ipairs(places) do hits[i] = measures.highest(scores(i)) == place and 1 or 0 end
  return mean(sample, hits)
end

---@param model uesa.Model
---@param sample uesa.Sample
---@return number
local function r_squared(model, sample)
  local missed = core.spread(margins(model, sample.A, sample.y)[1], sample.weights, false)
  local deviation = core.spread(sample.y, sample.weights, true)
  return missed == 0 and 1 or deviation == 0 and 0 or 1 - (missed / deviation) ^ 2
end

---The loss of real targets is taken of the residuals, which keep the digits that far targets lack.
---@param model uesa.Model
---@param sample uesa.Sample
---@return number
function measures.mean_loss(model, sample)
  local loss, A, y = losses.named(model.loss), sample.A, sample.y
  local is_real = not (loss.classifies or loss.counts)
  local z = margins(model, A, is_real and y or nil)
  return mean(sample, loss.values(z, is_real and sample.zeros or y, model[loss.parameter]))
end

---Returns the share of the deviance that a model of counts explains, beside their mean.
---@param model uesa.Model
---@param sample uesa.Sample
---@return number
local function deviance_explained(model, sample)
  local missed, y = measures.mean_loss(model, sample), sample.y
  if missed == 0 then return 1 end
  if core.spread(y, sample.weights, true) == 0 then return 0 end
  local z = core.vector(#y):fill(math.log(mean(sample, y)))
  return 1 - missed / mean(sample, losses.named(model.loss).values({ z }, y))
end

---@param model uesa.Model
---@param sample uesa.Sample
---@return number
function measures.score(model, sample)
  if model.classes then return measures.accuracy(model, sample) end
  return (losses.named(model.loss).counts and deviance_explained or r_squared)(model, sample)
end

return measures
