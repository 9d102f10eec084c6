-- Shows how a pass's time and a solve's memory grow with ten times the rows, or the columns.
local measure = require "bench.measure"
local uesa = require "uesa"

local CASES = {
  { "text", { rows = 2000, cols = 20000, entries = 50 }, { rows = 20000 },
    { cols = 200000, entries = 500 } },
  { "covtype", { rows = 20000 }, { rows = 200000 } },
  { "unscaled", { rows = 5000, cols = 50 }, { rows = 50000 }, { cols = 500 } },
  -- Those start inside a core's own cache; these start outside it.
  { "text", { rows = 40000, cols = 20000, entries = 50 }, { rows = 400000 } },
  { "unscaled", { rows = 100000, cols = 50 }, { rows = 1000000 } },
}

---@return number bytes
local function in_use()
  collectgarbage()
  return 1024 * collectgarbage("count")
end

---A solver allocates everything when it is made, so that is also the peak.
---@param kind string
---@param sizes table<string, integer>
---@return { seconds: number, matrix: number, total: number, lengths: integer }
local function profile(kind, sizes)
  local before = in_use()
  local A, y = uesa.synthetic[kind](sizes)
  local matrix = in_use() - before - 8 * #y
  local f = uesa.loss.logistic { A = A, y = y, l2 = 1e-4 }
  local solver = uesa.solver { f = f, h = uesa.prox.l1(1e-5), threads = 2 }
  assert(solver:run() == "certified")
  local total, x, g = in_use() - before, solver.x, uesa.vector(f.n)
  return { seconds = measure.time(function() f.gradient(x, g) end), matrix = matrix, total = total,
    lengths = A.rows + A.cols }
end

measure.header("Data", "What grows tenfold", "Factor on the time of a pass", "Factor on the memory",
  "Matrix, MB", "Reserved, MB", "Doubles beyond 4.5 matrices, for each row and column")
for _, case in ipairs(CASES) do
  local base = profile(case[1], case[2])
  for k = 3, #case do
    local sizes = {}
    for name, size in pairs(case[2]) do sizes[name] = case[k][name] or size end
    local grown = profile(case[1], sizes)
    measure.row(case[1], case[k].rows and "rows" or "columns", grown.seconds / base.seconds,
      grown.total / base.total, grown.matrix / 1e6, grown.total / 1e6,
      math.max(0.0, (grown.total - 4.5 * grown.matrix) / 8 / grown.lengths))
  end
end
