-- Stacks of boxes of unequal mass, with four frictional contacts under each box. The unknowns are
-- the impulses, and Q is J·M⁻¹·Jᵀ + softness·I.
local uesa = require "uesa"

local AXES = { { 0, 0, 1 }, { 1, 0, 0 }, { 0, 1, 0 } }

-- Returns, for each degree of freedom, the impulses that act on it and their weights.
local function jacobian(stacks, bodies)
  local touching = {}
  for d = 1, 6 * bodies do touching[d] = {} end
  for k = 0, 4 * bodies - 1 do
    local x, y = math.random() - 0.5, math.random() - 0.5
    for axis, u in ipairs(AXES) do
      for sign = -1, 1, 2 do
        local body, z = k % bodies - (sign < 0 and stacks or 0), -sign / 2
        local row = { u[1], u[2], u[3], y * u[3] - z * u[2], z * u[1] - x * u[3],
          x * u[2] - y * u[1] }
        for d = 1, body >= 0 and 6 or 0 do
          table.insert(touching[6 * body + d], { 3 * k + axis, sign * row[d] })
        end
      end
    end
  end
  return touching
end

-- Returns the problem, and a function that changes the velocities by up to its argument.
return function(stacks, height, friction, softness)
  local bodies, inverse_mass, velocity = stacks * height, {}, {}
  for body = 0, bodies - 1 do
    local mass = 100 ^ math.random()
    for d = 1, 6 do
      inverse_mass[6 * body + d] = (d <= 3 and 1 or 6) / mass
      velocity[6 * body + d] = 0.1 * (math.random() - 0.5) - (d == 3 and 9.8 / 60 or 0)
    end
  end
  local touching, n, cones, c = jacobian(stacks, bodies), 12 * bodies, {}, {}
  local Q = { rows = n, cols = n, i = {}, j = {}, v = {} }
  local function add(i, j, v) Q.i[#Q.i + 1], Q.j[#Q.j + 1], Q.v[#Q.v + 1] = i, j, v end
  for d, entries in ipairs(touching) do
    for _, a in ipairs(entries) do
      for _, b in ipairs(entries) do add(a[1], b[1], a[2] * b[2] * inverse_mass[d]) end
    end
  end
  for i = 1, n do add(i, i, softness) end
  for k = 1, 4 * bodies do cones[k] = { 3, uesa.prox.second_order_cone(friction) } end
  local f = uesa.loss.quadratic { Q = uesa.sparse(Q) }
  local function shake(amount)
    for i = 1, n do c[i] = 0 end
    for d, entries in ipairs(touching) do
      velocity[d] = velocity[d] + amount * (math.random() - 0.5)
      for _, a in ipairs(entries) do c[a[1]] = c[a[1]] + a[2] * velocity[d] end
    end
    f.set { c = c }
  end
  shake(0)
  return { f = f, h = uesa.prox.blocks(cones) }, shake
end
