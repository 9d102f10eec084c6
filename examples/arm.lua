-- Inverse kinematics. Each frame the tip of a jointed arm follows a target, by damped least squares
-- within the joints' limits. The Jacobian is new every frame, and the loop makes no garbage.
local uesa = require "uesa"

local JOINTS, LINK = 7, 1 / 7
local LIMIT, MOST_TURN = 0.6, 0.1 -- in radians: of a joint's angle, and of its change in a frame
local DAMPING = 1e-3

local angles = uesa.vector(JOINTS):fill(0.2)
local jacobian, miss = { uesa.vector(JOINTS), uesa.vector(JOINTS) }, { 0, 0 }
local change = { A = jacobian, y = miss }
local room = { low = uesa.vector(JOINTS), high = uesa.vector(JOINTS) }

-- The joints turn by the x that minimizes |jacobian x - miss|^2 / 2 + DAMPING |x|^2 / 2.
local cost = uesa.loss.least_squares { A = jacobian, y = miss, l2 = DAMPING }
local limits = uesa.prox.box(room.low, room.high)
local solver = uesa.solver { f = cost, h = limits, tol = 1e-10 }

---Fills in the Jacobian, and returns where the tip is. Turning a joint moves the tip at a right
---angle to the line between them.
---@return number x
---@return number y
local function find_tip()
  local x, y, heading = 0, 0, 0
  for j = 1, JOINTS do
    jacobian[1][j], jacobian[2][j] = y, -x
    heading = heading + angles[j]
    x, y = x + LINK * math.cos(heading), y + LINK * math.sin(heading)
  end
  for j = 1, JOINTS do jacobian[1][j], jacobian[2][j] = jacobian[1][j] - y, jacobian[2][j] + x end
  return x, y
end

---@param target_x number
---@param target_y number
local function frame(target_x, target_y)
  local x, y = find_tip()
  miss[1], miss[2] = target_x - x, target_y - y
  for j = 1, JOINTS do
    room.low[j] = math.max(-MOST_TURN, -LIMIT - angles[j])
    room.high[j] = math.min(MOST_TURN, LIMIT - angles[j])
  end
  cost.set(change)
  limits.set(room)
  assert(solver:run() == "certified")
  angles:axpy(1, solver.x)
end

print("frame  tip x  tip y  from the target  joints at their limit")
for number = 1, 120 do
  local phase = 2 * math.pi * number / 120
  local target_x, target_y = 0.5 + 0.25 * math.cos(phase), 0.4 + 0.25 * math.sin(phase)
  frame(target_x, target_y)
  if number % 10 == 0 then
    local x, y = find_tip()
    local held = 0
    for j = 1, JOINTS do held = held + (math.abs(angles[j]) > LIMIT - 1e-9 and 1 or 0) end
    print(("%5d %6.3f %6.3f %16.4f %22d"):format(number, x, y,
      math.sqrt((x - target_x) ^ 2 + (y - target_y) ^ 2), held))
  end
end
