-- Runs kernels_test.c for each instruction set.
local lu = require "luaunit"
local support = require "spec.support"

local test = {}

-- The flags that each level needs, as /proc/cpuinfo spells them.
local LEVELS = { portable = {}, avx2 = { "avx2", "fma" }, avx512 = { "avx512f", "avx512dq" } }

local function processor_has(flag)
  return (select(2, support.run(("grep -qw %s /proc/cpuinfo"):format(flag))))
end

for level, flags in pairs(LEVELS) do
  test[level .. "_agrees_with_libm"] = function()
    for _, flag in ipairs(flags) do
      lu.skipIf(not processor_has(flag), "this processor lacks " .. flag)
    end
    lu.assertEquals({ support.run(support.built("spec/linalg/kernels_test ") .. level) },
      { "tested " .. level .. "\n", true })
  end
end

return test
