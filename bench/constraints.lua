-- Dense constrained quadratics against R's quadprog. Usage: constraints.lua PROGRAM LIBRARY FOLDER
-- A cold solve is given Q anew, so it proves mu, factors, solves from 0 and certifies. A warm one
-- is given the next frame's c and limits. Both are timed from Lua, and quadprog from C.
local clock = require("uesa.core").clock
local measure = require "bench.measure"
local public_set = require "spec.constraints.public_set"
local uesa = require "uesa"

local PROGRAM, LIBRARY, FOLDER = arg[1], arg[2], arg[3]
local LEAST_VARIABLES, MOST_VARIABLES, FRAMES = 8, 200, 10
local BATCHES, BATCH = 200, 4 -- as in quadprog.c

---@param entries table as for uesa.sparse
---@return number[][]
local function dense(entries)
  local rows = {}
  for i = 1, entries.rows do rows[i] = uesa.vector(entries.cols):totable() end
  for k, v in ipairs(entries.v) do rows[entries.i[k]][entries.j[k]] = v end
  return rows
end

---Returns the sides sign·row ≥ sign·limit, with the equations first, and how many those are.
---@param qp table
---@return table[], integer
local function sides(qp)
  local list, equations = {}, 0
  local function add(row, low, high)
    if low == high then
      equations = equations + 1
      return table.insert(list, equations, { row = row, sign = 1, limit = low })
    end
    if low > -math.huge then list[#list + 1] = { row = row, sign = 1, limit = low } end
    if high < math.huge then list[#list + 1] = { row = row, sign = -1, limit = high } end
  end
  for i, row in ipairs(dense(qp.A)) do
    if uesa.vector(row):norm() > 0 then add(row, qp.low[i], qp.high[i]) end
  end
  for j = 1, #qp.c do
    local unit = uesa.vector(#qp.c):totable()
    unit[j] = 1
    add(unit, qp.x_low[j], qp.x_high[j])
  end
  return list, equations
end

---@param qp table
---@param value number without the constant
local function check_value(qp, value)
  assert(math.abs(value + qp.constant - qp.optimum) <= 1e-6 * (1 + math.abs(qp.optimum)))
end

---@param qp table
---@return number seconds
local function time_quadprog(qp)
  local path, list, equations = os.tmpname(), sides(qp)
  local file = assert(io.open(path, "w"))
  local function write(numbers, factor)
    for _, number in ipairs(numbers) do file:write(("%.17g\n"):format(factor * number)) end
  end
  write({ #qp.c, #list, equations }, 1)
  for _, row in ipairs(dense(qp.Q)) do write(row, 1) end
  write(qp.c, -1)
  for _, side in ipairs(list) do write(side.row, side.sign) end
  for _, side in ipairs(list) do write({ side.limit }, side.sign) end
  file:close()
  local value, seconds = measure.run({ PROGRAM, LIBRARY, path }):match "(%S+) (%S+)"
  os.remove(path)
  check_value(qp, tonumber(value))
  return tonumber(seconds)
end

---@param qp table
---@return uesa.Solver, uesa.Loss, uesa.Constraints
local function dense_solver(qp)
  local f = uesa.loss.quadratic { Q = dense(qp.Q), c = qp.c }
  local limits = uesa.constraints { A = dense(qp.A), low = qp.low, high = qp.high }
  return uesa.solver { f = f, h = public_set.problem(qp).h, constraints = limits }, f, limits
end

---@param qp table
---@return number seconds
local function time_cold(qp)
  local s, f = dense_solver(qp)
  local zeros, best = uesa.vector(#qp.c), math.huge
  local change = { Q = uesa.matrix(dense(qp.Q)) }
  for _ = 1, BATCHES do
    local start = clock()
    for _ = 1, BATCH do
      f.set(change)
      s:restart(zeros)
      assert(s:run() == "certified")
    end
    best = math.min(best, (clock() - start) / BATCH)
  end
  check_value(qp, s.value)
  return best
end

---Returns the mean time of the frames after the first, each started from the one before.
---@param frames table[]
---@return number seconds
local function time_warm(frames)
  local s, f, limits = dense_solver(frames[1])
  local costs, rooms, best = {}, {}, math.huge
  for k, qp in ipairs(frames) do
    costs[k], rooms[k] = { c = uesa.vector(qp.c) }, { high = uesa.vector(qp.high) }
  end
  for _ = 1, BATCHES do
    local start
    for k = 1, #frames do
      f.set(costs[k])
      limits.set(rooms[k])
      assert(s:run() == "certified")
      start = start or clock()
    end
    best = math.min(best, (clock() - start) / (#frames - 1))
  end
  check_value(frames[#frames], s.value)
  return best
end

local theirs, logs, count = {}, 0, 0
measure.header("cold", "variables", "rows", "uesa, µs", "quadprog, µs", "times as fast")
for _, name in ipairs(public_set.names(FOLDER)) do
  local qp = public_set.load(FOLDER, name)
  if #qp.c >= LEAST_VARIABLES and #qp.c <= MOST_VARIABLES
    and measure.is_wanted(name, measure.ONLY) then
    local ours = time_cold(qp)
    theirs[name] = time_quadprog(qp)
    logs, count = logs + math.log(theirs[name] / ours), count + 1
    measure.row(name, #qp.c, qp.A.rows, 1e6 * ours, 1e6 * theirs[name], theirs[name] / ours)
  end
end
measure.row("geometric mean", "", "", "", "", math.exp(logs / count))

print()
measure.header("warm", "uesa, µs", "quadprog, µs", "times as fast")
for _, robot in ipairs { "LIPMWALK", "WHLIPBAL" } do
  if theirs[robot .. 0] and theirs[robot .. 1] then
    local frames, mean = {}, 0
    for k = 1, FRAMES do frames[k] = public_set.load(FOLDER, robot .. k - 1) end
    for k = 1, FRAMES - 1 do mean = mean + theirs[robot .. k] / (FRAMES - 1) end
    local ours = time_warm(frames)
    measure.row(robot, 1e6 * ours, 1e6 * mean, mean / ours)
  end
end
