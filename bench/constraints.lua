-- Dense constrained quadratics against DAQP. Usage: constraints.lua PROGRAM FOLDER
-- A cold solve proves mu, factors, solves from 0 and certifies. A warm one is given the next
-- frame's c and limits. Both are timed from Lua, and DAQP from C.
local measure = require "bench.measure"
local ours = require "bench.qp.ours"
local programs = require "bench.qp.programs"
local public_set = require "spec.constraints.public_set"

local PROGRAM, FOLDER = arg[1], arg[2]
local ROBOTS, FRAMES = { "LIPMWALK", "WHLIPBAL" }, 10
local RANDOM = { "random 8", "random 20", "random 50", "random 100", "random 200" }

-- The two sides take turns so many times, as the machine's speed drifts.
local ROUNDS = 5

---@param time_round fun(): number[]
---@return number[][] each of its times over the rounds, in ascending order
local function sorted_rounds(time_round)
  local times = {}
  for _ = 1, ROUNDS do
    for k, seconds in ipairs(time_round()) do
      times[k] = times[k] or {}
      table.insert(times[k], seconds)
    end
  end
  for _, list in ipairs(times) do table.sort(list) end
  return times
end

---@param frames bench.Program[]
---@return number seconds
---@return number optimum of the last frame
---@return number seconds of a process's first solve
local function time_daqp(frames)
  local path, first = os.tmpname(), frames[1]
  local file = assert(io.open(path, "w"))
  local function write(numbers)
    for _, number in ipairs(numbers or {}) do file:write(("%.17g\n"):format(number)) end
  end
  write { #first.c, #(first.x_low or {}), #first.A, #frames }
  for _, row in ipairs(first.Q) do write(row) end
  for _, row in ipairs(first.A) do write(row) end
  for _, qp in ipairs(frames) do
    for _, field in ipairs { "c", "x_low", "low", "x_high", "high" } do write(qp[field]) end
  end
  file:close()
  local value, best, at_first = measure.run({ PROGRAM, path }):match "(%S+) (%S+) (%S+)"
  os.remove(path)
  return tonumber(best), tonumber(value), tonumber(at_first)
end

---@param name string
---@param qp bench.Program
---@return number[] DAQP's best, ours with Q anew and by minimize, and both sides' median first call
local function time_cold(name, qp)
  local times = sorted_rounds(function()
    local theirs, optimum, their_first = time_daqp { qp }
    return { theirs, ours.reused(qp, optimum), ours.new(qp), their_first,
      tonumber(measure.run { arg[-1], "bench/qp/fresh.lua", FOLDER, name }) }
  end)
  local middle = math.ceil(ROUNDS / 2)
  return { times[1][1], times[2][1], times[3][1], times[4][middle], times[5][middle] }
end

---@param rows number[][]
---@return number[]
local function geometric_means(rows)
  local means = {}
  for k in ipairs(rows[1]) do
    local logs = 0
    for _, row in ipairs(rows) do logs = logs + math.log(row[k]) end
    means[k] = math.exp(logs / #rows)
  end
  return means
end

---@param name string
---@param size string
---@param times number[] as time_cold returns them
local function print_cold(name, size, times)
  local theirs, reused, new, their_first, our_first = table.unpack(times)
  measure.row(name, size, 1e6 * theirs, 1e6 * reused, theirs / reused, theirs / new,
    their_first / our_first)
end

---Prints a row for each program, and their mean. A robot's frames count as one program.
---@param title string
---@param names string[]
local function compare_cold(title, names)
  local groups, means = {}, {}
  for _, name in ipairs(names) do
    local qp = measure.is_wanted(name, measure.ONLY) and programs.load(FOLDER, name)
    if qp then
      local label = name
      for _, robot in ipairs(ROBOTS) do label = name:find(robot, 1, true) and robot or label end
      if #groups == 0 or groups[#groups].label ~= label then
        groups[#groups + 1] = { label = label, size = #qp.c .. " × " .. #qp.A }
      end
      table.insert(groups[#groups], time_cold(name, qp))
    end
  end
  for k, group in ipairs(groups) do
    means[k] = geometric_means(group)
    print_cold(group.label, group.size, means[k])
  end
  if #means == 0 then return end
  print_cold(("Mean of %d %s"):format(#means, title), "", geometric_means(means))
end

measure.header("Cold", "Variables × rows", "DAQP, µs", "Q anew, µs", "Ratio", "`minimize`",
  "First call")
compare_cold("public", public_set.names(FOLDER))
compare_cold("random", RANDOM)

print()
measure.header("Warm", "DAQP, µs", "uesa, µs", "Ratio", "With nothing to solve, µs")
for _, robot in ipairs(ROBOTS) do
  if measure.exists(("%s/%s0.lua"):format(FOLDER, robot))
    and measure.is_wanted(robot .. 0, measure.ONLY) then
    local frames, repeats = {}, {}
    for k = 1, FRAMES do frames[k] = programs.load(FOLDER, robot .. k - 1) end
    for k = 1, FRAMES do repeats[k] = frames[FRAMES] end
    local times = sorted_rounds(function()
      local theirs, optimum = time_daqp(frames)
      return { theirs, ours.warm(frames, optimum), ours.warm(repeats, optimum) }
    end)
    local theirs, seconds = times[1][1], times[2][1]
    measure.row(robot, 1e6 * theirs, 1e6 * seconds, theirs / seconds, 1e6 * times[3][1])
  end
end
