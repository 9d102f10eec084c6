-- The h of the problems with known optima. Each function returns an h for the solver, built-in or
-- written in Lua, and its value as a function of x, in double-double.
local dd = require "spec.solver.double_double"
local support = require "spec.support"
local uesa = require "uesa"

local penalties = {}

local function zero() return 0 end

function penalties.none() return nil, zero end

function penalties.l1(lambda, in_lua)
  local function value(x)
    return dd.dot(support.list(#x, function(j) return x[j] < 0 and -1 or 1 end), x) * lambda
  end
  return (in_lua and support.lua_l1 or uesa.prox.l1)(lambda), value
end

function penalties.box(low, high, in_lua)
  local function value(x)
    for j = 1, #x do
      if x[j] < low or x[j] > high then return math.huge end
    end
    return 0
  end
  return (in_lua and support.lua_box or uesa.prox.box)(low, high), value
end

-- What its projection returns counts as feasible.
function penalties.l2_ball(radius) return uesa.prox.l2_ball(radius), zero end

return penalties
