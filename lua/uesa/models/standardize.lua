-- Columns scaled to a standard deviation of 1. They are not centred: that would fill in sparse
-- data, and an unpenalized intercept absorbs it exactly.
local argument = require "uesa.argument"

-- A deviation this small beside the mean is only rounding.
local CONSTANT = 0x1p-48

---Returns the scaled matrix and each column's factor. Multiplying a coefficient of the scaled
---matrix by its factor gives that of A. A constant column becomes 1, -1 or 0.
---@param A uesa.Matrix|number[][]
---@param weights? uesa.Vector|number[]
---@return uesa.Matrix scaled
---@return number[] factors
return function(A, weights)
  A = argument.matrix(A, "A")
  local means, deviations = A:moments(weights)
  local factors = deviations:totable()
  for j, mean in ipairs(means:totable()) do
    local size = factors[j] > CONSTANT * math.abs(mean) and factors[j] or math.abs(mean)
    factors[j] = 1 / size < math.huge and 1 / size or 1
  end
  return A:scale_columns(factors), factors
end
