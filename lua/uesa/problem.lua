-- What uesa.catalyst and uesa.check need of a problem, whichever form its f has.
local argument = require "uesa.argument"
local core = require "uesa.core"

local problem = {
  FIELDS = {
    "f", "h", "x0", "mu", "L", "method", "tol", "rtol", "max_iterations", "max_time", "L0",
    "increase", "decrease", "threads", "history", "progress", "bisections", "memory", "floor",
    "stationarity",
  },
}

---Returns f + (pull/2)·|x − center|² as a built-in loss, and whether f is a data loss, which is
---never negative.
---@param f any
---@param x0 any
---@return uesa.Loss
---@return boolean
function problem.proximal(f, x0)
  if x0 == nil and (type(f) == "function" or type(f) == "table" and f.n == nil) then
    core.fail("x0 is missing; an f written in Lua does not know its size, so give a start such " ..
      "as x0 = { 0, 0 }")
  end
  local n = x0 == nil and 1 or #argument.list(x0, "x0")
  if n == 0 then core.fail("x0 is empty; it needs one number for each variable, from index 1") end
  local proximal, nonnegative = core.proximal(f, n)
  return proximal, nonnegative
end

---Returns the problem's mu or L, or else f's own; nil if there is none.
---@param given uesa.Problem
---@param name "mu"|"L"
---@return number?
function problem.constant(given, name)
  local value = argument.optional(given[name], name, name == "L" and "positive" or "nonnegative")
  if not value and type(given.f) ~= "function" then value = given.f[name] end
  return value and value > 0 and value or nil
end

return problem
