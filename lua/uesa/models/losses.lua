-- The losses that a model can have: the C module's row losses, by name.
local argument = require "uesa.argument"
local core = require "uesa.core"

local losses = { PARAMETERS = {} } -- the names of their parameters, such as huber's delta

local names, by_name, is_parameter = {}, {}, {}
for k, loss in ipairs(core.row_losses) do
  names[k], by_name[loss.name] = loss.name, loss
  if loss.parameter and not is_parameter[loss.parameter] then
    is_parameter[loss.parameter] = true
    table.insert(losses.PARAMETERS, loss.parameter)
  end
end

---@param name any
---@return uesa.RowLoss
function losses.named(name)
  if type(name) ~= "string" then argument.refuse("loss", 'a name such as "logistic"', name) end
  if not by_name[name] then argument.fields({ [name] = true }, "uesa.loss, for models,", names) end
  return by_name[name]
end

return losses
