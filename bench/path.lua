-- Times a 100-point elastic-net path with an intercept beside glmnet's, every point within 1e-8.
-- Usage: bench/path.lua DATA_FOLDER
local measure = require "bench.measure"
local peers = require "bench.peers"
local uesa = require "uesa"

measure.header("Data", "glmnet, ms", "uesa, ms", "Ratio", "uesa, 2 threads", "Ratio",
  "glmnet at its default accuracy, ms", "Its worst error")
for _, name in ipairs { "covtype", "reuters" } do
  local file = arg[1] .. "/" .. name
  local A, y = assert(uesa.read(file))
  local peer, times = peers.path(file, 1), {}
  for threads = 1, 2 do
    local path
    times[threads] = measure.time(function()
      path = uesa.path { A = A, y = y, loss = "least_squares", l1 = peer.l1, l2 = peer.l2,
        tol = 1e-8, threads = threads }
    end)
    for k, model in ipairs(path) do
      assert(model.result.certified and math.abs(model.result.value - peer.optima[k]) <= 1.01e-8)
    end
  end
  measure.row(name, 1e3 * peer.seconds, 1e3 * times[1], peer.seconds / times[1], 1e3 * times[2],
    peer.seconds / times[2], 1e3 * peer.default_seconds, ("%.1e"):format(peer.default_error))
end
