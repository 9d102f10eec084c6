-- Recomputes what is stored for a suite of cases, everyday or heldout. From the root, with uesa on
-- Lua's paths:
--   lua5.4 bench/fits/calibrate.lua optima SUITE [FOLDER [NAMES]]    bench/peers/optima.tsv
--   lua5.4 bench/fits/calibrate.lua settings SUITE [FOLDER [NAMES]]  bench/peers/settings.tsv
-- uesa only proposes the optima: what is stored is the dual bound that NumPy makes of its models.
local cases = require "bench.fits.cases"
local peers = require "bench.peers"

local task, suite, folder, wanted = arg[1], arg[2], arg[3], arg[4]
assert(task == "settings" or task == "optima", "usage: settings|optima SUITE [FOLDER [NAMES]]")

io.stdout:setvbuf("line")
for _, case in ipairs(cases.list(suite, wanted)) do
  if task == "optima" then
    local call, options = cases.call(case, folder)
    options.tol = 1e-10
    local optimum = peers.store_optima(cases.models(call(options)), case, folder)
    print(("%-50s %.10f"):format(case.name, optimum))
  else
    local best = peers.calibrate_case(case, folder)
    print(("%-50s %9.2f ms  %s"):format(case.name, 1e3 * best.seconds, best.peer))
  end
end
