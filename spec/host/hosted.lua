-- Ending a spec file with `return (hosted(test))` runs each of its tests in a process of its own,
-- inside host_test.c. There a crash, an endless loop, a leak or any output fails just that test.
local lu = require "luaunit"

return function(tests)
  if package.loaded.host then return tests end
  local process = require "spec.host.process"
  local support = require "spec.support"
  local file = debug.getinfo(2, "S").source:sub(2)
  local launchers = {}
  for name in pairs(tests) do
    launchers[name] = function()
      local host = process.built("spec/host/host_test")
      local output, succeeded = support.run(("%s %s %s"):format(host, file, name))
      local reason = output:match(lu.SKIP_PREFIX .. "([^\n]*)")
      lu.skipIf(reason, reason)
      if output ~= "" or not succeeded then error("failed in the host:\n" .. output, 0) end
    end
  end
  return launchers
end
