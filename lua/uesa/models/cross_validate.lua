-- Choosing a point of a regularization path by k-fold cross-validation.
local argument = require "uesa.argument"
local core = require "uesa.core"
local data = require "uesa.models.data"
local holdout = require "uesa.models.holdout"
local losses = require "uesa.models.losses"
local path = require "uesa.models.path"
local penalties = require "uesa.models.penalties"

---@class uesa.ValidationOptions: uesa.PathOptions
---@field folds? integer Default: 5.
---@field seed? integer Default: 1.
---@field measure? "loss"|"error" The model's mean loss (default), or the share of wrong labels.

---@class uesa.Validation
---@field model uesa.Model `path[best]`.
---@field path uesa.Path Fitted to all rows.
---@field means number[] The measure on held-out rows, at each point.
---@field standard_errors number[] Of those means.
---@field best integer The point with the least mean.
---@field simplest integer The most penalized point within one standard error of the best.
---@field fold integer[] Each row's fold; 0 for a row without weight.
---@field certified boolean Whether every solve is, in every fold.

---@param options uesa.ValidationOptions
---@return fun(model: uesa.Model, rows: uesa.Data): number
local function choose_measure(options)
  if options.measure == nil or options.measure == "loss" then
    return function(model, rows) return model:mean_loss(rows) end
  end
  if options.measure ~= "error" or not losses.named(options.loss).classifies then
    argument.refuse("measure", '"loss" or, for classes, "error"', options.measure)
  end
  return function(model, rows) return 1 - model:score(rows) end
end

---A class's only row would be held out from a model that has never seen the class.
---@param rows uesa.Data
---@param order integer[] grouped by label
local function refuse_lone_rows(rows, order)
  for k, i in ipairs(order) do
    local label = rows.y[i]
    if rows.y[order[k - 1]] ~= label and rows.y[order[k + 1]] ~= label then
      core.fail(("row %d is the only one of class %s; cross-validation needs two or more of each")
        :format(i, rows.classes and rows.classes[label] or label))
    end
  end
end

---Returns each row's fold, and each fold's share of the weight.
---@param options uesa.ValidationOptions
---@param rows uesa.Data
---@return integer[]
---@return number[]
local function deal(options, rows)
  local order, fold, shares = holdout.order(rows, options.seed), {}, {}
  if #order < 2 then core.fail("cross-validation needs two or more rows with weight") end
  if losses.named(options.loss).classifies then refuse_lone_rows(rows, order) end
  local count = argument.count(options.folds, "folds", 2, #order, math.min(5, #order))
  for i = 1, #rows.y do fold[i] = 0 end
  for k, i in ipairs(order) do fold[i] = 1 + (k - 1) % count end
  for k = 1, count do
    shares[k] = data.mean(rows, function(i) return fold[i] == k and 1 or 0 end)
  end
  return fold, shares
end

---@param values number[] one for each fold
---@param shares number[]
---@return number mean
---@return number standard_error
local function summarize(values, shares)
  local mean, variance = 0, 0
  for k, value in ipairs(values) do mean = mean + shares[k] * value end
  for k, value in ipairs(values) do variance = variance + shares[k] * (value - mean) ^ 2 end
  return mean, math.sqrt(variance / (#values - 1))
end

---Returns the best point and the simplest.
---@param models uesa.Path
---@param means number[]
---@param standard_errors number[]
---@return integer
---@return integer
local function choose(models, means, standard_errors)
  local best = 1
  for p, mean in ipairs(means) do
    if mean < means[best] then best = p end
  end
  local simplest = best
  for p, model in ipairs(models) do
    local stronger = model.l1 + model.l2 > models[simplest].l1 + models[simplest].l2
    if stronger and means[p] <= means[best] + standard_errors[best] then simplest = p end
  end
  return best, simplest
end

---@param options uesa.ValidationOptions
---@return uesa.Validation
return function(options)
  argument.fields(options, "uesa.cross_validate", data.FIELDS, penalties.FIELDS, path.MODEL_FIELDS,
    { "folds", "seed", "measure" })
  local rows, measure = data.check(options), choose_measure(options)
  local fold, shares = deal(options, rows)
  local models = path.trace(options, rows, options)
  local certified, strengths, measured = models.certified, { l1 = {}, l2 = {} }, {}
  for p, model in ipairs(models) do
    strengths.l1[p], strengths.l2[p], measured[p] = model.l1, model.l2, {}
  end
  for k = 1, #shares do
    local train, test = holdout.divide(rows, function(i) return fold[i] == k end)
    local trained = path.trace(options, train, strengths)
    for p, model in ipairs(trained) do measured[p][k] = measure(model, test) end
    certified = certified and trained.certified
  end
  local means, standard_errors = {}, {}
  for p, values in ipairs(measured) do means[p], standard_errors[p] = summarize(values, shares) end
  local best, simplest = choose(models, means, standard_errors)
  return {
    model = models[best], path = models, means = means, standard_errors = standard_errors,
    best = best, simplest = simplest, fold = fold, certified = certified,
  }
end
