-- The public quadratic programs of a folder, each a file that returns a table.
local uesa = require "uesa"

local public_set = {}

function public_set.names(folder)
  local names, listing = {}, assert(io.popen("ls '" .. folder:gsub("'", "'\\''") .. "'"))
  for file in listing:lines() do names[#names + 1] = file:match "^(.*)%.lua$" end
  listing:close()
  return names
end

function public_set.load(folder, name) return dofile(("%s/%s.lua"):format(folder, name)) end

function public_set.has_bounds(qp)
  for j = 1, #qp.c do
    if qp.x_low[j] > -math.huge or qp.x_high[j] < math.huge then return true end
  end
  return false
end

function public_set.problem(qp)
  return {
    f = uesa.loss.quadratic { Q = uesa.sparse(qp.Q), c = qp.c },
    h = public_set.has_bounds(qp) and uesa.prox.box(qp.x_low, qp.x_high) or nil,
    constraints = { A = uesa.sparse(qp.A), low = qp.low, high = qp.high },
  }
end

-- Without the constant.
function public_set.value(qp, x)
  local sum = 0
  for k, v in ipairs(qp.Q.v) do sum = sum + v * x[qp.Q.i[k]] * x[qp.Q.j[k]] / 2 end
  for j, c in ipairs(qp.c) do sum = sum + c * x[j] end
  return sum
end

-- The worst miss of a row, beside its terms or 1; infinite if x is outside its bounds.
function public_set.violation(qp, x)
  local sums, sizes, worst = {}, {}, 0
  for i = 1, qp.A.rows do sums[i], sizes[i] = 0, 0 end
  for k, v in ipairs(qp.A.v) do
    local i, term = qp.A.i[k], v * x[qp.A.j[k]]
    sums[i], sizes[i] = sums[i] + term, sizes[i] + math.abs(term)
  end
  for i, sum in ipairs(sums) do
    worst = math.max(worst, math.max(sum - qp.high[i], qp.low[i] - sum) / math.max(1, sizes[i]))
  end
  for j = 1, #x do
    if x[j] < qp.x_low[j] or x[j] > qp.x_high[j] then return math.huge end
  end
  return worst
end

return public_set
