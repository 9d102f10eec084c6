-- Model-predictive steering. Each frame a ship plans its thrust for the next two seconds, within
-- a time budget, and applies the first step. The loop makes no garbage.
-- Usage: steering.lua [seconds for each frame's solve]
local uesa = require "uesa"

local BUDGET = { max_time = tonumber(arg[1]) or 0.002 }
local STEPS, DT, MOST_THRUST = 20, 0.1, 2
local SPEED_COST, THRUST_COST = 0.3, 0.05

---Returns how far a unit of thrust during step j has moved the ship by the end of step k.
---@param k integer
---@param j integer
---@return number
local function reach(k, j) return (k - j + 0.5) * DT * DT end

-- The plan is x = (thrust x, thrust y) for each step. It costs the sum over the steps of
-- |position - target|^2 + SPEED_COST |velocity|^2 + THRUST_COST |thrust|^2, halved. That is a
-- quadratic whose Q is fixed, and whose c is linear in the ship's offset and velocity.
local entries = { rows = 2 * STEPS, cols = 2 * STEPS, i = {}, j = {}, v = {} }
local by_offset, by_velocity, blocks = {}, {}, {}
for i = 1, STEPS do
  for j = 1, STEPS do
    local sum = i == j and THRUST_COST or 0
    for k = math.max(i, j), STEPS do
      sum = sum + reach(k, i) * reach(k, j) + SPEED_COST * DT * DT
    end
    for axis = 1, 2 do
      local at = #entries.v + 1
      entries.i[at], entries.j[at], entries.v[at] = 2 * i - 2 + axis, 2 * j - 2 + axis, sum
    end
  end
  by_offset[i], by_velocity[i] = 0, 0
  for k = i, STEPS do
    by_offset[i] = by_offset[i] + reach(k, i)
    by_velocity[i] = by_velocity[i] + reach(k, i) * k * DT + SPEED_COST * DT
  end
  blocks[i] = { 2, uesa.prox.l2_ball(MOST_THRUST) }
end

local cost = uesa.loss.quadratic { Q = uesa.sparse(entries) }
local planner = uesa.solver { f = cost, h = uesa.prox.blocks(blocks), tol = 1e-6 }
local change = { c = uesa.vector(2 * STEPS) }
local position, velocity, target = { 0, 0 }, { 0, 3 }, { 10, -4 }

---Plans from where the ship is now, and moves it one step.
local function frame()
  for i = 1, STEPS do
    for axis = 1, 2 do
      change.c[2 * i - 2 + axis] =
        by_offset[i] * (position[axis] - target[axis]) + by_velocity[i] * velocity[axis]
    end
  end
  cost.set(change)
  planner:run(BUDGET) -- from the last plan. Even an unfinished one obeys the limit on thrust
  local plan = planner.x
  for axis = 1, 2 do
    position[axis] = position[axis] + DT * (velocity[axis] + DT * plan[axis] / 2)
    velocity[axis] = velocity[axis] + DT * plan[axis]
  end
end

print("time       x       y  thrust  the plan's cost is within")
for number = 1, 120 do
  frame()
  if number % 10 == 0 then
    local plan = planner.x
    print(("%4.1f %7.2f %7.2f %7.2f  %.1e of the least"):format(number * DT, position[1],
      position[2], math.sqrt(plan[1] ^ 2 + plan[2] ^ 2), planner.gap))
  end
end
