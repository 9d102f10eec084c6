-- Seeded random numbers; the state of math.random belongs to the host.

---@class uesa.Random
---@field uniform fun(): number in [0, 1)
---@field gaussian fun(): number
---@field permutation fun(n: integer): integer[] of 1 to n

---Returns a SplitMix64 generator.
---@param state integer
---@return uesa.Random
return function(state)
  local function uniform()
    state = state + 0x9e3779b97f4a7c15
    local z = (state ~ state >> 30) * 0xbf58476d1ce4e5b9
    z = (z ~ z >> 27) * 0x94d049bb133111eb
    return ((z ~ z >> 31) >> 11) * 0x1p-53
  end
  local function gaussian()
    return math.sqrt(-2 * math.log(1 - uniform())) * math.cos(2 * math.pi * uniform())
  end
  local function permutation(n)
    local order = {}
    for last = 1, n do
      local place = 1 + math.floor(uniform() * last)
      order[last] = order[place]
      order[place] = last
    end
    return order
  end
  return { uniform = uniform, gaussian = gaussian, permutation = permutation }
end
