-- Runs LIBLINEAR, glmnet, scikit-learn, SciPy and liblbfgs, through the scripts in bench/peers/.
-- A peer gets its best storage and options; only its fit is timed, as the best of several runs.
local measure = require "bench.measure"
local problems = require "bench.problems"

---@class bench.Timing
---@field peer string such as "LIBLINEAR dual"
---@field variant string its storage and options
---@field tolerance number in the peer's own terms
---@field seconds number
---@field error number how far above the optimum it lands; at most 1e-8

---@class bench.PathTiming: bench.Timing
---@field l1 number[] for each point, strongest first
---@field l2 number[]
---@field values number[] our objective at glmnet's coefficients
---@field optima number[] certified to 1e-11
---@field default_seconds number at glmnet's default thresh
---@field default_error number the worst point's, at the default thresh

local peers = {}

---Runs a command of bench/peers/main.py on at most `threads` threads, and returns its result.
---@param threads integer
---@param ... string|number
---@return any
local function run(threads, ...)
  local output = measure.run { "env", "OPENBLAS_NUM_THREADS=" .. threads,
    "OMP_NUM_THREADS=" .. threads, measure.PYTHON, "-B", "bench/peers/main.py", ... }
  return assert(load("return " .. output, "=peer", "t", {}))()
end

---@param problem bench.Problem
---@param folder? string
---@return string|number ...
local function arguments(problem, folder)
  local file = problems.file(problem, folder)
  return problem.name, file, problem.loss, problem.l2, problem.l1, problem.optimum
end

---Returns the fastest peer that lands within 1e-8 of the optimum.
---@param problem bench.Problem
---@param folder? string
---@param threads integer
---@return bench.Timing
function peers.solve(problem, folder, threads)
  return run(threads, "solve", threads, arguments(problem, folder))
end

---Returns the seconds that SciPy takes for a logistic value and gradient, l2 = 1e-4, x[j] = sin(j).
---@param file string
---@param threads integer
---@return number
function peers.gradient(file, threads)
  return run(threads, "gradient", threads, file)
end

---Returns glmnet's 100-point elastic-net path with an intercept, every point within 1e-8.
---@param file string
---@param threads integer glmnet itself uses one
---@return bench.PathTiming
function peers.path(file, threads)
  return run(threads, "path", file)
end

---Returns the evaluations after which liblbfgs is within 1e-8, uncertified; nil if it never is.
---@param problem bench.Problem
---@param folder? string
---@return integer? with_default_memory
---@return integer? with_memory_30
function peers.lbfgs(problem, folder)
  return table.unpack(run(1, "lbfgs", arguments(problem, folder)), 1, 2)
end

---Tries every candidate on one thread, stores the contenders' settings and returns the fastest.
---@param problem bench.Problem
---@param folder? string
---@return bench.Timing
function peers.calibrate(problem, folder)
  return run(1, "calibrate", arguments(problem, folder))
end

---Does for `peers.path` what `peers.calibrate` does for `peers.solve`.
---@param file string
---@return bench.Timing
function peers.calibrate_path(file)
  return run(1, "calibrate-path", file)
end

---Returns the optimum, computed afresh with NumPy and certified to 1e-15.
---@param problem bench.Problem
---@param folder? string
---@return number
function peers.optimum(problem, folder)
  return run(1, "optimum", arguments(problem, folder))
end

return peers
