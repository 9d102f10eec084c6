-- Saved models, from a file or from a string.
local argument = require "uesa.argument"
local core = require "uesa.core"
local lines = require "uesa.models.lines"
local new_model = require "uesa.models.model"
local saved = require "uesa.models.saved"

local load = {}

---@param first any the first argument of a call
---@param name string
local function check_dot(first, name)
  if type(first) == "table" and first.load == load.file then
    core.fail(("call %s with a dot, not a colon"):format(name))
  end
end

---@param text string as from model:serialize
---@param name? string what messages call it. Default: "model".
---@return uesa.Model? model
---@return string? message
function load.text(text, name)
  check_dot(text, "uesa.deserialize")
  if type(text) ~= "string" then
    argument.refuse("uesa.deserialize's argument", "the text of a saved model", text)
  end
  if name ~= nil and type(name) ~= "string" then argument.refuse("the name", "a string", name) end
  local fields, cause = saved.read(text)
  if not fields then return nil, (name or "model") .. ":" .. cause end
  return new_model(fields)
end

---@param path string a file that model:save wrote
---@return uesa.Model? model
---@return string? message
function load.file(path)
  check_dot(path, "uesa.load")
  if argument.path(path, "uesa.load's argument"):find("^uesa model .*\n") then
    core.fail("uesa.load takes a path; give a model's text to uesa.deserialize")
  end
  local text, cause = core.read_bytes(io and io.open, path, lines.MOST_BYTES)
  if not text then return nil, path .. ": " .. cause end
  return load.text(text, path)
end

return load
