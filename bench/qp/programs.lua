-- Dense quadratic programs, as lists of rows: those of a folder, and random ones.
local public_set = require "spec.constraints.public_set"
local uesa = require "uesa"

local programs = {}

local LEAST_VARIABLES, MOST_VARIABLES = 8, 200

---@class bench.Program
---@field Q number[][]
---@field c number[]
---@field A number[][]
---@field low number[]
---@field high number[]
---@field x_low? number[]
---@field x_high? number[]

---@param entries table as for uesa.sparse
---@return number[][]
local function dense(entries)
  local rows = {}
  for i = 1, entries.rows do rows[i] = uesa.vector(entries.cols):totable() end
  for k, v in ipairs(entries.v) do rows[entries.i[k]][entries.j[k]] = v end
  return rows
end

---@param count integer
---@param size number
---@return number[] from −size to size
local function random_list(count, size)
  local list = {}
  for k = 1, count do list[k] = size * (2 * math.random() - 1) end
  return list
end

---Q's condition number is about 100. At the solution about three rows hold for four variables.
---@param n integer variables
---@param m integer rows
---@return bench.Program
local function random_program(n, m)
  math.randomseed(n + m)
  local root, qp = {}, { Q = {}, c = random_list(n, 1), A = {}, low = {}, high = {} }
  for i = 1, n do root[i] = random_list(n, 1 / math.sqrt(n)) end
  local matrix = uesa.matrix(root)
  for i = 1, n do
    qp.Q[i] = matrix:mul(root[i]):totable()
    qp.Q[i][i] = qp.Q[i][i] + 0.01
    for j = 1, i - 1 do qp.Q[i][j] = qp.Q[j][i] end
  end
  for i = 1, m do
    qp.A[i], qp.low[i], qp.high[i] = random_list(n, 1 / math.sqrt(n)), -math.huge, math.random()
  end
  return qp
end

---Returns nil if it has too few or too many variables.
---@param folder string
---@param name string of a file, or as in "random 20"
---@return bench.Program?
function programs.load(folder, name)
  local n = tonumber(name:match "^random (%d+)$" or "")
  if n then return random_program(n, 2 * n) end
  local qp = public_set.load(folder, name)
  if #qp.c < LEAST_VARIABLES or #qp.c > MOST_VARIABLES then return nil end
  if not public_set.has_bounds(qp) then qp.x_low, qp.x_high = nil, nil end
  qp.Q, qp.A = dense(qp.Q), dense(qp.A)
  return qp
end

return programs
