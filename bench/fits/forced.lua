-- Times a solve by `auto`, or by one of its proposers alone, in processor time.
local core = require "uesa.core"

local RUNS, ENOUGH = 5, 0.03 -- a solve is repeated so many times, or for so many seconds

local forced = {}

---Says whether the solver certifies by `deadline`, on os.clock. Its own max_time is by the wall
---clock, which runs on while other processes have the processor.
---@param solver uesa.Solver
---@param deadline number
---@return boolean
local function certifies(solver, deadline)
  local status
  repeat
    status = solver:run { max_time = math.max(0, deadline - os.clock()) }
  until status ~= "max_time" or os.clock() >= deadline
  return status == "certified"
end

---Returns the best time to build a solver and certify; infinite if there is none by `limit`.
---@param new_solver fun(): uesa.Solver
---@param limit number
---@param proposer? string
---@return number
function forced.time(new_solver, limit, proposer)
  local best, spent = math.huge, 0
  collectgarbage()
  for _ = 1, RUNS do
    local start = os.clock()
    local solver = new_solver()
    if proposer then core.force_proposer(solver, proposer) end
    if not certifies(solver, start + limit) then break end
    local seconds = os.clock() - start
    best, spent = math.min(best, seconds), spent + seconds
    if spent > ENOUGH then break end
  end
  return best
end

return forced
