-- Choosing a point of a regularization path by k-fold cross-validation.
local argument = require "uesa.argument"
local core = require "uesa.core"
local data = require "uesa.models.data"
local holder = require "uesa.models.holder"
local holdout = require "uesa.models.holdout"
local losses = require "uesa.models.losses"
local measures = require "uesa.models.measures"
local new_objective = require "uesa.models.objective"
local path = require "uesa.models.path"
local penalties = require "uesa.models.penalties"

local VALIDATION = holder("the result of cross_validate", "result.model")

local AT_WEAKEST = "The best point is at the end of the grid, so a weaker penalty may do better: "
  .. "pass a smaller depth, or smaller penalties."
local AT_STRONGEST = "The best point is at the end of the grid, with the strongest penalty: "
  .. "the columns explain little, or a stronger one may do better."

---@param self uesa.Validation
---@return string
function VALIDATION.__tostring(self)
  return ("cross-validation: point %d of %d is best, with a held-out %s of %.4g ± %.2g\n%s%s")
    :format(self.best, #self.path, self.measure, self.means[self.best],
      self.standard_errors[self.best], self.message and self.message .. "\n" or "",
      tostring(self.model))
end

---@class uesa.ValidationOptions: uesa.PathOptions
---@field folds? integer Default: 5.
---@field seed? integer Default: 1.
---@field measure? "loss"|"error" The model's mean loss (default), or the share of wrong labels.

---@class uesa.Validation
---@field model uesa.Model `path[best]`.
---@field path uesa.Path Fitted to all rows.
---@field measure "loss"|"error"
---@field means number[] The measure on held-out rows, at each point.
---@field standard_errors number[] Of those means.
---@field best integer The point with the least mean.
---@field simplest integer The most penalized point within one standard error of the best.
---@field at_end boolean Whether the best point has the weakest penalty, or the strongest.
---@field message? string If so, which, and what to try.
---@field fold integer[] Each row's fold; 0 for a row without weight.
---@field certified boolean Whether every solve is, in every fold.

---@param options uesa.ValidationOptions
---@return fun(model: uesa.Model, sample: uesa.Sample): number
local function choose_measure(options)
  if options.measure == nil or options.measure == "loss" then return measures.mean_loss end
  if options.measure ~= "error" or not losses.named(options.loss).classifies then
    argument.refuse("measure", '"loss" or, for classes, "error"', options.measure)
  end
  return function(model, sample) return 1 - measures.accuracy(model, sample) end
end

---A class's only row would be held out from a model that has never seen the class.
---@param rows uesa.Rows
---@param order integer[] grouped by label
local function refuse_lone_rows(rows, order)
  local y = rows.y
  for k = 1, #order do
    local i, label = order[k], y[order[k]]
    if y[order[k - 1]] ~= label and y[order[k + 1]] ~= label then
      core.fail(("row %d is the only one of class %s; cross-validation needs two or more of each")
        :format(i, tostring(rows.classes and rows.classes[label] or label)))
    end
  end
end

---Returns each row's fold, and each fold's share of the weight.
---@param options uesa.ValidationOptions
---@param rows uesa.Rows
---@return integer[]
---@return number[]
local function deal(options, rows)
  local order, fold, shares = holdout.order(rows, options.seed), {}, {}
  if #order < 2 then core.fail("cross-validation needs two or more rows with weight") end
  if losses.named(options.loss).classifies then refuse_lone_rows(rows, order) end
  local count = argument.count(options.folds, "folds", 2, #order, math.min(5, #order))
  local weights, total = data.relative_weights(rows):totable(), 0
  for i = 1, #rows.y do fold[i] = 0 end
  for place = 1, #order do
    local i, k = order[place], 1 + (place - 1) % count
    fold[i], shares[k], total = k, (shares[k] or 0) + weights[i], total + weights[i]
  end
  for k = 1, count do shares[k] = shares[k] / total end
  return fold, shares
end

---Returns the objective without fold k's rows, and those rows.
---@param objective uesa.Objective
---@param rows uesa.Rows its own
---@param fold integer[]
---@param k integer
---@return uesa.Objective
---@return uesa.Rows?
local function hold_out(objective, rows, fold, k)
  if k == 0 then return objective end
  local train, test = holdout.divide(rows, fold, k)
  train = data.check(train)
  if objective.counts and objective.intercept and train.largest == 0 then
    core.fail("all counts above 0 fell into one fold; cross-validation needs more of them")
  end
  return new_objective(objective.options, train), test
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

---Returns the best point, the simplest, and a message if the best is at an end.
---@param models uesa.Path
---@param means number[]
---@param standard_errors number[]
---@param unit number y's, which l1 shares and l2 does not
---@return integer
---@return integer
---@return string?
local function choose(models, means, standard_errors, unit)
  ---@param p integer
  ---@return number
  local function strength(p) return models[p].l1 / unit + models[p].l2 end
  local best = 1
  for p, mean in ipairs(means) do
    if mean < means[best] then best = p end
  end
  local simplest, has_weaker, has_stronger = best, false, false
  for p, mean in ipairs(means) do
    local is_near = mean <= means[best] + standard_errors[best]
    if is_near and strength(p) > strength(simplest) then simplest = p end
    has_weaker = has_weaker or strength(p) < strength(best)
    has_stronger = has_stronger or strength(p) > strength(best)
  end
  if has_weaker == has_stronger then return best, simplest end
  return best, simplest, has_stronger and AT_WEAKEST or AT_STRONGEST
end

---@param options uesa.ValidationOptions
---@return uesa.Validation
return function(options)
  argument.fields(options, "uesa.cross_validate", data.FIELDS, penalties.FIELDS, path.MODEL_FIELDS,
    { "folds", "seed", "measure" })
  local rows, measure = data.check(options), choose_measure(options)
  data.check_names(rows)
  local listed = argument.forward(rows, data.FIELDS, {})
  listed.y, listed.weights = data.listed(rows.y), data.listed(rows.weights)
  local fold, shares = deal(options, listed)
  local objective = new_objective(options, rows)
  local points = penalties.choose(options, objective)
  local settings = path.settings(options, objective) -- one tolerance, however a fold's y varies
  local certified, measured, models = true, {}, nil
  for p = 1, #points do measured[p] = {} end
  local abreast = path.abreast(objective, settings)
  for first = 0, #shares, abreast do -- fold 0 holds nothing out
    local objectives, tests = {}, {}
    for i = 1, math.min(abreast, #shares + 1 - first) do
      objectives[i], tests[i] = hold_out(objective, listed, fold, first + i - 1)
    end
    for i, trained in ipairs(path.trace(objectives, points, settings)) do
      if tests[i] then
        local sample = measures.sample(trained[1], tests[i])
        for p, model in ipairs(trained) do measured[p][first + i - 1] = measure(model, sample) end
      end
      certified, models = certified and trained.certified, models or trained
    end
  end
  local means, standard_errors = {}, {}
  for p, values in ipairs(measured) do means[p], standard_errors[p] = summarize(values, shares) end
  local best, simplest, message = choose(models, means, standard_errors, objective:unit())
  return setmetatable({
    model = models[best], path = models, means = means, standard_errors = standard_errors,
    best = best, simplest = simplest, fold = fold, certified = certified,
    measure = options.measure or "loss", at_end = message ~= nil, message = message,
  }, VALIDATION)
end
