-- Recomputes what the benchmark stores. From the root, with uesa on Lua's paths:
--   lua5.4 bench/peers/calibrate.lua settings [FOLDER [NAME]]  rewrites bench/peers/settings.tsv
--   lua5.4 bench/peers/calibrate.lua optima [FOLDER [NAME]]    prints those of bench/problems.lua
-- FOLDER holds the real data; NAME keeps only the problems whose name contains it.
local peers = require "bench.peers"
local problems = require "bench.problems"

local task, folder, wanted = arg[1], arg[2], arg[3] or ""
assert(task == "settings" or task == "optima", "usage: settings|optima [FOLDER [NAME]]")

local HAS_PATH = { ["covtype elastic net"] = true, ["reuters elastic net"] = true }

---@param name string
---@param best bench.Timing
local function show(name, best)
  print(("%-28s %9.2f ms  %s (%s)"):format(name, 1e3 * best.seconds, best.peer, best.variant))
end

---@param problem bench.Problem
local function recompute(problem)
  if task == "optima" then
    local optimum = peers.optimum(problem, folder)
    print(("%-28s %.15g  (stored: %+.0e)"):format(problem.name, optimum, problem.optimum - optimum))
    return
  end
  show(problem.name, peers.calibrate(problem, folder))
  if HAS_PATH[problem.name] then
    show(problem.data .. " path", peers.calibrate_path(problems.file(problem, folder)))
  end
end

io.stdout:setvbuf("line")
for _, problem in ipairs(problems.list(folder)) do
  if problem.name:find(wanted, 1, true) then recompute(problem) end
end
