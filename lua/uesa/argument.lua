-- Checks of what the user passes in. Each returns the value, or raises at the user's line.
local core = require "uesa.core"

local argument = {}

---@param name string
---@param wanted string
---@param value any
function argument.refuse(name, wanted, value)
  local kind, shown = type(value), "a " .. type(value)
  if kind == "nil" or kind == "number" or kind == "boolean" then shown = tostring(value) end
  if kind == "string" and #value <= 40 then shown = ('the string "%s"'):format(value) end
  core.fail(("%s must be %s, got %s"):format(name, wanted, shown))
end

local RANGES = {
  finite = { "a finite number", function(a) return math.abs(a) < math.huge end },
  nonnegative = { "a finite number, 0 or more", function(a) return a >= 0 and a < math.huge end },
  positive = { "a finite number above 0", function(a) return a > 0 and a < math.huge end },
  budget = { "a number, 0 or more", function(a) return a >= 0 end },
  share = { "a number above 0 and at most 1", function(a) return a > 0 and a <= 1 end },
}

---@param value any
---@param name string
---@param range "finite"|"nonnegative"|"positive"|"budget"|"share"
---@return number
function argument.number(value, name, range)
  local wanted, holds = table.unpack(RANGES[range])
  if type(value) ~= "number" or not holds(value) then argument.refuse(name, wanted, value) end
  return value
end

---@param value any
---@param name string
---@param range "finite"|"nonnegative"|"positive"|"budget"|"share"
---@return number?
function argument.optional(value, name, range)
  if value == nil then return nil end
  return (argument.number(value, name, range))
end

---@param value any
---@param name string
---@param least integer
---@param most integer
---@param default integer
---@return integer
function argument.count(value, name, least, most, default)
  if value == nil then value = default end
  local count = type(value) == "number" and math.tointeger(value)
  if not count or count < least or count > most then
    argument.refuse(name, ("a whole number from %d to %d"):format(least, most), value)
  end
  return count
end

---@param value any
---@param name string
---@param default boolean
---@return boolean
function argument.boolean(value, name, default)
  if value == nil then return default end
  if type(value) ~= "boolean" then argument.refuse(name, "true or false", value) end
  return value
end

---Returns a table with the entries of a table or a vector.
---@param value any
---@param name string
---@return any[]
function argument.list(value, name)
  if getmetatable(value) == "uesa.vector" then return value:totable() end
  if type(value) ~= "table" then argument.refuse(name, "a table or a vector", value) end
  return value
end

---@param value any
---@param name string
---@return uesa.Matrix
function argument.matrix(value, name)
  if type(value) ~= "table" and getmetatable(value) ~= "uesa.matrix" then
    argument.refuse(name, "a matrix or a list of rows", value)
  end
  return (core.matrix(value))
end

---Raises unless `options` is a table whose fields are all in one of the lists.
---@param options any
---@param taker string
---@param ... string[]
function argument.fields(options, taker, ...)
  local metatable, known = getmetatable(options), {}
  if type(metatable) == "table" and metatable.__uesa_namespace then
    core.fail(("call %s with a dot, not a colon"):format(taker))
  end
  for _, names in ipairs { ... } do table.move(names, 1, #names, #known + 1, known) end
  core.check_fields(options, taker, table.unpack(known))
end

---Copies the named fields of `options` into `target`, and returns that.
---@param options table
---@param names string[]
---@param target table
---@return table
function argument.forward(options, names, target)
  for _, name in ipairs(names) do target[name] = options[name] end
  return target
end

return argument
