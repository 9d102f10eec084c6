-- Compares the default thread setting with one thread while every other core is busy.
local measure = require "bench.measure"
local uesa = require "uesa"

local CASES = {
  { "covtype", { rows = 15000 } }, { "covtype", { rows = 200000 } }, { "text", { rows = 10000 } },
  { "unscaled", { rows = 20000 } },
}

local hogs = {}
for k = 2, tonumber(measure.run { "nproc" }) do
  hogs[k - 1] = assert(io.popen([[echo $$; exec timeout 120 sh -c 'while :; do :; done']]))
end
local _ <close> = setmetatable({}, { __close = function()
  for _, hog in ipairs(hogs) do
    measure.run { "sh", "-c", 'kill "$0"', hog:read("l") }
    hog:close()
  end
end })

measure.header("Data", "Rows", "One thread, median ms", "Default, median ms", "Slowdown")
for _, case in ipairs(CASES) do
  local A, y = uesa.synthetic[case[1]](case[2])
  local medians = {}
  for k, threads in ipairs { 1, false } do
    medians[k] = select(2, measure.time(function()
      uesa.minimize { f = uesa.loss.logistic { A = A, y = y, l2 = 1e-4 }, threads = threads or nil }
    end))
  end
  measure.row(case[1], A.rows, 1e3 * medians[1], 1e3 * medians[2], medians[2] / medians[1])
end
