-- Times uesa's side of a case, from the loaded matrix to the models.
local cases = require "bench.fits.cases"
local measure = require "bench.measure"

---@class bench.Run
---@field seconds? number the best of several
---@field models? uesa.Model[] one, or a path's
---@field failure? string the error, or the status of a solve that is not certified

local PATIENCE = 20 -- seconds for one solve

local ours = {}

---@param models uesa.Model[]
---@return string?
local function uncertified(models)
  for _, model in ipairs(models) do
    if not model.result.certified then return model.result.status end
  end
end

---Returns a function that times the case on so many threads.
---@param case bench.Case
---@param folder? string
---@return fun(threads: integer): bench.Run
function ours.prepare(case, folder)
  local call, options = cases.call(case, folder)
  options.max_time = PATIENCE
  return function(threads)
    options.threads = threads
    local found
    local ran, seconds = pcall(measure.best, function() found = call(options) end)
    if not ran then return { failure = "error: " .. seconds:gsub("^.-:%d+: ", ""):sub(1, 40) } end
    local models = cases.models(found)
    return { seconds = seconds, models = models, failure = uncertified(models) }
  end
end

---@param models uesa.Model[]
---@param field "iterations"|"evaluations"
---@return integer
function ours.total(models, field)
  local sum = 0
  for _, model in ipairs(models) do sum = sum + model.result[field] end
  return sum
end

---Returns the methods that the solves report, in order of appearance.
---@param models uesa.Model[]
---@return string
function ours.methods(models)
  local seen, list = {}, {}
  for _, model in ipairs(models) do
    local method = model.result.method
    if not seen[method] then seen[method], list[#list + 1] = true, method end
  end
  return table.concat(list, ", ")
end

return ours
