-- Collision avoidance. Walkers on a circle each head for the opposite side. Each frame they take
-- the velocities nearest to those that they want, such that no two close in on each other too fast.
local uesa = require "uesa"

local WALKERS, CIRCLE, SPACING, SPEED, DT = 8, 5, 0.8, 1.4, 0.1
local CAUTION = 0.5 -- a pair may use up at most its spare distance in this time
local SWERVE = 0.3 -- all keep a little to one side, or they would wait for each other for ever

-- x holds two numbers for each walker, and A has a row for each pair.
local n = 2 * WALKERS
local place, goal, identity, pairings = {}, {}, {}, {}
local wish, change = { c = uesa.vector(n) }, { A = {}, high = {} }
for a = 1, n, 2 do
  local angle, radius = math.pi * a / WALKERS, CIRCLE + a / n
  place[a], place[a + 1] = radius * math.cos(angle), radius * math.sin(angle)
  for b = 1, a - 2, 2 do
    local k = #pairings + 1
    pairings[k], change.A[k], change.high[k] = { a, b }, uesa.vector(n):totable(), 0
  end
end
for j = 1, n do
  goal[j], identity[j] = -place[j], uesa.vector(n):totable()
  identity[j][j] = 1
end

local detour = uesa.loss.quadratic { Q = identity }
local limits = uesa.constraints(change)
local crowd = uesa.solver { f = detour, constraints = limits }
local closest = math.huge

---Returns the way from point a of one list to point b of another, and its length.
---@param from number[]
---@param a integer
---@param to number[]
---@param b integer
---@return number, number, number
local function way(from, a, to, b)
  local dx, dy = to[b] - from[a], to[b + 1] - from[a + 1]
  return dx, dy, math.sqrt(dx * dx + dy * dy)
end

---Moves everyone one step, and returns how far the last walker still had to go.
---@return number
local function frame()
  local left = 0
  for a = 1, n, 2 do
    local dx, dy, distance = way(place, a, goal, a)
    local pace = SPEED / math.max(distance, 1)
    wish.c[a], wish.c[a + 1] = -pace * (dx + SWERVE * dy), -pace * (dy - SWERVE * dx)
    left = math.max(left, distance)
  end
  for k, pair in ipairs(pairings) do
    local a, b, row = pair[1], pair[2], change.A[k]
    local dx, dy, distance = way(place, a, place, b)
    row[a], row[a + 1] = dx / distance, dy / distance
    row[b], row[b + 1] = -row[a], -row[a + 1]
    change.high[k] = (distance - SPACING) / CAUTION
    closest = math.min(closest, distance)
  end
  detour.set(wish)
  limits.set(change)
  if crowd:run() ~= "certified" then error(crowd:result().message) end
  local velocity = crowd.x
  for j = 1, n do place[j] = place[j] + DT * velocity[j] end
  return left
end

local frames = 1
while frame() > 0.05 and frames < 1000 do frames = frames + 1 end
print(("%d walkers crossed in %.1f s, never closer than %.6f; the limit is %g")
  :format(WALKERS, frames * DT, closest, SPACING))
