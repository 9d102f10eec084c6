-- Columns scaled to a standard deviation of 1. They are not centred: that would fill in sparse
-- data, and an unpenalized intercept absorbs it exactly.
local argument = require "uesa.argument"
local core = require "uesa.core"

---Returns the scaled matrix and each column's factor. Multiplying a coefficient of the scaled
---matrix by its factor gives that of A. A constant column becomes 1, -1 or 0.
---@param A uesa.Matrix|number[][]
---@param weights? uesa.Vector|number[]
---@return uesa.Matrix scaled
---@return number[] factors
return function(A, weights)
  A = argument.matrix(A, "A")
  local factors = core.standard_factors(A, weights)
  return A:scale_columns(factors), factors:totable()
end
