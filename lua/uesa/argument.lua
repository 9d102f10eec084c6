-- Checks of what the user passes in. Each returns the value, or raises at the user's line. The
-- rules and their wording are the C module's; this file adds the defaults.
local compat = require "uesa.compat"
local core = require "uesa.core"

local argument = { refuse = core.refuse, number = core.check_number, matrix = core.check_matrix }

---@param value any
---@param name string
---@param range uesa.Range
---@return number?
function argument.optional(value, name, range)
  if value == nil then return nil end
  return core.check_number(value, name, range)
end

---@param value any
---@param name string
---@param least integer
---@param most integer
---@param default integer
---@return integer
function argument.count(value, name, least, most, default)
  return core.check_count(value == nil and default or value, name, least, most)
end

---@param value any
---@param name string
---@param default boolean
---@return boolean
function argument.boolean(value, name, default)
  if value == nil then return default end
  return core.check_boolean(value, name)
end

---@param value any
---@param name string
---@return string
function argument.path(value, name)
  if type(value) ~= "string" or value:find("\0", 1, true) then
    argument.refuse(name, "a path", value)
  end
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

---Raises unless `options` is a table whose fields are all in one of the lists.
---@param options any
---@param taker string
---@param ... string[]
function argument.fields(options, taker, ...)
  local known = {}
  for _, names in ipairs { ... } do compat.move(names, 1, #names, #known + 1, known) end
  core.check_fields(options, taker, compat.unpack(known))
end

---Copies the named fields of `options` into `target`, and returns that.
---@param options table
---@param names string[]
---@param target table
---@return table
function argument.forward(options, names, target)
  for k = 1, #names do target[names[k]] = options[names[k]] end
  return target
end

return argument
