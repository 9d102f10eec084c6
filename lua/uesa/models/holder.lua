-- For a result that holds models, and is easily mistaken for one.
local core = require "uesa.core"

local MODEL_METHODS = { "predict", "probabilities", "score", "mean_loss", "save", "serialize" }

---Returns a metatable on which each of a model's methods says where the models are.
---@param what string
---@param example string an expression for one of them
---@return table
return function(what, example)
  local methods = {}
  for _, name in ipairs(MODEL_METHODS) do
    methods[name] = function()
      core.fail(("%s is not a model, but holds them; write %s:%s(...)"):format(what, example, name))
    end
  end
  return { __index = methods }
end
