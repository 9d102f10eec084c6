-- Ending a spec file with `return (hosted(test))` runs each of its tests in a process of its own,
-- inside host_test.c. There a crash, an endless loop, a leak or any output fails just that test.
local lu = require "luaunit"

return function(tests)
  if package.loaded.host then return tests end
  local process = require "spec.host.process"
  local file = debug.getinfo(2, "S").source:sub(2)
  local launchers = {}
  for name in pairs(tests) do
    launchers[name] = function()
      local host = process.built("spec/host/host_test")
      lu.assertEquals(process.output(("%s %s %s"):format(host, file, name)), "")
    end
  end
  return launchers
end
