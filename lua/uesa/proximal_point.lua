-- Accelerated proximal-point steps (Güler 1992; Lin, Mairal and Harchaoui 2015), with restarts.
--
-- A step minimizes F + (pull/2)·|x − y|², which is strongly convex, until the certified gap is
-- small beside the step itself. A weaker pull makes steps longer and dearer, so the pull falls
-- while they are cheap and rises when one is not finished.
local argument = require "uesa.argument"
local core = require "uesa.core"
local problem = require "uesa.problem"

local ACCURACY = 0.1 -- the gap at which a step ends, as a share of (pull/2)·|x − y|²
local CHEAP, DEAR = 30, 2000 -- in inner iterations
local WEAKEN, STRENGTHEN = 0.1, 4
local ROUNDING = 16 * 0x1p-52

local INNER_FIELDS =
  { "h", "x0", "method", "L0", "increase", "decrease", "threads", "bisections", "memory" }

---@class uesa.Appraisal
---@field x uesa.Vector
---@field value number
---@field lower number From the tangent at x.
---@field stationarity number
---@field intercept? number|number[]|uesa.Vector

---@class uesa.ProximalPoint
---@field f uesa.Loss The problem's f, with the pull.
---@field solver uesa.Solver
---@field floor number
---@field curvature number A rough one; it is the first pull, and the greatest under a fixed L.
---@field strongest number
---@field pull number
---@field steps_at_pull integer
---@field here uesa.Appraisal
---@field start uesa.Vector Of the next inner solve.
---@field behind uesa.Vector The last point whose value was clearly above here's.
---@field lower number The best of all tangents.
---@field v uesa.Vector Where the momentum leads.
---@field weight number The sum of the steps' weights since the last restart.
---@field evaluations integer
---@field failure? uesa.Result The inner result, if it contradicted the assumptions.
local ProximalPoint = {}
ProximalPoint.__index = ProximalPoint

---Evaluates F and its tangent at x, or at a feasible point near it. Returns nil after a failure.
---@param x uesa.Vector
---@return uesa.Appraisal?
function ProximalPoint:appraise(x)
  local solver, found = self.solver, nil
  for _ = 1, 2 do
    self.f.set { center = x, pull = self.curvature }
    solver:restart(x)
    local lower, stationarity = core.appraise(solver, self.floor)
    self.evaluations = self.evaluations + solver.evaluations
    if not lower then
      self.failure = solver.status ~= "running" and solver:result() or nil
      return nil
    end
    local moved = x:copy():axpy(-1, solver.x):norm() > 0 -- then the pull has tilted the tangent
    x = core.vector(solver.x)
    found = {
      x = x, value = solver.value, lower = moved and -math.huge or lower,
      stationarity = stationarity, intercept = solver.intercept and solver:result().intercept,
    }
    if not moved then break end
  end
  self.lower = math.max(self.lower, found.lower)
  return found
end

---Returns f's curvature along its gradient at x; for a flat f, a pull that moves x by its own size.
---@param x uesa.Vector
---@return number
function ProximalPoint:estimate_curvature(x)
  local tables, here, there = type(self.solver.x) == "table", core.vector(#x), core.vector(#x)
  local function evaluate(at, gradient)
    self.f.set { center = at }
    self.evaluations = self.evaluations + 1
    return self.f.gradient(tables and at:totable() or at, gradient)
  end
  evaluate(x, here)
  local slope, size = here:norm(), x:norm() > 0 and x:norm() or 1
  if slope < 1e-290 then return 1 end
  local distance = 1e-4 * size
  while distance > 1e-16 * size do
    local value = evaluate(x:copy():axpy(-distance / slope, here), there)
    local change = there:axpy(-1, here):norm()
    if value < math.huge and change < math.huge then
      return change > 1e3 * ROUNDING * slope and change / distance or slope / size
    end
    distance = distance / 100
  end
  return slope / size
end

---Minimizes F + (pull/2)·|x − y|² from self.start. Returns false if that was cut short.
---@param y uesa.Vector
---@param deadline number
---@return boolean
function ProximalPoint:solve_around(y, deadline)
  local solver, offset = self.solver, core.vector(#y)
  self.f.set { center = y, pull = self.pull }
  solver:restart(self.start)
  local finished = false
  while not finished and solver.iterations < DEAR and core.clock() < deadline do
    finished = not solver:step()
      or solver.gap <= ACCURACY * self.pull / 2 * offset:set(solver.x):axpy(-1, y):norm() ^ 2
  end
  self.evaluations = self.evaluations + solver.evaluations
  local status = solver.status
  if status ~= "running" and status ~= "certified" and status ~= "stalled" then
    self.failure = solver:result()
  end
  return finished
end

---@param finished boolean
---@param cost integer
function ProximalPoint:adapt(finished, cost)
  self.steps_at_pull = self.steps_at_pull + 1
  if not finished then
    self.pull, self.steps_at_pull = math.min(self.strongest, self.pull * STRENGTHEN), 0
  elseif cost <= CHEAP * self.steps_at_pull then
    self.pull, self.steps_at_pull = math.max(1e-300, self.pull * WEAKEN), 0
  end
end

---Takes one step, unless it ends in self.failure.
---@param deadline number on core.clock
function ProximalPoint:advance(deadline)
  local here, pull = self.here, self.pull
  local lead = 0.5 + math.sqrt(0.25 + pull * self.weight) -- this step's weight, times the pull
  local y = here.x:copy():axpy(1 / lead, self.v:copy():axpy(-1, here.x))
  local finished = self:solve_around(y, deadline)
  if self.failure then return end
  self:adapt(finished, self.solver.iterations)
  local found = self:appraise(core.vector(self.solver.x))
  local rise = found and found.value - here.value or math.huge
  -- Where rounding hides the change in value, the flatter point is the better one.
  local tied = math.abs(rise) <= ROUNDING * math.abs(here.value)
  local better = tied and found.stationarity < here.stationarity or not tied and rise < 0
  if better then self.here, self.behind = found, tied and self.behind or here.x end
  -- A solver does not leave a point whose value happened to round low, so approach it anew.
  self.start = tied and not better and self.behind or self.here.x
  local step = self.here.x:copy():axpy(-1, y)
  if better and finished and step:dot(found.x:copy():axpy(-1, here.x)) > 0 then
    self.v:axpy(lead, step)
    self.weight = self.weight + lead / pull
  else
    self.v, self.weight = self.here.x:copy(), 0
  end
end

---@param method any
---@return boolean
local function takes_fixed_steps(method)
  return type(method) == "string" and not method:find("+$") and not method:find("^[Aa][Uu]")
end

---Evaluates the start. That may already end in `failure`.
---@param given uesa.CatalystProblem
---@return uesa.ProximalPoint
return function(given)
  local f, nonnegative = problem.proximal(given.f, given.x0)
  local L = takes_fixed_steps(given.method) and problem.constant(given, "L") or nil
  if L then f.set { pull = L } end
  local inner = argument.forward(given, INNER_FIELDS, { f = f, tol = 0, L = L and 2 * L })
  local self = setmetatable({
    f = f, solver = core.solver(inner), floor = given.floor or nonnegative and 0 or -math.huge,
    curvature = L or 1, strongest = L or 1e300, steps_at_pull = 0, weight = 0, lower = -math.huge,
    evaluations = 0,
  }, ProximalPoint)
  local x0 = core.vector(self.solver.x)
  local start = self:appraise(x0)
  if start and not L then
    self.curvature = math.max(1e-300, math.min(1e300, self:estimate_curvature(start.x)))
    start = self:appraise(start.x)
  end
  self.here = start or { x = x0, value = math.huge, lower = -math.huge, stationarity = math.huge }
  self.failure = not start and self.solver:result() or nil
  self.pull, self.v = self.curvature, self.here.x:copy()
  self.start, self.behind = self.here.x, self.here.x
  return self
end
