-- Reruns the experiments of the paper. The tables go to standard output and to OUT/results.md.
-- Usage, from the project's root: bench/paper/run.lua OUT MANUAL_FIGURES [DATA_FOLDER]
local averaging = require "bench.paper.averaging"
local convergence = require "bench.paper.convergence"
local data = require "bench.paper.data"
local new_report = require "bench.paper.report"
local problems = require "bench.paper.problems"
local races = require "bench.paper.races"
local rates = require "bench.paper.rates"
local toy = require "bench.paper.toy"

assert(arg[2], "usage: bench/paper/run.lua OUT MANUAL_FIGURES [DATA_FOLDER]")
local sets = data(arg[3] ~= "" and arg[3] or nil)
local report = new_report(arg[1], arg[2])

convergence(report)
averaging(report)
toy(report)

local smooth, elastic = problems.smooth(sets), problems.elastic_net(sets)
races(report, "smooth", smooth, { "asuesa", "asuesa+", "nest", "nest+", "oqa", "oqa+", "gd" })
rates.bisections(report, smooth)
rates.guarantees(report, "smooth", problems.both_losses(sets), "suesa", "asuesa")
races(report, "elastic-net", elastic, { "acuesa", "acuesa+", "cnest", "cnest+", "cuesa", "cuesa+" })
rates.guarantees(report, "elastic-net", elastic, "cuesa", "acuesa")
print("The figures and results.md are in " .. arg[1])
