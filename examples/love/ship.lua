-- A ship that plans its thrust for the next two seconds, anew in each frame. Nothing here needs
-- LÖVE, and a frame makes no garbage.
local uesa = require "uesa"

local STEPS, DT, MOST_THRUST, TOLERANCE = 40, 0.05, 6, 1e-6
local SPEED_COST, THRUST_COST = 0.08, 0.01

---Returns how far a unit of thrust during step j has moved the ship by the end of step k.
---@param k integer
---@param j integer
---@return number
local function reach(k, j) return (k - j + 0.5) * DT * DT end

-- The plan is x = (thrust x, thrust y) for each step. It costs the sum over the steps of
-- |position - target|^2 + SPEED_COST |velocity|^2 + THRUST_COST |thrust|^2, halved. That is a
-- quadratic whose Q is fixed, and whose c is linear in the ship's offset and velocity.
local Q, by_offset, by_velocity, limits = {}, uesa.vector(STEPS), uesa.vector(STEPS), {}
for row = 1, 2 * STEPS do Q[row] = uesa.vector(2 * STEPS):totable() end
for i = 1, STEPS do
  for j = 1, STEPS do
    local sum = i == j and THRUST_COST or 0
    for k = math.max(i, j), STEPS do
      sum = sum + reach(k, i) * reach(k, j) + SPEED_COST * DT * DT
    end
    Q[2 * i - 1][2 * j - 1], Q[2 * i][2 * j] = sum, sum
  end
  for k = i, STEPS do
    by_offset[i] = by_offset[i] + reach(k, i)
    by_velocity[i] = by_velocity[i] + reach(k, i) * k * DT + SPEED_COST * DT
  end
  limits[i] = { 2, uesa.prox.l2_ball(MOST_THRUST) }
end

local cost, change = uesa.loss.quadratic { Q = Q }, { c = uesa.vector(2 * STEPS) }

local ship = {
  STEPS = STEPS, MOST_THRUST = MOST_THRUST, TOLERANCE = TOLERANCE,
  position = { 0, 0 }, velocity = { 0, 0 },
  planner = uesa.solver { f = cost, h = uesa.prox.blocks(limits), tol = TOLERANCE },
}

---Improves the last plan, for where the ship is now. Even an unfinished one obeys the limit.
---@param target number[]
---@param budget { max_iterations: integer, max_time: number }
function ship.plan(target, budget)
  for i = 1, STEPS do
    for axis = 1, 2 do
      change.c[2 * i - 2 + axis] =
        by_offset[i] * (ship.position[axis] - target[axis]) + by_velocity[i] * ship.velocity[axis]
    end
  end
  cost.set(change)
  ship.planner:run(budget)
end

---Applies the plan's first thrust.
---@param seconds number
function ship.fly(seconds)
  local thrust, position, velocity = ship.planner.x, ship.position, ship.velocity
  for axis = 1, 2 do
    position[axis] = position[axis] + seconds * (velocity[axis] + seconds * thrust[axis] / 2)
    velocity[axis] = velocity[axis] + seconds * thrust[axis]
  end
end

---Calls `visit` with the position after each step of the plan, and the thrust during it.
---@param visit fun(step: integer, x: number, y: number, thrust_x: number, thrust_y: number)
function ship.foresee(visit)
  local plan = ship.planner.x
  local x, y, vx, vy = ship.position[1], ship.position[2], ship.velocity[1], ship.velocity[2]
  for step = 1, STEPS do
    local ax, ay = plan[2 * step - 1], plan[2 * step]
    x, y = x + DT * (vx + DT * ax / 2), y + DT * (vy + DT * ay / 2)
    vx, vy = vx + DT * ax, vy + DT * ay
    visit(step, x, y, ax, ay)
  end
end

return ship
