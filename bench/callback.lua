-- Counts evaluations through a Lua callback beside liblbfgs, and times what a callback is charged.
-- Usage: bench/callback.lua [DATA_FOLDER]
local measure = require "bench.measure"
local peers = require "bench.peers"
local problems = require "bench.problems"
local uesa = require "uesa"

local SHOWN = { ["a9a logistic"] = true, ["a1a squared hinge"] = true, ["a1a elastic net"] = true }
local folder = arg[1]

measure.header("Problem", "uesa, to within 1e-8", "uesa, to certify it", "liblbfgs",
  "liblbfgs, memory 30")
for _, problem in ipairs(problems.list(folder)) do
  if SHOWN[problem.name] then
    local A, y = problems.load(problem, folder)
    local f, arrived = uesa.loss[problem.loss] { A = A, y = y, l2 = problem.l2 }, nil
    local result = uesa.minimize { f = f.gradient, x0 = uesa.vector(f.n), mu = f.mu, tol = 1e-8,
      h = problem.l1 > 0 and uesa.prox.l1(problem.l1) or nil,
      progress = function(record)
        arrived = arrived or record.value <= problem.optimum + 1e-8 and record.evaluations
      end }
    assert(result.certified)
    local plain, long = peers.lbfgs(problem, folder)
    measure.row(problem.name, arrived, result.evaluations, plain or "never", long or "never")
  end
end

local N, CALLS = 1000, 500
local curvature, center, x0, spare = {}, {}, {}, {}
for j = 1, N do curvature[j], center[j], x0[j], spare[j] = 1.0 * j, math.sin(j), 0.0, 0.0 end

---@param x number[]
---@param g number[]
---@return number
local function bowl(x, g)
  local value = 0
  for j = 1, #x do
    local d = x[j] - center[j]
    g[j] = curvature[j] * d
    value = value + 0.5 * curvature[j] * d * d
  end
  return value
end

-- A callback that only passes on a vector's gradient leaves the solver's own work to subtract.
local built_in_work = uesa.vector(center)
---@param x uesa.Vector
---@param g uesa.Vector
---@return number
local function on_vectors(x, g) return g:set(x):axpy(-1, built_in_work):dot(g) / 2 end

---@param f function
---@param start number[]|uesa.Vector
---@return number nanoseconds for each entry of each evaluation
local function cost_in_a_solve(f, start)
  local evaluations
  local seconds = measure.time(function()
    evaluations = uesa.minimize { f = f, x0 = start, mu = 1, L = N, method = "gd",
      max_iterations = CALLS }.evaluations
  end)
  return 1e9 * seconds / evaluations / N
end

local alone = 1e9 * measure.time(function() for _ = 1, CALLS do bowl(x0, spare) end end) / CALLS / N
local solver = cost_in_a_solve(on_vectors, uesa.vector(N))
local copying = cost_in_a_solve(bowl, x0) - alone - solver
print()
measure.header("Callback, ns an entry", "Copying in and out", "The solver's own work",
  "Copying over callback")
measure.row(alone, copying, solver, copying / alone)
