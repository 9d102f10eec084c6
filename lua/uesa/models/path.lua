-- Fitting models: a warm-started path of them, of which one fit is the shortest.
local argument = require "uesa.argument"
local core = require "uesa.core"
local data = require "uesa.models.data"
local losses = require "uesa.models.losses"
local new_model = require "uesa.models.model"
local penalties = require "uesa.models.penalties"
local standardize = require "uesa.models.standardize"

---@class uesa.ModelOptions: uesa.Data
---@field loss uesa.LossName
---@field delta? number For huber.
---@field intercept? boolean Default: true.
---@field standardize? boolean Penalize the coefficients of standardized columns. Default: false.
---@field method? string This and the rest are uesa.minimize's, and apply to each solve.
---@field tol? number
---@field rtol? number
---@field max_iterations? number
---@field max_time? number
---@field threads? integer
---@field history? boolean
---@field progress? boolean|fun(record: uesa.Record): boolean?

---@class uesa.FitOptions: uesa.ModelOptions
---@field l1? number Default: 0.
---@field l2? number Default: 0, which only least squares on independent columns allows.

---@class uesa.PathOptions: uesa.ModelOptions, uesa.PenaltyOptions

---@class uesa.Path
---@field [integer] uesa.Model
---@field certified boolean Whether every model's solve is.

local SOLVER_FIELDS =
  { "method", "tol", "rtol", "max_iterations", "max_time", "threads", "history", "progress" }

local path = { MODEL_FIELDS = { "loss", "intercept", "standardize", table.unpack(SOLVER_FIELDS) } }
for _, name in ipairs(losses.PARAMETERS) do table.insert(path.MODEL_FIELDS, name) end

---Returns the loss, and the columns' factors if they are standardized.
---@param options uesa.ModelOptions
---@param rows uesa.Data
---@return uesa.Loss
---@return number[]?
local function make_loss(options, rows)
  if not losses.named(options.loss).classifies and rows.classes then
    core.fail(("y has text labels, but %s fits numbers; use logistic or softmax")
      :format(options.loss))
  end
  local A, factors = rows.A, nil
  if argument.boolean(options.standardize, "standardize", false) then
    A, factors = standardize(A, rows.weights)
  end
  local f = core.loss[options.loss](argument.forward(options, losses.PARAMETERS, {
    A = A, y = rows.y, weights = rows.weights,
    intercept = argument.boolean(options.intercept, "intercept", true),
  }))
  return f, factors
end

---Returns the matrix that takes x to one class's coefficients, in the units of the user's columns.
---@param n integer x's length
---@param cols integer
---@param class integer
---@param factors? number[]
---@return uesa.Matrix
local function extractor(n, cols, class, factors)
  local i, j = {}, {}
  for column = 1, cols do i[column], j[column] = column, (class - 1) * cols + column end
  local v = factors or core.vector(cols):fill(1)
  return core.sparse { rows = cols, cols = n, i = i, j = j, v = v }
end

---Returns a function that gives a result's coefficients and intercept, as a model has them.
---@param n integer x's length
---@param cols integer
---@param factors? number[]
---@return fun(result: uesa.Result): uesa.Vector|uesa.Vector[], number|number[]
local function unpacker(n, cols, factors)
  if n == cols then
    local unscale = factors and extractor(n, cols, 1, factors)
    return function(result)
      return unscale and unscale:mul(result.x) or result.x, result.intercept or 0
    end
  end
  local extractors = {}
  for class = 1, n // cols do extractors[class] = extractor(n, cols, class, factors) end
  return function(result)
    local blocks, intercepts = {}, {}
    for class, extract in ipairs(extractors) do
      blocks[class] = extract:mul(result.x)
      intercepts[class] = result.intercept and result.intercept[class] or 0
    end
    return blocks, intercepts
  end
end

---@param f uesa.Loss
---@param names? string[]
---@return uesa.Label[]?
local function user_labels(f, names)
  local labels = f.classes
  if names and not names[labels[1]] then core.fail("y needs rows of two or more classes") end
  for k, label in ipairs(names and labels or {}) do labels[k] = names[label] or label end
  return labels
end

---Returns the solver, and its h if any point needs one.
---@param options uesa.ModelOptions
---@param f uesa.Loss
---@param l1 number[]
---@param l2 number[]
---@return uesa.Solver
---@return uesa.Prox?
local function make_solver(options, f, l1, l2)
  local h
  for k = 1, #l1 do
    if l2[k] == 0 and f.mu == 0 then
      core.fail("l2 is 0, and this loss is not strongly convex without it. Give an l2 above 0, " ..
        "such as 1e-4; for a pure lasso, or no penalty at all, use uesa.catalyst")
    end
    h = h or l1[k] > 0 and core.prox.l1(l1[k]) or nil
  end
  f.set { l2 = l2[1] }
  return core.solver(argument.forward(options, SOLVER_FIELDS, { f = f, h = h })), h
end

---Fits `rows` at each of the penalties, with one loss, one prox and one solver.
---@param options uesa.ModelOptions
---@param rows uesa.Data checked
---@param strengths uesa.PenaltyOptions
---@return uesa.Path
function path.trace(options, rows, strengths)
  local f, factors = make_loss(options, rows)
  local l1, l2 = penalties.choose(strengths, f, rows.A)
  local solver, h = make_solver(options, f, l1, l2)
  local unpack, classes = unpacker(f.n, rows.A.cols, factors), user_labels(f, rows.classes)
  local models = { certified = true }
  ---@param k integer
  local function fit_point(k)
    f.set { l2 = l2[k] }
    if h then h.set { lambda = l1[k] } end
    solver:restart()
    solver:run()
    local result = solver:result()
    local coefficients, intercept = unpack(result)
    models[k] = new_model(argument.forward(options, losses.PARAMETERS, {
      loss = options.loss, l1 = l1[k], l2 = l2[k], result = result,
      coefficients = coefficients, intercept = intercept, classes = classes, names = rows.classes,
    }))
    models.certified = models.certified and result.certified
  end
  core.keep_threads(solver, function()
    for k = 1, #l1 do fit_point(k) end
  end)
  return models
end

---@param options uesa.PathOptions
---@return uesa.Path
function path.path(options)
  argument.fields(options, "uesa.path", data.FIELDS, penalties.FIELDS, path.MODEL_FIELDS)
  return path.trace(options, data.check(options), options)
end

---@param options uesa.FitOptions
---@return uesa.Model
function path.fit(options)
  argument.fields(options, "uesa.fit", data.FIELDS, { "l1", "l2" }, path.MODEL_FIELDS)
  local l1 = argument.optional(options.l1, "l1", "nonnegative") or 0
  local l2 = argument.optional(options.l2, "l2", "nonnegative") or 0
  return path.trace(options, data.check(options), { l1 = l1, l2 = l2 })[1]
end

return path
