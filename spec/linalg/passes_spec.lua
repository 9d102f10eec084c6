-- Runs the C tests of the code that passes over a matrix, at each level of the kernels.
local lu = require "luaunit"
local support = require "spec.support"

local test = {}

for _, name in ipairs { "columns", "gram", "row_pass" } do
  test[name .. "_agrees_with_plain_loops"] = function()
    for _, level in ipairs { "portable", "avx2", "avx512" } do
      local program = support.built(("spec/linalg/%s_test"):format(name))
      lu.assertEquals({ support.run(("UESA_SIMD=%s %s"):format(level, program)) }, { "", true })
    end
  end
end

return test
