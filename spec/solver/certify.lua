-- `certify.lua COUNT` runs the certificate's property test on that many cases, in batches side by
-- side. `certify.lua FIRST LAST` is one batch: it prints the faults and endings of those seeds.
-- One seed in ten also gives a case of Catalyst's own test.
local catalyst = require "spec.solver.catalyst_property"
local parallel = require "spec.support.parallel"
local property = require "spec.solver.property"

local MOST_IN_BATCH, MOST_FAULTS_SHOWN = 10000, 40

local function catalyst_cases(seeds) return math.floor(seeds / 10) end

local function report(suffix, faults, endings)
  for _, fault in ipairs(faults) do print(fault) end
  for ending, times in pairs(endings) do print(times .. " " .. ending .. suffix) end
end

local function run_batch(first, last)
  report("", property.check(first, last))
  report(", in Catalyst's test",
    catalyst.check(catalyst_cases(first - 1) + 1, catalyst_cases(last)))
end

local function run_batches(count)
  local commands, size = {}, math.min(MOST_IN_BATCH, math.ceil(count / parallel.JOBS))
  for first = 1, count, size do
    commands[#commands + 1] =
      ("%s %s %d %d"):format(parallel.LUA, arg[0], first, math.min(first + size - 1, count))
  end
  local faults, endings = {}, {}
  parallel.run(commands, function(k, output, status)
    assert(status == 0, ("%s ended with status %d\n%s"):format(commands[k], status, output))
    for line in output:gmatch("[^\r\n]+") do
      local times, ending = line:match("^(%d+) (.*)")
      if times then
        endings[ending] = (endings[ending] or 0) + tonumber(times)
      else
        faults[#faults + 1] = line
      end
    end
  end)
  return faults, endings
end

local function certify(count)
  local faults, endings = run_batches(count)
  for k = 1, math.min(#faults, MOST_FAULTS_SHOWN) do print(faults[k]) end
  local names = {}
  for ending in pairs(endings) do names[#names + 1] = ending end
  table.sort(names)
  for _, ending in ipairs(names) do print(("%8d %s"):format(endings[ending], ending)) end
  local gaps = count >= property.QUICK_COUNT and property.gaps_in_coverage(endings) or {}
  for _, gap in ipairs(gaps) do print(gap) end
  print(("%d passed, %d failed"):format(count + catalyst_cases(count) - #faults,
    #faults + #gaps))
  os.exit(#faults + #gaps == 0 and 0 or 1)
end

local function whole_number(text)
  assert(text and text:find("^[1-9]%d*$"), "expected a whole number above 0, such as 200000")
  return tonumber(text)
end

if arg[2] then
  run_batch(whole_number(arg[1]), whole_number(arg[2]))
else
  certify(whole_number(arg[1]))
end
