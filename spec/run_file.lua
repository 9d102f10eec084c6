-- Runs one spec file, which returns a table of test functions. It prints each test that failed or
-- was skipped, and then the counts.
local lu = require "luaunit"

-- A file that fails or asks for a skip as it loads counts as one test that does so.
local loaded, result_of_file = pcall(dofile, arg[1])
local tests = loaded and result_of_file or { loading = function() error(result_of_file, 0) end }

local suite = {}
for name, test in pairs(tests) do suite["test_" .. name] = test end

arg = {} -- luacheck: ignore 121 (LuaUnit would read it as its own options)
local runner = lu.LuaUnit.new()
runner:setOutputType("nil")
runner:runSuiteByInstances { { "spec", suite } }

local result = runner.result
for _, test in ipairs(result.allTests) do
  local name = test.testName:gsub("^spec%.test_", "")
  if test:isSkipped() then
    print(("SKIPPED %s: %s"):format(name, (test.msg:gsub("^.-:%d+: ", ""))))
  elseif not test:isSuccess() then
    print(("FAILED %s: %s\n%s"):format(name, test.msg, test.stackTrace))
  end
end
print(("%d passed, %d failed, %d skipped"):format(result.successCount, result.notSuccessCount,
  result.skippedCount))
if result.notSuccessCount > 0 then os.exit(1, true) end
