-- uesa: convex optimization with a certificate.
local core = require "uesa.core"

core.set_home()
core.set_progress_bar(require "uesa.progress")

---Marks a table of functions, so that calling one with a colon gets a clear error.
---@generic T: table
---@param functions T
---@return T
local function namespace(functions)
  return setmetatable(functions, { __uesa_namespace = true })
end

return namespace {
  version = "0.2.0",
  vector = core.vector,
  matrix = core.matrix,
  sparse = core.sparse,
  read = core.read,
  loss = namespace(core.loss),
  prox = namespace(core.prox),
  constraints = core.constraints,
  minimize = core.minimize,
  solver = core.solver,
  check = require "uesa.check",
  catalyst = core.catalyst,
  fit = require("uesa.models.path").fit,
  path = require("uesa.models.path").path,
  cross_validate = require "uesa.models.cross_validate",
  load = require("uesa.models.load").file,
  deserialize = require("uesa.models.load").text,
  split = require("uesa.models.holdout").split,
  standardize = require "uesa.models.standardize",
  plot = require "uesa.plot",
  synthetic = namespace(require "uesa.synthetic"),
}
