-- Runs the spec files named on the command line, side by side, each in a process of its own.
local parallel = require "spec.support.parallel"

-- Ends an endless loop in any process that a spec starts. It counts processor time, which a busy
-- machine does not use up. The exhaustive tests need minutes of it under the sanitizers.
local MOST_CPU_SECONDS = 900

local commands = {}
for k, path in ipairs(arg) do
  commands[k] = ("ulimit -t %d; %s spec/run_file.lua %s")
    :format(MOST_CPU_SECONDS, parallel.LUA, path)
end

-- A process that crashes, even after its tests, or that has no tests, counts as a failure.
local function read_report(output, status)
  local notes, passed, failed, skipped =
    output:match("^(.-)(%d+) passed, (%d+) failed, (%d+) skipped\n$")
  local report = { notes = notes or output, passed = tonumber(passed or 0),
    failed = tonumber(failed or 0), skipped = tonumber(skipped or 0) }
  if report.failed == 0 and (status ~= 0 or report.passed + report.skipped == 0) then
    report.failed = 1
    report.notes = ("%sFAILED: exit status %d after %d tests\n")
      :format(report.notes, status, report.passed)
  end
  return report
end

local function counts(report)
  return ("%d passed, %d failed, %d skipped"):format(report.passed, report.failed, report.skipped)
end

local started, total = os.time(), { passed = 0, failed = 0, skipped = 0 }
parallel.run(commands, function(k, output, status)
  local report = read_report(output:gsub("\r\n", "\n"), status)
  io.write(("%-36s %s\n"):format(arg[k], counts(report)), (report.notes:gsub("[^\n]+", "  %0")))
  io.flush()
  for outcome, count in pairs(total) do total[outcome] = count + report[outcome] end
end)

local build_started = tonumber(os.getenv("UESA_BUILD_STARTED") or started)
print(("Took %d s by the clock, %d s of them to build."):format(os.time() - build_started,
  started - build_started))
print(counts(total))
os.exit(total.failed == 0 and total.passed > 0 and 0 or 1)
