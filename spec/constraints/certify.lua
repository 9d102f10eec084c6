-- `certify.lua COUNT` runs the constraints' property test on that many cases.
local property = require "spec.constraints.property"

local count = assert(tonumber(arg[1]), "expected a number of cases, such as 200000")
local faults, endings = property.check(1, count)
local names = {}
for ending in pairs(endings) do names[#names + 1] = ending end
table.sort(names)
for _, fault in ipairs(faults) do print(fault) end
for _, ending in ipairs(names) do print(("%8d %s"):format(endings[ending], ending)) end
print(("%d passed, %d failed"):format(count - #faults, #faults))
os.exit(#faults == 0 and 0 or 1)
