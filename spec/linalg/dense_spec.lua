-- Runs dense_test.c.
local lu = require "luaunit"
local support = require "spec.support"

local test = {}

function test.kernels_are_right() support.assert_passes_at_each_level "spec/linalg/dense_test" end

function test.decompositions_are_right()
  lu.assertEquals({ support.run(support.built("spec/linalg/dense_test") .. " decompositions") },
    { "", true })
end

return test
