-- Runs the certificate's property test on as many cases as the argument says.
local count = math.tointeger(tonumber(arg[1]))
local faults, endings = require "spec.solver.property" (count)
for k = 1, math.min(#faults, 40) do print(faults[k]) end
for status, times in pairs(endings) do print(("%8d %s"):format(times, status)) end
print(("%d passed, %d failed"):format(count - #faults, #faults))
os.exit(#faults == 0)
