-- The h of the problems with known optima. Each function returns an h for the solver, built-in or
-- written in Lua, and its value as a function of x, in double-double.
local dd = require "spec.solver.double_double"
local support = require "spec.support"
local uesa = require "uesa"

local list = support.list
local penalties = {}

local function zero() return 0 end

function penalties.none() return nil, zero end

-- A built-in l1 also comes with a function that sets its lambda to a multiple of this one.
function penalties.l1(lambda, in_lua)
  local each = type(lambda) == "table" and lambda
  local function value(x)
    return dd.dot(list(#x, function(j)
      return (x[j] < 0 and -1 or 1) * (each and each[j] or lambda)
    end), x)
  end
  if in_lua then return support.lua_l1(lambda), value end
  local h = uesa.prox.l1(lambda)
  return h, value, function(factor)
    h.set { lambda = each and list(#each, function(j) return factor * each[j] end)
      or factor * lambda }
  end
end

local function norm(x)
  local squares = dd.dot(x, x)
  return dd.round(squares) > 0 and dd.sqrt(squares) or squares
end

function penalties.l2_norm(lambda)
  return uesa.prox.l2_norm(lambda), function(x) return norm(x) * lambda end
end

function penalties.linf_norm(lambda)
  return uesa.prox.linf_norm(lambda), function(x)
    local largest = 0
    for j = 1, #x do largest = math.max(largest, math.abs(x[j])) end
    return dd.new(largest) * lambda
  end
end

function penalties.group_lasso(lambda, groups)
  return uesa.prox.group_lasso(lambda, groups), function(x)
    local sum = 0
    for _, group in ipairs(groups) do
      sum = sum + norm(list(#group, function(k) return x[group[k]] end))
    end
    return sum * lambda
  end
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

-- What their projections return counts as feasible.
function penalties.l1_ball(radius) return uesa.prox.l1_ball(radius), zero end
function penalties.l2_ball(radius) return uesa.prox.l2_ball(radius), zero end

function penalties.translated_l1(lambda, center)
  return uesa.prox.translate(uesa.prox.l1(lambda), center), function(x)
    local signs = list(#x, function(j) return x[j] < center[j] and -1 or 1 end)
    return (dd.dot(signs, x) - dd.dot(signs, center)) * lambda
  end
end

-- Each part is a size, an h and its value.
function penalties.blocks(parts)
  local h = uesa.prox.blocks(list(#parts, function(k) return { parts[k][1], parts[k][2] } end))
  return h, function(x)
    local sum, before = 0, 0
    for _, part in ipairs(parts) do
      local value = part[3](list(part[1], function(j) return x[before + j] end))
      if value == math.huge then return value end
      sum, before = sum + value, before + part[1]
    end
    return sum
  end
end

return penalties
