-- Our times on a quadratic program, from Lua.
local clock = require("uesa.core").clock
local uesa = require "uesa"

local ours = {}

-- The best batch counts. One is long enough to pay for its garbage. As in daqp.c.
local BATCHES, BATCH_SECONDS = 10, 1e-3

---@param time_once fun(): number returns the seconds of one solve
---@return number seconds
local function best_batch(time_once)
  local best = math.huge
  for _ = 1, BATCHES do
    local start, seconds, count = clock(), 0, 0
    repeat
      seconds, count = seconds + time_once(), count + 1
    until clock() - start >= BATCH_SECONDS
    best = math.min(best, seconds / count)
  end
  return best
end

---@param value number
---@param optimum number
local function check_value(value, optimum)
  assert(math.abs(value - optimum) <= 1e-5 * (1 + math.abs(optimum)), "the two optima differ")
end

---@param qp bench.Program
---@return table with matrices and vectors for its lists
local function packed(qp)
  local data = { Q = uesa.matrix(qp.Q), A = uesa.matrix(qp.A) }
  for _, field in ipairs { "c", "low", "high", "x_low", "x_high" } do
    data[field] = qp[field] and uesa.vector(qp[field])
  end
  return data
end

---@param data table
---@return uesa.Solver, uesa.Loss, uesa.Constraints
local function new_solver(data)
  local f = uesa.loss.quadratic { Q = data.Q, c = data.c }
  local h = data.x_low and uesa.prox.box(data.x_low, data.x_high)
  local limits = uesa.constraints { A = data.A, low = data.low, high = data.high }
  return uesa.solver { f = f, h = h, constraints = limits }, f, limits
end

---Times a solver that exists already, and is given Q anew.
---@param qp bench.Program
---@param optimum number
---@return number seconds
function ours.reused(qp, optimum)
  local data = packed(qp)
  local s, f = new_solver(data)
  local zeros, change = uesa.vector(#data.c), { Q = data.Q }
  local seconds = best_batch(function()
    local start = clock()
    f.set(change)
    s:restart(zeros)
    assert(s:run() == "certified")
    return clock() - start
  end)
  check_value(s.value, optimum)
  return seconds
end

---@param data table
---@return number seconds of uesa.minimize, with the making of f and h
local function time_minimize(data)
  local start = clock()
  local result = uesa.minimize {
    f = uesa.loss.quadratic { Q = data.Q, c = data.c },
    h = data.x_low and uesa.prox.box(data.x_low, data.x_high),
    constraints = { A = data.A, low = data.low, high = data.high },
  }
  assert(result.certified)
  return clock() - start
end

---@param qp bench.Program
---@return number seconds
function ours.once(qp) return time_minimize(packed(qp)) end

---@param qp bench.Program
---@return number seconds
function ours.new(qp)
  local data = packed(qp)
  return best_batch(function() return time_minimize(data) end)
end

---Returns the mean time of the frames after the first, each started from the one before.
---@param frames bench.Program[]
---@param optimum number of the last
---@return number seconds
function ours.warm(frames, optimum)
  local s, f, limits = new_solver(packed(frames[1]))
  local costs, rooms = {}, {}
  for k, qp in ipairs(frames) do
    costs[k], rooms[k] = { c = uesa.vector(qp.c) }, { high = uesa.vector(qp.high) }
  end
  local seconds = best_batch(function()
    local start
    for k = 1, #frames do
      f.set(costs[k])
      limits.set(rooms[k])
      assert(s:run() == "certified")
      start = start or clock()
    end
    return (clock() - start) / (#frames - 1)
  end)
  check_value(s.value, optimum)
  return seconds
end

return ours
