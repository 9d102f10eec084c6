local lu = require "luaunit"
local property = require "spec.constraints.property"

local test = {}

function test.no_bound_and_no_verdict_is_false()
  local faults, endings = property.check(1, property.QUICK_COUNT)
  lu.assertEquals(faults, {})
  for _, route in ipairs { "dual active set", "semismooth Newton", "augmented Lagrangian" } do
    lu.assertNotNil(endings[route .. ", solvable: certified"], route)
    lu.assertNotNil(endings[route .. ", empty: infeasible"], route)
  end
  lu.assertNotNil(endings["interior point, solvable: certified"])
  for ending in pairs(endings) do
    lu.assertNil(ending:match "solvable: stalled" or ending:match "empty: stalled", ending)
  end
end

return test
