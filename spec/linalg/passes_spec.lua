-- Runs the C tests of the code that passes over a matrix, at each level of the kernels.
local support = require "spec.support"

local test = {}

for _, name in ipairs { "columns", "face_factor", "gram", "row_pass" } do
  test[name .. "_agrees_with_plain_loops"] = function()
    support.assert_passes_at_each_level(("spec/linalg/%s_test"):format(name))
  end
end

return test
