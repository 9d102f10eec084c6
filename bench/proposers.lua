-- Shows why each proposer is there: a problem that it suits, solved by it alone, by the best of the
-- other candidates alone, and by `auto`. Times are the processor's, on one thread.
-- Usage: bench/proposers.lua DATA_FOLDER
local cases = require "bench.fits.cases"
local core = require "uesa.core"
local forced = require "bench.fits.forced"
local measure = require "bench.measure"
local synthetic = require "uesa.synthetic"
local uesa = require "uesa"

local folder = assert(arg[1], "the proposers' benchmark needs the folder of real data")

local PATIENCE = 8 -- seconds

---@param data string
---@param loss uesa.LossName
---@param l2 number
---@param h? uesa.Prox
---@return fun(): uesa.Solver
local function fit(data, loss, l2, h)
  local A, y = cases.load(data, loss, folder)
  return function()
    local f = uesa.loss[loss] { A = A, y = y, l2 = l2, intercept = true }
    return uesa.solver { f = f, h = h, threads = 1 }
  end
end

---@param l2 number
---@return fun(): uesa.Solver
local function tall_text(l2)
  local A, y = synthetic.text { rows = 20000, cols = 4000 }
  return function()
    local f = uesa.loss.least_squares { A = A, y = y, l2 = l2, intercept = true }
    return uesa.solver { f = f, threads = 1 }
  end
end

---A hanging chain of n springs.
---@param n integer
---@param h uesa.Prox
---@return fun(): uesa.Solver
local function chain(n, h)
  local entries = { rows = n, cols = n, i = {}, j = {}, v = {} }
  for i = 1, n do
    for j = math.max(1, i - 1), math.min(n, i + 1) do
      local k = #entries.v + 1
      entries.i[k], entries.j[k], entries.v[k] = i, j, i == j and 2 or -1
    end
  end
  local Q, c = uesa.sparse(entries), uesa.vector(n):fill(10 / n ^ 2)
  return function()
    return uesa.solver { f = uesa.loss.quadratic { Q = Q, c = c }, h = h, threads = 1 }
  end
end

local prox = uesa.prox

local PROBLEMS = {
  { "Newton", "musk, logistic", fit("musk.csv", "logistic", 1e-3) },
  { "Newton-CG", "tall generated text, ridge", tall_text(1e-6) },
  { "coordinate descent", "sector, ℓ₁ logistic", fit("sector.bz2", "logistic", 0, prox.l1(1e-4)) },
  { "dual Newton", "golub, squared hinge", fit("golub.csv", "squared_hinge", 1e-6) },
  { "dual Newton-CG", "sector-counts, ridge", fit("sector-counts.xz/2", "least_squares", 1e-2) },
  { "row-space Newton-CG", "sector-counts, softmax", fit("sector-counts.xz/20", "softmax", 1e-3) },
  { "dual coordinate ascent", "sector, squared hinge", fit("sector.bz2", "squared_hinge", 1e-4) },
  { "sparse Newton", "a chain on a floor", chain(3000, prox.box(-1, math.huge)) },
  { "proximal Newton", "unscaled covtype, logistic in an ℓ₁ ball",
    fit("covtype.csv/2", "logistic", 1e-3, prox.l1_ball(1)) },
  { "L-BFGS", "satellite, softmax in a ball",
    fit("satellite.csv/z", "softmax", 1e-1, prox.l2_ball(1)) },
}

measure.header("Proposer", "Problem", "Alone, ms", "Best other", "Its time over that",
  "`auto`'s time over that")
for _, entry in ipairs(PROBLEMS) do
  local proposer, name, new_solver = table.unpack(entry)
  local alone, rival, best = forced.time(new_solver, PATIENCE, proposer), "none finishes", math.huge
  for _, other in ipairs(core.proposers(new_solver())) do
    local seconds = other ~= proposer and forced.time(new_solver, math.min(best, PATIENCE), other)
    if seconds and seconds < best then rival, best = other, seconds end
  end
  local ratio = best < math.huge and best / alone or "> " .. measure.format(PATIENCE / alone)
  measure.row(proposer, name, 1e3 * alone, rival, ratio, forced.time(new_solver, PATIENCE) / alone)
end
