-- Shows what uesa does on the everyday cases, with no peer to wait for.
-- Usage: bench/alone.lua DATA_FOLDER
local cases = require "bench.fits.cases"
local measure = require "bench.measure"
local ours = require "bench.fits.ours"

local folder = assert(arg[1], "the everyday cases need the folder of real data")

measure.header("Case", "ms", "2 threads", "Iterations", "Evaluations", "Last value", "Status",
  "Method")
for _, case in ipairs(cases.list("everyday", measure.ONLY)) do
  local time = ours.prepare(case, folder)
  local one = time(1)
  local two, models = one.failure and one or time(2), one.models
  if models and two.models then
    measure.row(case.name, 1e3 * one.seconds, one.failure and "" or 1e3 * two.seconds,
      ours.total(models, "iterations"), ours.total(models, "evaluations"),
      ("%.9g"):format(models[#models].result.value), two.failure or "certified",
      ours.methods(models))
  else
    measure.row(case.name, "", "", "", "", "", two.failure, "")
  end
end
