-- The flattest and the stiffest direction of a symmetric operator, by Lanczos's method.
local core = require "uesa.core"

---Returns the pivots of T − shift·I, or nil unless that is positive definite.
---@param diagonal number[] T's
---@param beside number[] `beside[k]` joins k and k + 1
---@param shift number
---@return number[]?
local function factor(diagonal, beside, shift)
  local pivots = {}
  for k, entry in ipairs(diagonal) do
    pivots[k] = entry - shift - (k > 1 and beside[k - 1] ^ 2 / pivots[k - 1] or 0)
    if pivots[k] <= 0 then return nil end
  end
  return pivots
end

---Returns the eigenvector for the least eigenvalue of a tridiagonal T with entries in [−1, 1]:
---bisection finds a shift just below that, and inverse iteration does the rest.
---@param diagonal number[]
---@param beside number[]
---@return uesa.Vector
local function lowest_eigenvector(diagonal, beside)
  local low, high = -4, 4
  for _ = 1, 60 do
    local middle = (low + high) / 2
    if factor(diagonal, beside, middle) then low = middle else high = middle end
  end
  local pivots, m = factor(diagonal, beside, low - 1e-15), #diagonal
  local v = core.vector(m)
  for k = 1, m do v[k] = 1 / k end
  for _ = 1, 4 do
    for k = 2, m do v[k] = v[k] - beside[k - 1] / pivots[k - 1] * v[k - 1] end
    for k = m, 1, -1 do v[k] = (v[k] - (k < m and beside[k] * v[k + 1] or 0)) / pivots[k] end
    v:scale(1 / v:norm())
  end
  return v
end

---Returns the direction in the basis's span along which T times `scale` is least.
---@param basis uesa.Vector[]
---@param diagonal number[]
---@param beside number[]
---@param scale number
---@return uesa.Vector
local function extreme(basis, diagonal, beside, scale)
  local scaled_diagonal = core.vector(diagonal):scale(scale):totable()
  local shares = lowest_eigenvector(scaled_diagonal, core.vector(beside):scale(scale):totable())
  local direction = core.vector(#basis[1])
  for k, share in ipairs(shares) do direction:axpy(share, basis[k]) end
  return direction
end

---Returns two unit vectors, or nothing if the operator is 0 or cannot be applied.
---@param apply fun(v: uesa.Vector): uesa.Vector?
---@param start uesa.Vector
---@param most_steps integer
---@return uesa.Vector? flattest
---@return uesa.Vector? stiffest
return function(apply, start, most_steps)
  local basis, diagonal, beside, largest = {}, {}, {}, 0
  local v = start:copy():scale(1 / start:norm())
  for k = 1, math.min(#start, most_steps) do
    local w = apply(v)
    local size = w and w:norm()
    if not (size and size < math.huge) then break end
    basis[k], diagonal[k], largest = v, w:dot(v), math.max(largest, size)
    for _ = 1, 2 do -- once leaves too much when the curvatures are far apart
      for _, earlier in ipairs(basis) do w:axpy(-w:dot(earlier), earlier) end
    end
    beside[k] = w:norm()
    if beside[k] <= 1e-15 * largest + 1e-300 then break end
    v = w:scale(1 / beside[k])
  end
  if largest < 1e-300 then return end
  return extreme(basis, diagonal, beside, 1 / largest),
    extreme(basis, diagonal, beside, -1 / largest)
end
