-- The certificate's property: on an honest problem `lower` never passes F*, at any iteration, and
-- the true F(x) − F* is within the `gap` at the end.
local core = require "uesa.core"
local dd = require "spec.solver.double_double"
local dialect = require "spec.support.dialect"
local known_optimum = require "spec.solver.known_optima"
local support = require "spec.support"
local uesa = require "uesa"

local property = {}

-- Every proposer of `auto`, as result.method spells it. Cases must end on each, on one thread and
-- on several, and on no other. Dual Newton-CG takes more rows, and is in conditioning_spec.lua.
property.PROPOSERS = {
  "Newton", "Newton-CG", "row-space Newton-CG", "dual Newton", "coordinate descent",
  "dual coordinate ascent", "sparse Newton", "L-BFGS", "proximal Newton",
}

-- The number of cases that is enough for that.
property.QUICK_COUNT = 6000

local HONEST_ENDINGS =
  { certified = true, uncertified = true, stalled = true, max_iterations = true }

-- How far below the planted optimum an F(x) may be, relative to it: far less than a double shows.
local PLANTING_ERROR = 1e-20

local HAS_THREADS = os.getenv("UESA_PLATFORM") ~= "wasm"

local function count_threads()
  if dialect.IS_WINDOWS then return require("spec.host.extension").threads() end
  local status = assert(io.open("/proc/self/status"))
  local count = tonumber(status:read("*a"):match("Threads:%s*(%d+)"))
  status:close()
  return count
end

local THREADS_AT_REST = count_threads()

local function force_proposer(solver, share)
  local names = core.proposers(solver)
  local name = names[1 + math.floor(share * #names)]
  core.force_proposer(solver, name)
  return name
end

-- The optima on the way are not known, so only the solve that follows is checked.
local function follow_path(solver, known, budget)
  for _, factors in ipairs(known.path) do
    known.scale_penalties(factors[1], factors[2])
    solver:run(budget)
  end
  known.scale_penalties(1, 1)
end

-- A solve with a multiple of the matrix leaves a mu, factors and sums that would not do for it.
local function scale_matrix(matrix, factor)
  local own = matrix.own
  matrix.loss.set { [matrix.name] = own:scale_columns(uesa.vector(own.cols):fill(factor)) }
end

-- Returns the result, what went wrong on the way, and whether a thread was seen at work.
local function solve(known, traits, optimum)
  local problem, is_checked, fault, threaded = known.problem, false, nil, false
  local nearest, rest = dd.round(optimum), dd.round(optimum - dd.round(optimum))
  function problem.progress(record)
    if not is_checked then return true end
    if record.lower - nearest > rest then
      fault = ("false certificate: lower is %.17g at iteration %d, but F* is %.17g")
        :format(record.lower, record.iteration, nearest)
    elseif not (record.gap >= 0 and record.gap == record.value - record.lower) then
      fault = ("the gap is %.17g"):format(record.gap)
    end
    if problem.threads and not threaded then threaded = count_threads() > THREADS_AT_REST end
    return not fault
  end
  if traits.earlier_scale then scale_matrix(known.matrix, traits.earlier_scale) end
  local solver, budget = uesa.solver(problem), { max_iterations = problem.max_iterations }
  traits.forced = known.forced and force_proposer(solver, known.forced)
  if traits.earlier_scale then
    solver:run(budget)
    scale_matrix(known.matrix, 1)
  end
  if known.path then follow_path(solver, known, budget) end
  is_checked = true
  solver:run(budget)
  return solver:result(), fault, threaded
end

-- Returns the true F(x) − F*, and that less the gap.
local function true_error(known, optimum, result)
  local x = type(result.x) == "table" and result.x or result.x:totable()
  local intercepts = type(result.intercept) == "number" and { result.intercept } or result.intercept
  local h = known.h(x)
  if h == math.huge then return h, h end
  if known.find_intercepts then intercepts = known.find_intercepts(x) end
  local excess = known.f(x, intercepts or {}) + h - optimum
  return dd.round(excess), dd.round(excess - result.gap)
end

local function fault_of_result(known, optimum, result)
  local has_overflowed = known.may_overflow and result.status == "not_finite"
  if not (HONEST_ENDINGS[result.status] or has_overflowed) then
    return "false alarm: " .. result.message
  end
  if result.certified and result.gap > (known.problem.tol or math.huge) then
    return "certified above the tolerance"
  end
  if result.gap == math.huge then return nil end
  local excess, beyond_gap = true_error(known, optimum, result)
  if beyond_gap > 0 or beyond_gap ~= beyond_gap then
    return ("false certificate: the gap is %.17g, but F(x) - F* is %.17g")
      :format(result.gap, excess)
  elseif excess < -(known.doubt or 0) - PLANTING_ERROR * math.abs(dd.round(optimum)) then
    return ("the test is wrong: F(x) is %g below the planted optimum"):format(-excess)
  end
end

local function ending_on(proposer, threaded)
  return ("ended on %s%s"):format(proposer, threaded and ", with threads" or "")
end

-- Returns the faults among the seeds from `first` to `last`, and how often each ending came up.
function property.check(first, last)
  local faults, endings = {}, {}
  local function count(ending) endings[ending] = (endings[ending] or 0) + 1 end
  for seed = first, last do
    local known, traits = known_optimum(seed)
    local optimum = known.f(known.x, known.intercepts) + known.h(known.x)
    local result, fault, threaded = solve(known, traits, optimum)
    fault = fault or fault_of_result(known, optimum, result)
    faults[#faults + 1] = fault and ("seed %d (%s): %s")
      :format(seed, support.describe(traits), fault)
    count(result.status)
    local proposer = result.method:match("^auto %(([^,)]+)")
    if proposer and result.iterations > 0 then count(ending_on(proposer, threaded)) end
  end
  return faults, endings
end

-- Returns the ways in which these endings fall short of the list of proposers.
function property.gaps_in_coverage(endings)
  local gaps, expected = {}, {}
  for _, proposer in ipairs(property.PROPOSERS) do
    for _, ending in ipairs { ending_on(proposer, false), ending_on(proposer, true) } do
      expected[ending] = true
      if not endings[ending] and (HAS_THREADS or ending == ending_on(proposer, false)) then
        gaps[#gaps + 1] = "no case " .. ending
      end
    end
  end
  for ending in pairs(endings) do
    if ending:find("^ended on") and not expected[ending] then
      gaps[#gaps + 1] = ("a case %s, which is not among the PROPOSERS"):format(ending)
    end
  end
  return gaps
end

return property
