local lu = require "luaunit"
local support = require "spec.support"
local uesa = require "uesa"

local misuse = support.assert_misuse
local bowl = support.bowl({ 1, 100 }, { 3, 4 })
local test = {}

local function solve(changes)
  local problem = { f = bowl, x0 = { 0, 0 }, mu = 1 }
  for key, value in pairs(changes) do problem[key] = value or nil end
  local result = uesa.minimize(problem)
  return result
end

function test.the_result_says_what_happened()
  local x0 = { 0, 0 }
  local r = solve { x0 = x0, method = "ASUESA+", history = true }
  lu.assertEquals({ x0, r.status, r.certified, r.method },
    { { 0, 0 }, "certified", true, "asuesa+" })
  lu.assertEquals({ r.value, r.gap }, { bowl(r.x, {}), r.value - r.lower })
  lu.assertEquals({ #r.history, r.history[1].iteration }, { r.iterations + 1, 0 })
  local last = r.history[#r.history]
  lu.assertEquals({ last.value, last.lower, last.evaluations }, { r.value, r.lower, r.evaluations })
  lu.assertStrMatches(tostring(r), "certified: value [^\n]*, within [^\n]* of the optimum [^\n]*")
end

function test.evaluations_are_the_calls_of_f()
  for _, method in ipairs(support.METHODS) do
    local calls = 0
    local function counted(x, g)
      calls = calls + 1
      return bowl(x, g)
    end
    lu.assertEquals(solve { f = counted, method = method, L = 100 }.evaluations, calls)
  end
end

function test.tolerances()
  local function lifted(x, g) return bowl(x, g) + 1e6 end
  local function gap(changes)
    changes.f, changes.method = lifted, "suesa+"
    return solve(changes).gap
  end
  for expected, found in pairs { [1e-2] = gap {}, [1e-4] = gap { tol = 1e-4 },
    [1e-5] = gap { rtol = 1e-11 }, [1] = gap { tol = 1e-4, rtol = 1e-6 } } do
    lu.assertTrue(found <= 1.001 * expected and found > expected / 4)
  end
end

function test.budgets_and_progress_end_a_solve_with_a_valid_bound()
  local seen = {}
  local function stop_at_three(record)
    seen[#seen + 1] = record.iteration
    if record.iteration == 3 then return false end
  end
  local results = {
    max_iterations = solve { max_iterations = 3, method = "suesa+" },
    stopped = solve { progress = stop_at_three, method = "suesa+" },
    max_time = solve { max_time = 0 },
  }
  for status, r in pairs(results) do
    lu.assertEquals({ r.status, r.certified, r.iterations },
      { status, false, status == "max_time" and 0 or 3 })
    lu.assertTrue(r.lower <= 0 and r.lower > -math.huge)
  end
  lu.assertEquals(seen, { 0, 1, 2, 3 })
end

function test.a_table_of_functions_may_carry_its_constants()
  local f = { value = function(x) return bowl(x, {}) end, gradient = bowl, mu = 1, L = 100, n = 2 }
  support.assert_close(uesa.minimize { f = f, method = "asuesa" }.x, { 3, 4 }, 1e-3)
end

function test.a_callback_cannot_damage_the_solve()
  for _, x0 in ipairs { { 0, 0 }, uesa.vector(2) } do
    local kept
    local function vandal(x, g)
      local value = bowl(x, g)
      x[1], kept = 1e9, x
      if type(x) == "table" then x[2], x[3], x[4] = "gone", 0, 0 end
      return value
    end
    local r = solve { f = vandal, x0 = x0, progress = function() kept[2] = -7 end }
    lu.assertEquals({ r.x[1], r.x[2] }, solve {}.x)
  end
end

function test.an_error_in_a_callback_arrives_unchanged()
  local thrown = {}
  local function throw() error(thrown) end
  for _, changes in ipairs { { f = throw }, { h = { project = throw } }, { progress = throw } } do
    lu.assertIs(select(2, pcall(solve, changes)), thrown)
  end
end

function test.callback_slips_are_named()
  local zero = function() return 0 end
  local slips = {
    { "f returned no value", f = function(x, g) bowl(x, g) end },
    { "f must return a number", f = function(x, g) return tostring(bowl(x, g)) end },
    { "f left g[2] unset", f = function(_, g) g[1] = 1; return 0 end },
    { "f left g[1] unset", f = function(_, g) g[1], g[2] = g[1] + 1, 0; return 0 end },
    { "f returned an array instead of filling in g", f = function() return 0, { 1, 2 } end },
    { "f returned an array", f = function() return { 1, 2 } end },
    { "f.gradient returned an array",
      f = { value = zero, gradient = function() return { 1, 2 } end } },
    { "f.value returned no value", f = { value = function() end, gradient = bowl } },
    { "h.prox returned an array", h = { value = zero, prox = function(z) return z end } },
    { "h.project left out[1] unset", h = { project = function() end } },
    { "h.value returned no value", h = { value = function() end, prox = zero } },
  }
  for _, slip in ipairs(slips) do
    for _, x0 in ipairs { { 0, 0 }, uesa.vector(2) } do
      misuse(slip[1], function() solve { f = slip.f, h = slip.h, x0 = x0 } end)
    end
  end
  misuse("f set g[2] to the string",
    function() solve { f = function(_, g) g[2] = "1"; return 0 end } end)
  misuse("past the end", function()
    solve { f = function(x, g) g[3] = 1; return bowl(x, g) end }
  end)
end

function test.a_newcomers_mistakes_say_what_to_do()
  local mistakes = {
    ["mu is missing: give a number"] = { mu = false },
    ["use uesa.catalyst"] = { mu = 0 },
    ["did you mean 'max_iterations'"] = { max_iter = 5 },
    ["did you mean 'tol'"] = { tolerance = 1 },
    ["did you mean 'acuesa+'"] = { method = "acusea+" },
    ["field 'maxit'; did you mean 'max_iterations'"] = { maxit = 5 },
    ["arrays start at 1"] = { x0 = { [0] = 1, 1 } },
    ["or project alone"] = { h = { value = print, project = print } },
    ["h cannot be a list"] = { h = { uesa.prox.l1(1), uesa.prox.box(0, 1) } },
    ["field constraints"] = { h = uesa.constraints { A = { { 1, 1 } } } },
    ["give that as the problem's field h"] = { constraints = uesa.prox.box(0, 1) },
    ["for bounds on x itself"] = { constraints = { low = 0 } },
    ["h is for 3 variables, but the problem has 2"] = { h = uesa.prox.box({ 0, 0, 0 }, 1) },
    ["x0 is missing"] = { x0 = false },
    ["x0[2] must be a finite number"] = { x0 = { 0, "1" } },
    ["x0 has 2 entries but f takes 1"] = { f = uesa.loss.quadratic { Q = { { 1 } } } },
    ["takes no h; use"] = { h = uesa.prox.l1(1), method = "asuesa+" },
    ["h must be made by a call"] = { h = uesa.prox.nonnegative },
    ["h.value must be a function"] = { h = { prox = print } },
    ["did you mean 'project'"] = { h = { projection = print } },
    ["let \"suesa+\" find it"] = { method = "suesa" },
    ["L must be at least mu"] = { L = 0.5 },
    ["f must be a loss"] = { f = false },
    ["tol must be a finite number, 0 or more"] = { tol = -1 },
    ["increase must be above 1"] = { increase = 1 },
    ["progress must be"] = { progress = 1 },
  }
  for text, changes in pairs(mistakes) do misuse(text, function() solve(changes) end) end
  misuse("with a dot", function() uesa:minimize {} end)
end

return test
