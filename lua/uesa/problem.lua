-- What uesa.check needs of a problem, whichever form its f has.
local core = require "uesa.core"

local problem = {}

---Returns f + (κ/2)·|x − center|² as a built-in loss, and whether f is a data loss, which is never
---negative.
---@param f any
---@param x0 any
---@return uesa.Loss
---@return boolean
function problem.proximal(f, x0)
  return core.proximal(f, core.resolve({ f = f, x0 = x0 }, "n"))
end

---Returns the problem's mu or L, or else f's own; nil if there is none.
---@param given uesa.Problem
---@param name "mu"|"L"
---@return number?
function problem.constant(given, name)
  local stated = given[name]
  if name == "mu" and stated == 0 then return nil end -- uesa.catalyst allows it
  local value = core.resolve({ f = given.f, x0 = given.x0, [name] = stated }, name)
  return value > 0 and value < math.huge and value or nil
end

return problem
