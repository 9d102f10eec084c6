-- Runs the spec files named on the command line. Each returns a table of test functions.
local lu = require "luaunit"

local suites = {}
for _, path in ipairs(arg) do
  local suite = {}
  for name, test in pairs(dofile(path)) do suite["test_" .. name] = test end
  suites[#suites + 1] = { (path:gsub("^spec/", ""):gsub("_spec%.lua$", "")), suite }
end

arg = {} -- luacheck: ignore 121 (LuaUnit would read it as its own options)
local runner = lu.LuaUnit.new()
runner:setOutputType("text")
runner:runSuiteByInstances(suites)

local result = runner.result
local failed = result.failureCount + result.errorCount
print(("%d passed, %d failed%s"):format(result.successCount, failed,
  result.skippedCount > 0 and (", %d skipped"):format(result.skippedCount) or ""))
os.exit(failed == 0 and result.successCount > 0, true)
