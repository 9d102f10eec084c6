-- What each data loss means for a model. Here z holds a row's score for each class, or its one
-- prediction, and y is the class's place or the target.
local argument = require "uesa.argument"
local core = require "uesa.core"

---@class uesa.Family
---@field classifies? boolean
---@field has_probabilities? boolean they are the softmax of z
---@field loss fun(z: number[], y: number, delta?: number): number

local family = {}

---Returns log Σ exp(z[k]), without overflow.
---@param z number[]
---@return number
function family.log_sum_exp(z)
  local top, sum = -math.huge, 0
  for k = 1, #z do top = math.max(top, z[k]) end
  for k = 1, #z do sum = sum + math.exp(z[k] - top) end
  return top + math.log(sum)
end

---@type uesa.Family
local LOG_LINEAR = {
  classifies = true,
  has_probabilities = true,
  loss = function(z, y) return family.log_sum_exp(z) - z[y] end,
}

---@type table<string, uesa.Family>
local FAMILIES = {
  logistic = LOG_LINEAR,
  softmax = LOG_LINEAR,
  squared_hinge = {
    classifies = true,
    loss = function(z, y) return math.max(0, 1 - (z[y] - z[3 - y])) ^ 2 end,
  },
  least_squares = { loss = function(z, y) return (z[1] - y) ^ 2 end },
  huber = {
    loss = function(z, y, delta)
      local miss = math.abs(z[1] - y)
      return miss <= delta and miss ^ 2 or 2 * delta * miss - delta ^ 2
    end,
  },
}

---@param name any
---@return uesa.Family
function family.named(name)
  if type(name) ~= "string" then argument.refuse("loss", 'a name such as "logistic"', name) end
  if not FAMILIES[name] then
    core.check_fields({ [name] = true }, "uesa.loss, for models,",
      "logistic", "softmax", "squared_hinge", "least_squares", "huber")
  end
  return FAMILIES[name]
end

return family
