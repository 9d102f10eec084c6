-- Fitting models: a warm-started path of them, of which one fit is the shortest.
local argument = require "uesa.argument"
local compat = require "uesa.compat"
local core = require "uesa.core"
local data = require "uesa.models.data"
local fit_unpenalized = require "uesa.models.unpenalized"
local holder = require "uesa.models.holder"
local losses = require "uesa.models.losses"
local new_objective = require "uesa.models.objective"
local penalties = require "uesa.models.penalties"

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
---@field l2? number Default: 0.

---@class uesa.PathOptions: uesa.ModelOptions, uesa.PenaltyOptions

---@class uesa.Path
---@field [integer] uesa.Model
---@field certified boolean Whether every model's solve is.

local PATH_METATABLE = holder("a path", "path[#path]")

local SOLVER_FIELDS =
  { "method", "tol", "rtol", "max_iterations", "max_time", "threads", "history", "progress" }

local path = { MODEL_FIELDS = { "loss", "intercept", "standardize", compat.unpack(SOLVER_FIELDS) } }
for _, name in ipairs(losses.PARAMETERS) do table.insert(path.MODEL_FIELDS, name) end

-- Paths that run at once each take their own memory. On more data, one fit uses every thread.
local MOST_ENTRIES_ABREAST = 2 ^ 23

-- So many paths may share a Hessian, if they have no more than so many margins between them.
local MOST_SHARING, MOST_SHARED_MARGINS = 16, 2 ^ 23

---Returns the solver's fields. The default gap takes its descent from the null model, so that it is
---the same at every point of a path. A classifier's loss has no unit.
---@param options uesa.ModelOptions
---@param objective uesa.Objective
---@return table
function path.settings(options, objective)
  local settings = argument.forward(options, SOLVER_FIELDS, {})
  if settings.tol == nil and settings.rtol == nil then
    local descent = not objective.classes and objective:null_loss() or nil
    settings.tol, settings.rtol = core.default_tolerance(descent)
  end
  return settings
end

---@param point uesa.Penalty
---@return "ridge"|"lasso"|"none"
local function kind(point) return point.l2 > 0 and "ridge" or point.l1 > 0 and "lasso" or "none" end

---Cuts the points into runs of one kind, each of which one solver can follow.
---@param points uesa.Penalty[]
---@return uesa.Penalty[][]
local function runs(points)
  local found = {}
  for k, point in ipairs(points) do
    if k == 1 or kind(point) ~= kind(points[k - 1]) then found[#found + 1] = {} end
    table.insert(found[#found], point)
  end
  return found
end

---Returns a solver that is set to the run's first point, and its h if any point needs one.
---@param f uesa.Loss
---@param run uesa.Penalty[]
---@param settings table
---@param x0? uesa.Vector
---@return uesa.Solver
---@return uesa.Prox?
local function make_solver(f, run, settings, x0)
  local h
  for _, point in ipairs(run) do h = h or point.l1 > 0 and core.prox.l1(run[1].l1) or nil end
  f.set { l2 = run[1].l2 }
  local method = settings.method
  local needs_mu = type(method) == "string" and method:lower() ~= "auto"
  local problem = { f = f, h = h, x0 = x0, catalyst = needs_mu and kind(run[1]) == "lasso" }
  return core.solver(argument.forward(settings, SOLVER_FIELDS, problem)), h
end

---@param A uesa.Matrix
---@param settings table
---@return integer
local function team_size(A, settings)
  local threads = settings.threads and argument.count(settings.threads, "threads", 1, 2 ^ 31 - 1)
  return core.team_size(A.nnz, threads)
end

---@param objective uesa.Objective
---@return boolean
local function has_costly_hessian(objective) return #(objective.classes or {}) > 2 end

---Calls `action` with a function that runs some of the solvers, on threads that last meanwhile.
---@param solvers uesa.Solver[]
---@param size integer of the team
---@param action fun(run_all: fun(running: uesa.Solver[]))
local function with_threads(solvers, size, action)
  if #solvers == 1 then
    return core.keep_threads(solvers[1], function() action(function() solvers[1]:run() end) end)
  end
  core.with_team(math.min(size, #solvers), function(team)
    action(function(running)
      while #running > 0 do
        local has_more, left = { core.run_together(team, compat.unpack(running)) }, {}
        for k, solver in ipairs(running) do left[#left + 1] = has_more[k] and solver or nil end
        running = left
      end
    end)
  end)
end

---Appends to each path a model for each of the run's points, each started from the one before.
---Under softmax the first path is a point ahead, and lends the others its Hessian.
---@param paths uesa.Path[]
---@param objectives uesa.Objective[]
---@param run uesa.Penalty[]
---@param settings table
local function follow(paths, objectives, run, settings)
  local solvers, proxes, size = {}, {}, #paths > 1 and team_size(objectives[1].rows.A, settings)
  local lag = #paths > 1 and has_costly_hessian(objectives[1]) and 1 or 0
  if #paths > 1 then
    settings = argument.forward(settings, SOLVER_FIELDS, {})
    settings.threads = 1
  end
  for i, models in ipairs(paths) do
    local last = models[#models]
    local x0 = last and kind(last) ~= "none" and last.result.x or nil -- that one may be far out
    solvers[i], proxes[i] = make_solver(objectives[i].f, run, settings, x0)
    core.expect_solves(solvers[i], #run - 1)
  end
  with_threads(solvers, size, function(run_all)
    for round = 1, #run + lag do
      local running, points = {}, {}
      for i, solver in ipairs(solvers) do
        local k = i > 1 and round - lag or round
        points[i], running[#running + 1] = run[k], run[k] and solver
        if run[k] and k > 1 then
          objectives[i].f.set { l2 = run[k].l2 }
          if proxes[i] then proxes[i].set { lambda = run[k].l1 } end
          solver:restart()
          if k < round then core.borrow_hessian(solver, solvers[1]) end
        end
      end
      run_all(running)
      for i, objective in ipairs(objectives) do
        if points[i] then
          table.insert(paths[i], objective:model(solvers[i]:result(), points[i], objective.factors))
        end
      end
    end
  end)
end

---Returns how many paths on data like this objective's should be traced at once.
---@param objective uesa.Objective
---@param settings table
---@return integer
function path.abreast(objective, settings)
  local A = objective.rows.A
  if settings.progress or settings.history or A.nnz > MOST_ENTRIES_ABREAST then return 1 end
  if not has_costly_hessian(objective) then return team_size(A, settings) end
  local margins = math.max(A.rows, A.cols) * #objective.classes + A.nnz / 8
  return math.max(2, math.min(MOST_SHARING, math.floor(MOST_SHARED_MARGINS / margins)))
end

---Returns a path for each objective. There are at most as many as path.abreast allows.
---@param objectives uesa.Objective[]
---@param points uesa.Penalty[]
---@param settings table
---@return uesa.Path[]
function path.trace(objectives, points, settings)
  local paths = {}
  for i = 1, #objectives do paths[i] = setmetatable({ certified = true }, PATH_METATABLE) end
  for _, run in ipairs(runs(points)) do
    if kind(run[1]) ~= "none" then
      follow(paths, objectives, run, settings)
    else
      for i, objective in ipairs(objectives) do
        for _ = 1, #run do
          local problem = argument.forward(settings, SOLVER_FIELDS, {})
          table.insert(paths[i], fit_unpenalized(objective, problem))
        end
      end
    end
  end
  for _, models in ipairs(paths) do
    for _, model in ipairs(models) do
      models.certified = models.certified and model.result.certified
    end
  end
  return paths
end

---@param options uesa.PathOptions
---@return uesa.Path
function path.path(options)
  argument.fields(options, "uesa.path", data.FIELDS, penalties.FIELDS, path.MODEL_FIELDS)
  local objective = new_objective(options, data.check(options))
  local points = penalties.choose(options, objective)
  return path.trace({ objective }, points, path.settings(options, objective))[1]
end

-- What people bring from other libraries and from uesa.minimize, and what to write for it.
local PENALTY_ADVICE = "its penalties are l1 and l2, and docs/models.md has the conversions"
local PROBLEM_ADVICE = "give that to uesa.minimize, with an f from uesa.loss"
local HABITS = {
  { "lambda", PENALTY_ADVICE }, { "alpha", PENALTY_ADVICE }, { "C", PENALTY_ADVICE },
  { "l1_ratio", "give l1 and l2 themselves, or use uesa.path" },
  { "h", PROBLEM_ADVICE }, { "constraints", PROBLEM_ADVICE },
}

---Raises for the likely mistakes that a list of the fields would not explain.
---@param options table
local function check_habits(options)
  for _, habit in ipairs(HABITS) do
    if options[habit[1]] ~= nil then
      core.fail(("uesa.fit has no field '%s'; %s"):format(habit[1], habit[2]))
    end
  end
  if type(options.l1) == "table" or type(options.l2) == "table" then
    core.fail("uesa.fit takes one number for l1 and one for l2; for lists, use uesa.path")
  end
end

---@param options uesa.FitOptions
---@return uesa.Model
function path.fit(options)
  if type(options) == "table" and options.A then check_habits(options) end
  argument.fields(options, "uesa.fit", data.FIELDS, { "l1", "l2" }, path.MODEL_FIELDS)
  local l1 = argument.optional(options.l1, "l1", "nonnegative") or 0
  local l2 = argument.optional(options.l2, "l2", "nonnegative") or 0
  local objective = new_objective(options, data.check(options))
  local settings = path.settings(options, objective)
  return path.trace({ objective }, { { l1 = l1, l2 = l2 } }, settings)[1][1]
end

return path
