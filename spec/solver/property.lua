-- The certificate's property: on an honest problem `lower` never passes F*, at any iteration.
local known_optimum = require "spec.solver.known_optima"
local uesa = require "uesa"

local HONEST_ENDINGS = { certified = true, stalled = true, max_iterations = true }

-- Returns what went wrong with one seed, or nil, and the result.
local function check(seed)
  local problem, optimum, traits = known_optimum(seed)
  local fault
  problem.max_iterations = 300
  function problem.progress(record)
    if record.lower > optimum then
      fault = ("false certificate: lower is %.17g at iteration %d, but F* is %.17g")
        :format(record.lower, record.iteration, optimum)
    elseif not (record.gap >= 0 and record.gap == record.value - record.lower) then
      fault = ("the gap is %.17g"):format(record.gap)
    end
    return not fault
  end
  local result = uesa.minimize(problem)
  if not fault and not HONEST_ENDINGS[result.status] then
    fault = "false alarm: " .. result.message
  elseif not fault and result.certified and problem.tol and result.gap > problem.tol then
    fault = "certified above the tolerance"
  end
  return fault and ("seed %d (%s, %s, L/mu %g, scale %g, shift %g, distance %g): %s"):format(seed,
    problem.method, traits.family, traits.condition, traits.scale, traits.shift, traits.distance,
    fault), result
end

-- Returns the faults among the seeds 1 to `count`, and how often each status came up.
return function(count)
  local faults, endings = {}, {}
  for seed = 1, count do
    local fault, result = check(seed)
    faults[#faults + 1] = fault
    endings[result.status] = (endings[result.status] or 0) + 1
  end
  return faults, endings
end
