-- Prints a suite's table: uesa beside the fastest peer, both within 1e-6 of the optimum.
local cases = require "bench.fits.cases"
local measure = require "bench.measure"
local ours = require "bench.fits.ours"
local peers = require "bench.peers"
local release = require "bench.fits.release"

local ACCURACY = 1e-6
local ROUNDING = 1e-9 -- of the stored optima, and of evaluating a model

---Returns why a run does not count, if it does not.
---@param run bench.Run
---@param case bench.Case
---@param folder? string
---@return string?
local function fault(run, case, folder)
  if run.failure then return run.failure end
  local excess = peers.judge_case(run.models, case, folder)
  if excess > ACCURACY or excess < -ROUNDING then return ("wrong by %.1e"):format(excess) end
end

---Returns the fastest peer on one thread and on two.
---@param case bench.Case
---@param folder? string
---@return bench.Timing[]
local function fastest_peers(case, folder)
  local timings = peers.race_case(case, folder)
  local estimate = case.ratio and release.estimate(case, folder)
  if case.ratio and not estimate then
    io.stderr:write(case.name, ": LIBLINEAR 2.50 is left out, as the git history is missing\n")
  end
  for threads, timing in ipairs(timings) do
    if estimate and estimate < timing.seconds then
      timings[threads] = { peer = "LIBLINEAR 2.50, estimated", seconds = estimate }
    end
  end
  return timings
end

---@param value number
---@param is_lower_bound? boolean
---@return string
local function cell(value, is_lower_bound)
  return (is_lower_bound and "> " or "") .. measure.format(value)
end

---Prints the case's row, and adds its ratios to those on each number of threads.
---@param case bench.Case
---@param folder? string
---@param ratios number[][]
local function compare_case(case, folder, ratios)
  local time, timings = ours.prepare(case, folder), fastest_peers(case, folder)
  local names = timings[1].peer == timings[2].peer and timings[1].peer
    or timings[1].peer .. "; " .. timings[2].peer
  local cells = { case.name, names }
  for threads, peer in ipairs(timings) do
    local run = time(threads)
    local failure = fault(run, case, folder)
    local ratio = not failure and peer.seconds / run.seconds
    table.insert(cells, cell(1e3 * peer.seconds, peer.unfinished))
    table.insert(cells, failure or 1e3 * run.seconds)
    table.insert(cells, ratio and cell(ratio, peer.unfinished) or "")
    if ratio then table.insert(ratios[threads], ratio) end
  end
  measure.row(table.unpack(cells))
end

---@param ratios number[]
---@return number
local function geometric_mean(ratios)
  local logs = 0
  for _, ratio in ipairs(ratios) do logs = logs + math.log(ratio) end
  return math.exp(logs / #ratios)
end

---@param ratios number[]
---@return number
local function least(ratios) return math.min(table.unpack(ratios)) end

---Raises an error after the table if uesa failed on any case.
---@param suite string
---@param folder? string
return function(suite, folder)
  local list, ratios = cases.list(suite, measure.ONLY), { {}, {} }
  measure.header("Case", "Fastest peer", "Peer, ms", "uesa, ms", "Ratio", "Peer, 2 threads",
    "uesa, 2 threads", "Ratio")
  for _, case in ipairs(list) do compare_case(case, folder, ratios) end
  if #ratios[1] > 0 and #ratios[2] > 0 then
    measure.row("Geometric mean", "", "", "", geometric_mean(ratios[1]), "", "",
      geometric_mean(ratios[2]))
    measure.row("Least", "", "", "", least(ratios[1]), "", "", least(ratios[2]))
  end
  local failures = 2 * #list - #ratios[1] - #ratios[2]
  if failures > 0 then error(failures .. " runs failed, and are left out of the means", 0) end
end
