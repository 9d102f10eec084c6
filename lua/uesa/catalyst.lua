-- uesa.catalyst: minimizes a convex f + h that need not be strongly convex. This file decides when
-- to stop and what to report; proximal_point.lua takes the steps.
local argument = require "uesa.argument"
local core = require "uesa.core"
local problem = require "uesa.problem"
local start_steps = require "uesa.proximal_point"

---@class uesa.CatalystProblem: uesa.Problem
---@field floor? number A number that f is never below. Data losses have 0.
---@field stationarity? number Without a lower bound, stop at this stationarity.

---@class uesa.CatalystResult: uesa.Result
---@field stationarity number The length of the gradient, or with an h of the gradient mapping.

---@class uesa.CatalystRun
---@field given uesa.CatalystProblem
---@field steps uesa.ProximalPoint
---@field started number
---@field iterations integer
---@field values number[] After each iteration, from 0.
---@field marks { gap: number, stationarity: number, pull: number } At the last progress in each.
---@field idle integer Changes of the pull since then.

local huge = math.huge

local MOST_IDLE = 12
local SETTLING = 5 -- iterations over which the value must have stopped falling
local FAR = 1e100

local MESSAGES = {
  certified = "The value is proven to be within {gap} of the optimum; x is ready to use.",
  max_iterations = "The budget ran out with {standing}. Raise max_iterations, or go on from x.",
  max_time = "The budget ran out with {standing}. Raise max_time, or go on from x.",
  stopped = "The progress function stopped the solve, with {standing}. To go on, start from x.",
  stalled = "The steps no longer shrink the gap of {gap}; lower and gap still hold. Ask for a " ..
    "larger tol. If your data's columns differ much in scale, standardize them.",
  uncertified = "The stationarity reached {stationarity}, but nothing proves a lower bound. " ..
    "That takes a built-in h that is a bounded set, or a norm when f has a floor. If the " ..
    "stationarity is not small, F may have no minimum.",
  unbounded = "F kept falling as x grew, so it seems to have no minimum. Add a penalty or a " ..
    "constraint.",
  wrong_mu = "The evaluations show that f is not convex, or that its gradient is wrong, so " ..
    "there is no lower bound. Test it with uesa.check.",
  wrong_L = "The evaluations need a larger L. Raise it, or use an adaptive method.",
  wrong_floor = "f fell below the floor, so there is no lower bound. Lower floor, or leave it out.",
}

---@param given uesa.CatalystProblem
local function check_options(given)
  argument.fields(given, "uesa.catalyst", problem.FIELDS)
  for _, name in ipairs { "mu", "tol", "rtol", "stationarity" } do
    argument.optional(given[name], name, "nonnegative")
  end
  argument.optional(given.L, "L", "positive")
  argument.optional(given.floor, "floor", "finite")
  argument.optional(given.max_time, "max_time", "budget")
  local iterations = argument.optional(given.max_iterations, "max_iterations", "budget") or 0
  if iterations ~= math.floor(iterations) then
    argument.refuse("max_iterations", "a whole number", iterations)
  end
  argument.boolean(given.history, "history", false)
  local kind = type(given.progress)
  if kind ~= "nil" and kind ~= "boolean" and kind ~= "function" then
    argument.refuse("progress", "true, false or a function", given.progress)
  end
end

---@param run uesa.CatalystRun
---@return number
local function tolerance(run)
  local given, size = run.given, math.abs(run.steps.here.value)
  if not given.tol and not given.rtol then return 1e-8 * math.max(1, size) end
  return math.max(given.tol or 0, (given.rtol or 0) * size)
end

---@param run uesa.CatalystRun
---@return uesa.Record
local function record(run)
  local steps = run.steps
  local value = steps.here.value
  local lower = math.min(steps.lower, value)
  return {
    iteration = run.iterations, value = value, lower = lower, gap = value - lower, L = steps.pull,
    stationarity = steps.here.stationarity, evaluations = steps.evaluations,
    time = core.clock() - run.started,
  }
end

---Returns why the bound cannot be trusted, if the latest point shows that.
---@param run uesa.CatalystRun
---@return string?
local function contradiction(run)
  local steps, floor = run.steps, run.given.floor
  local here = steps.here
  local noise = 1e-12 * (math.abs(run.values[0]) + math.abs(here.value))
  if floor then
    steps.f.set { center = here.x }
    steps.evaluations = steps.evaluations + 1
    local x = type(run.given.x0) == "table" and here.x:totable() or here.x
    if steps.f.value(x) < floor - noise then return "wrong_floor" end
  end
  return steps.lower > here.value + noise and "wrong_mu" or nil
end

---Counts the changes of pull that brought no progress. A falling value counts as progress only
---while the pull can weaken, as it falls forever where there is no minimum.
---@param run uesa.CatalystRun
---@param now uesa.Record
local function note_progress(run, now)
  local marks, before = run.marks, run.values[run.iterations - 1] or huge
  local falling = before - now.value > 1e-14 * math.abs(now.value)
  local progressed = false
  for name, measure in pairs {
    gap = now.gap, stationarity = now.stationarity, pull = falling and now.L or huge,
  } do
    if measure < 0.9 * marks[name] then marks[name], progressed = measure, true end
  end
  run.idle = progressed and 0 or run.idle + (run.steps.steps_at_pull == 0 and 1 or 0)
end

---Without a bound, x passes for a minimum once the value has stopped falling and the gap would meet
---the tolerance if the optimum were no further from x than 0 is.
---@param run uesa.CatalystRun
---@param now uesa.Record
---@return boolean
local function has_settled(run, now)
  if run.given.stationarity then return now.stationarity <= run.given.stationarity end
  local fall = (run.values[run.iterations - SETTLING] or huge) - now.value
  return math.max(fall, now.stationarity * run.steps.here.x:norm()) <= tolerance(run)
end

---Returns the key of MESSAGES that ends the run, if any does.
---@param run uesa.CatalystRun
---@param now uesa.Record
---@return string?
local function verdict(run, now)
  local given, has_bound = run.given, now.gap < huge
  if now.gap <= tolerance(run) then return "certified" end
  if not has_bound and has_settled(run, now) then return "uncertified" end
  if not has_bound and run.steps.here.x:norm() > FAR then return "unbounded" end
  if run.idle >= MOST_IDLE then return has_bound and "stalled" or "uncertified" end
  if run.iterations >= (given.max_iterations or huge) then return "max_iterations" end
  if now.time >= (given.max_time or huge) then return "max_time" end
end

---Takes steps until something ends the run, and returns what.
---@param run uesa.CatalystRun
---@param report fun(): boolean tells of an iteration, and returns whether to go on
---@return string
local function iterate(run, report)
  local steps, deadline = run.steps, run.started + (run.given.max_time or huge)
  while not steps.failure do
    run.values[run.iterations] = steps.here.value
    local wrong = contradiction(run)
    if wrong then
      steps.lower = -huge
      return wrong
    end
    local now = record(run)
    note_progress(run, now)
    local ending, go_on = verdict(run, now), report()
    if ending or not go_on then return ending or "stopped" end
    steps:advance(deadline)
    run.iterations = run.iterations + 1
  end
  steps.lower = -huge
  return steps.failure.status
end

---@param run uesa.CatalystRun
---@param ending string
---@return uesa.CatalystResult
local function conclude(run, ending)
  local steps, result = run.steps, record(run)
  local words = {
    gap = ("%.3g"):format(result.gap), stationarity = ("%.3g"):format(result.stationarity),
  }
  words.standing = result.gap < huge and "a proven gap of " .. words.gap
    or "a stationarity of " .. words.stationarity .. " and no lower bound"
  result.message = (MESSAGES[ending] or steps.failure.message):gsub("{(%l+)}", words)
  result.status = ending == "unbounded" and "uncertified" or ending
  result.certified = ending == "certified"
  result.iterations, result.iteration, result.L = run.iterations, nil, nil
  result.x = type(run.given.x0) == "table" and steps.here.x:totable() or steps.here.x
  result.intercept = steps.here.intercept
  result.method = "catalyst, " .. steps.solver:result().method
  return core.as_result(result)
end

---@param given uesa.CatalystProblem
---@return uesa.CatalystResult
return function(given)
  check_options(given)
  given = argument.forward(given, problem.FIELDS, {}) -- a callback may change the user's table
  local run = {
    given = given, started = core.clock(), iterations = 0, values = {}, idle = 0,
    marks = { gap = huge, stationarity = huge, pull = huge },
  }
  run.steps = start_steps(given)
  local history, progress = given.history and {} or nil, given.progress
  local bar = progress == true and require("uesa.progress")()
  local ending = iterate(run, function()
    if history then history[#history + 1] = record(run) end
    if bar then bar(record(run), tolerance(run)) end
    return type(progress) ~= "function" or progress(record(run)) ~= false
  end)
  local result = conclude(run, ending)
  if bar then bar(record(run), tolerance(run), result.status) end
  result.history = history
  return result
end
