-- Times one logistic value and gradient beside SciPy's, on as many threads as OMP_NUM_THREADS says.
-- Usage: bench/gradient.lua [DATA_FOLDER]
local measure = require "bench.measure"
local peers = require "bench.peers"
local problems = require "bench.problems"
local uesa = require "uesa"

local CALLS = 20
local SHOWN = { ["a9a logistic"] = true, ["sector logistic"] = true,
  ["rcv1-shape logistic"] = true }
local folder, threads = arg[1], assert(math.tointeger(tonumber(os.getenv("OMP_NUM_THREADS"))))

if threads == 1 then measure.header("Data", "Threads", "SciPy, ms", "uesa, ms", "Ratio") end
for _, problem in ipairs(problems.list(folder)) do
  if SHOWN[problem.name] then
    local A, y = problems.load(problem, folder)
    local f = uesa.loss.logistic { A = A, y = y, l2 = 1e-4 }
    local x, g = uesa.vector(f.n), uesa.vector(f.n)
    for j = 1, f.n do x[j] = math.sin(j) end
    local ours = measure.time(function() for _ = 1, CALLS do f.gradient(x, g) end end) / CALLS
    local theirs = peers.gradient(problems.file(problem, folder), threads)
    measure.row(problem.name:match("%S+"), threads, 1e3 * theirs, 1e3 * ours, theirs / ours)
  end
end
