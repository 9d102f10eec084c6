-- Times the default method, from a loaded matrix to a certified 1e-8, beside the fastest peer.
-- Usage: bench/solve.lua [DATA_FOLDER]
local measure = require "bench.measure"
local peers = require "bench.peers"
local problems = require "bench.problems"
local uesa = require "uesa"

local folder = arg[1]
local list, logs = problems.list(folder), { 0, 0 }

measure.header("Problem", "uesa's proposer", "Fastest peer", "Peer, ms", "uesa, ms", "Ratio",
  "Peer, 2 threads", "uesa, 2 threads", "Ratio")
for _, problem in ipairs(list) do
  local A, y = problems.load(problem, folder)
  local cells = { problem.name }
  for threads = 1, 2 do
    local result
    local ours = measure.time(function()
      result = uesa.minimize { f = uesa.loss[problem.loss] { A = A, y = y, l2 = problem.l2 },
        h = problem.l1 > 0 and uesa.prox.l1(problem.l1) or nil, tol = 1e-8, threads = threads }
    end)
    assert(result.certified and result.lower <= problem.optimum + 1e-14, tostring(result))
    local peer = peers.solve(problem, folder, threads)
    cells[2], cells[3] = result.method:match("%((.*)%)"), cells[3] or peer.peer
    table.move({ 1e3 * peer.seconds, 1e3 * ours, peer.seconds / ours }, 1, 3, #cells + 1, cells)
    logs[threads] = logs[threads] + math.log(peer.seconds / ours)
  end
  measure.row(table.unpack(cells))
end
measure.row("Geometric mean", "", "", "", "", math.exp(logs[1] / #list), "", "",
  math.exp(logs[2] / #list))
