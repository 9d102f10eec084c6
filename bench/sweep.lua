-- Looks for cliffs: sweeps each penalty by factors of 2 on four shapes of data, with an intercept.
-- Prints each sweep's worst jump in time between neighbours, and the worst ratio of auto's time to
-- the best single proposer's. Times are the processor's, on one thread.
-- Usage: bench/sweep.lua DATA_FOLDER
local cases = require "bench.fits.cases"
local core = require "uesa.core"
local forced = require "bench.fits.forced"
local measure = require "bench.measure"
local uesa = require "uesa"

local folder = assert(arg[1], "the sweep needs the folder of real data")

local SHAPES = {
  { name = "tall dense", data = "covtype.csv/z/2" },
  { name = "tall sparse", data = "a9a" },
  { name = "wide sparse", data = "reuters" },
  { name = "wide dense", data = "golub.csv" },
}

local SMALL_RIDGE = 1e-5
local PATIENCE = 1 -- seconds for auto
local HANDICAP = 3 -- a single proposer gets this many times auto's time, and only has to beat it

---@class bench.Point
---@field loss uesa.LossName
---@field A uesa.Matrix
---@field y uesa.Vector
---@field l1 number
---@field l2 number
---@field swept number whichever of the two changes

---@param point bench.Point
---@return uesa.Solver
local function new_solver(point)
  local f = uesa.loss[point.loss] { A = point.A, y = point.y, l2 = point.l2, intercept = true }
  return uesa.solver { f = f, h = point.l1 > 0 and uesa.prox.l1(point.l1) or nil, threads = 1 }
end

---@param point bench.Point
---@param limit number
---@param proposer? string
---@return number
local function time(point, limit, proposer)
  return forced.time(function() return new_solver(point) end, limit, proposer)
end

---@param point bench.Point
---@param auto number its time
---@return number seconds
---@return string name
local function best_proposer(point, auto)
  local best, winner = math.huge, "none"
  for _, name in ipairs(core.proposers(new_solver(point))) do
    local seconds = time(point, HANDICAP * math.min(auto, best, PATIENCE / HANDICAP), name)
    if seconds < best then best, winner = seconds, name end
  end
  return best, winner
end

---Prints the row of one sweep, and returns its worst jump and its worst ratio.
---@param name string
---@param points bench.Point[]
---@return number
---@return number
local function sweep(name, points)
  local times, jump, lag = {}, { ratio = 0, at = "" }, { ratio = 0, at = "" }
  for k, point in ipairs(points) do
    times[k] = time(point, PATIENCE)
    local before, at = times[k - 1] or times[k], ("%.1e"):format(point.swept)
    local step = math.max(times[k] / before, before / times[k])
    if step > jump.ratio then
      jump = { ratio = step, at = ("%s: %s to %s ms"):format(at, measure.format(1e3 * before),
        measure.format(1e3 * times[k])) }
    end
    local best, winner = best_proposer(point, times[k])
    local ratio = times[k] / best
    if ratio > lag.ratio then lag = { ratio = ratio, at = at .. ": " .. winner } end
  end
  measure.row(name, 1e3 * math.min(table.unpack(times)), 1e3 * math.max(table.unpack(times)),
    jump.ratio, jump.at, lag.ratio, lag.at)
  return jump.ratio, lag.ratio
end

---Returns the points at which `penalty` halves from `first` down to `last`.
---@param fixed table the rest of a point
---@param penalty "l1"|"l2"
---@param first number
---@param last number
---@return bench.Point[]
local function halving(fixed, penalty, first, last)
  local points = {}
  for k = 0, math.ceil(math.log(first / last, 2)) do
    local swept = math.max(first / 2 ^ k, last)
    points[k + 1] = setmetatable({ [penalty] = swept, swept = swept }, { __index = fixed })
  end
  return points
end

---@param data string
---@param loss uesa.LossName
---@return { name: string, points: bench.Point[] }[]
local function sweeps(data, loss)
  local A, y = cases.load(data, loss, folder)
  local top = cases.largest_l1(A, y, loss)
  local bottom = top * cases.depth(A)
  local plain = { A = A, y = y, loss = loss, l1 = 0, l2 = 0 }
  local ridged = { A = A, y = y, loss = loss, l2 = SMALL_RIDGE }
  return {
    { name = "l2", points = halving(plain, "l2", 1e-1, 1e-8) },
    { name = "l1", points = halving(plain, "l1", top, bottom) },
    { name = "l1 with a ridge", points = halving(ridged, "l1", top, bottom) },
  }
end

local worst_jump, worst_lag = 0, 0
measure.header("Sweep", "Least, ms", "Most, ms", "Worst jump", "At", "Worst auto / best", "At")
for _, shape in ipairs(SHAPES) do
  for _, loss in ipairs { "logistic", "least_squares" } do
    for _, entry in ipairs(sweeps(shape.data, loss)) do
      local name = table.concat({ shape.name, loss, entry.name }, " ")
      if measure.is_wanted(name, measure.ONLY) then
        local jump, lag = sweep(name, entry.points)
        worst_jump, worst_lag = math.max(worst_jump, jump), math.max(worst_lag, lag)
      end
    end
  end
end
measure.row("Worst", "", "", worst_jump, "", worst_lag, "")
