local dd = require "spec.solver.double_double"
local lu = require "luaunit"

local test = {}

-- The expected parts were worked out with 60 decimal digits.
function test.has_28_digits()
  local cases = {
    { dd.new(1) / 3, 0.3333333333333333, 1.850371707708594e-17 },
    { dd.sqrt(2), 1.4142135623730951, -9.667293313452913e-17 },
    { dd.exp(1), 2.718281828459045, 1.4456468917292502e-16 },
    { dd.exp(-20.5), 1.2501528663867426e-09, 6.448235878237776e-26 },
    { dd.log(3), 1.0986122886681098, -9.07129723500153e-17 },
    { dd.log(dd.new(9) / 7), 0.25131442828090605, 2.2893949377209462e-17 },
  }
  for k, case in ipairs(cases) do
    lu.assertTrue(math.abs(dd.round(case[1] - case[2] - case[3]) / case[2]) < 1e-28, k)
  end
end

function test.keeps_what_doubles_cancel()
  local a = 1 + 2 ^ -40
  lu.assertEquals(dd.round(dd.dot({ a, -1, -2 ^ -39 }, { a, 1, 1 })), 2 ^ -80)
  lu.assertEquals(dd.round(dd.dot({ a, -1 }, { 9, 1 + 2 ^ -39, a }, { 2, 1 }, 1)), 2 ^ -80)
end

return test
