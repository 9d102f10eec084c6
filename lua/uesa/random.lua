-- Seeded random numbers; the state of math.random belongs to the host.
local core = require "uesa.core"

---@class uesa.Random
---@field uniform fun(): number in [0, 1)
---@field gaussian fun(): number
---@field permutation fun(n: integer): integer[] of 1 to n

---@param seed integer
---@return uesa.Random
return function(seed)
  local uniform = core.uniform_generator(seed)
  local function gaussian()
    return math.sqrt(-2 * math.log(1 - uniform())) * math.cos(2 * math.pi * uniform())
  end
  local function permutation(n)
    local order, floor = {}, math.floor
    for last = 1, n do
      local place = 1 + floor(uniform() * last)
      order[last] = order[place]
      order[place] = last
    end
    return order
  end
  return { uniform = uniform, gaussian = gaussian, permutation = permutation }
end
