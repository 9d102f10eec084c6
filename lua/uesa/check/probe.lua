-- Calls a problem's f and h for uesa.check, just as a solve would. A fault that one of the checks
-- finds, or a callback's slip, ends the checking at once with a sentence.
local argument = require "uesa.argument"
local compat = require "uesa.compat"
local core = require "uesa.core"

---@class uesa.Evaluation
---@field x uesa.Vector
---@field value number
---@field gradient uesa.Vector

---@class uesa.Probe
---@field start uesa.Vector
---@field f fun(x: uesa.Vector): uesa.Evaluation?, string? Nil if f is not finite; a reason for NaN.
---@field prox? fun(z: uesa.Vector, step: number): uesa.Vector
---@field h? fun(x: uesa.Vector): number
---@field is_set boolean
---@field is_data_loss boolean

-- The relative error allowed in f's value and gradient: that of some dozens of operations.
local probe = { ROUNDING = 64 * 2 ^ -52 }

local FAULT = {}
local SHOWN_ENTRIES = 6 -- of a point in a message, so that it fits a line or two

---Ends the checking. Vectors among the values are shown as points.
---@param format string
---@param ... any
function probe.fault(format, ...)
  local values = { ... }
  for k, value in ipairs(values) do
    if type(value) == "userdata" then
      local entries = {}
      for j = 1, math.min(#value, SHOWN_ENTRIES) do entries[j] = ("%.6g"):format(value[j]) end
      if #value > SHOWN_ENTRIES then entries[#entries + 1] = "..." end
      values[k] = ("{ %s }"):format(table.concat(entries, ", "))
    end
  end
  error(setmetatable({ format:format(compat.unpack(values)) }, FAULT))
end

---Returns the user's function or table of functions, noting in `state` while one of them runs.
---@param own any
---@param state { inside: boolean }
---@return any
local function instrumented(own, state)
  if type(own) == "table" then
    local copy = setmetatable({}, { __index = own })
    for name, member in pairs(own) do copy[name] = member end
    for _, name in ipairs { "value", "gradient", "prox", "project" } do
      if type(own[name]) == "function" then copy[name] = instrumented(own[name], state) end
    end
    return copy
  end
  if type(own) ~= "function" then return own end
  return function(...)
    state.inside = true
    local first, second = own(...)
    state.inside = false
    return first, second
  end
end

---Raises what uesa.minimize would raise about the options, and returns the start.
---@param given uesa.Problem
---@return uesa.Vector
local function validate(given)
  local options = argument.forward(given, core.problem_fields, {})
  options.constraints, options.feasibility = nil, nil -- f and h must be right without them
  options.catalyst = true -- so mu may be missing, and one above L is tested, not refused
  return core.vector(core.solver(options).x)
end

---@param given uesa.Problem
---@return uesa.Probe
local function open(given)
  local state, tables = { inside = false }, type(given.x0) == "table"
  local is_data_loss = core.resolve({ f = given.f, x0 = given.x0 }, "floor") == 0
  local start = validate(given)
  -- As the only part of a built-in, an f or h of any form is called in one way.
  local f, n = core.loss.sum { instrumented(given.f, state) }, #start
  local h = given.h and core.prox.blocks { { n, instrumented(given.h, state) } }
  local is_set = h and given.h.project and (type(given.h) ~= "table" or not given.h.prox)

  -- The core raises a callback's slips; an error of the callback's own goes on to the user.
  local function call(action, x, ...)
    local done, result = pcall(action, tables and x:totable() or x, ...)
    if done then return result end
    local slip = not state.inside and type(result) == "string" and result:match("uesa: (.*)")
    if slip then probe.fault("%s (at %s)", slip, x) end
    error(result, 0)
  end

  local function evaluate(x)
    if not (x:norm() < math.huge) then return nil end -- luacheck: ignore 581 (NaN)
    local gradient = core.vector(n)
    local value = call(f.gradient, x, gradient)
    if value == math.huge then return nil end
    if value ~= value or value == -math.huge then return nil, "f is NaN or -inf" end
    if gradient:norm() < math.huge then return { x = x, value = value, gradient = gradient } end
    for j, entry in compat.ipairs(gradient) do
      if entry ~= entry then return nil, ("g[%d] is NaN"):format(j) end
    end
  end

  return {
    start = start,
    f = evaluate,
    prox = h and function(z, step) return call(h.prox, z, step, core.vector(n)) end,
    h = h and function(x) return call(h.value, x) end,
    is_set = is_set and true or false,
    is_data_loss = is_data_loss,
  }
end

---Returns true if inspect(probe) finds no fault in the problem; otherwise false and the fault.
---@param given uesa.Problem
---@param inspect fun(calls: uesa.Probe)
---@return boolean
---@return string?
function probe.run(given, inspect)
  local done, thrown = pcall(inspect, open(given))
  if done then return true end
  if getmetatable(thrown) ~= FAULT then error(thrown, 0) end
  return false, thrown[1]
end

---Returns x, or where h is infinite a point near it.
---@param calls uesa.Probe
---@param x uesa.Vector
---@return uesa.Vector
function probe.feasible(calls, x)
  if calls.prox and (calls.is_set or calls.h(x) == math.huge) then return calls.prox(x, 1) end
  return x
end

---Returns a + t·d.
---@param a uesa.Vector
---@param t number
---@param d uesa.Vector
---@return uesa.Vector
function probe.along(a, t, d) return a:copy():axpy(t, d) end

---Returns a vector in a random direction, whose n entries have a mean square of 1.
---@param n integer
---@param random uesa.Random
---@return uesa.Vector
function probe.scatter(n, random)
  local entries = {}
  for j = 1, n do entries[j] = random.gaussian() end
  local direction = core.vector(entries)
  return direction:scale(math.sqrt(n) / direction:norm())
end

return probe
