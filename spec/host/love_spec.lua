-- The part of examples/love that needs no LÖVE.
local lu = require "luaunit"
local support = require "spec.support"

local test = {}

function test.the_ship_arrives_within_its_thrust_on_any_budget()
  for _, iterations in ipairs { 1, 200 } do
    local ship, target = dofile("examples/love/ship.lua"), { 3, -2 }
    ship.velocity[2] = 4
    for _ = 1, 600 do
      ship.plan(target, { max_iterations = iterations })
      ship.foresee(function(_, _, _, thrust_x, thrust_y)
        lu.assertTrue(math.sqrt(thrust_x ^ 2 + thrust_y ^ 2) <= ship.MOST_THRUST * (1 + 1e-12))
      end)
      lu.assertTrue(ship.planner.gap < math.huge)
      ship.fly(1 / 60)
    end
    support.assert_close(ship.position, target, 0.01)
  end
end

return test
