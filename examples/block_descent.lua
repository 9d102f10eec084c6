-- Inexact block coordinate descent on an elastic net. Each block of columns is solved only until
-- its certificate says that it is good enough for now, and a certificate for the whole problem
-- ends the descent.
--
--   lua examples/block_descent.lua
local uesa = require "uesa"

local ROWS, BLOCKS, WIDTH = 200, 4, 10
local L1, L2, TOLERANCE = 0.05, 0.01, 1e-8

math.randomseed(1)
local rows, y = {}, {}
for i = 1, ROWS do
  local row, shared = {}, math.random() - 0.5 -- ties the blocks together
  for j = 1, BLOCKS * WIDTH do row[j] = shared + 2 * math.random() - 1 end
  rows[i], y[i] = row, 2 * row[1] - row[15] + row[32] + math.random() - 0.5
end

local h = uesa.prox.l1(L1)
local whole = uesa.solver { f = uesa.loss.least_squares { A = rows, y = y, l2 = L2 }, h = h }

local blocks = {}
for b = 1, BLOCKS do
  local part = {}
  for i, row in ipairs(rows) do
    part[i] = {}
    for j = 1, WIDTH do part[i][j] = row[(b - 1) * WIDTH + j] end
  end
  local A = uesa.matrix(part)
  local f = uesa.loss.least_squares { A = A, y = y, l2 = L2 }
  blocks[b] = { A = A, f = f, solver = uesa.solver { f = f, h = h, tol = 0, method = "acuesa+" } }
end

local x, residual = {}, uesa.vector(y)
local allowed, sweeps, steps = 1e-2, 0, 0
repeat
  for b, block in ipairs(blocks) do
    local solver = block.solver
    block.f.set { y = residual:axpy(1, block.A:mul(solver.x)) } -- what the other blocks leave
    solver:restart()
    repeat steps = steps + 1 until not solver:step() or solver.gap <= allowed
    residual:axpy(-1, block.A:mul(solver.x))
    for j = 1, WIDTH do x[(b - 1) * WIDTH + j] = solver.x[j] end
  end
  whole:restart(x)
  whole:run { max_iterations = 0 } -- only the bound at x
  sweeps, allowed = sweeps + 1, math.min(allowed / 2, whole.gap / (100 * BLOCKS))
  print(("sweep %2d: value %.10f, gap %.1e"):format(sweeps, whole.value, whole.gap))
until whole.gap <= TOLERANCE

print(("certified after %d sweeps and %d steps in blocks"):format(sweeps, steps))
local direct = uesa.minimize { f = uesa.loss.least_squares { A = rows, y = y, l2 = L2 }, h = h }
print(("all at once: value %.10f"):format(direct.value))
