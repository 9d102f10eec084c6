-- Runs dense_test.c.
local lu = require "luaunit"
local support = require "spec.support"

local test = {}

for _, part in ipairs { "kernels", "decompositions" } do
  test[part .. "_are_right"] = function()
    lu.assertEquals({ support.run(support.built("spec/linalg/dense_test") .. " " .. part) },
      { "0 failed\n", true })
  end
end

return test
