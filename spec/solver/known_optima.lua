-- Random problems whose optimum is known, under the conditions that strain a certificate.
--
-- A family takes the traits below, uses those that apply to it, adds its own, and returns:
--   problem               for uesa.minimize, without a start or a method
--   x, intercepts         the solution, and the list of its intercepts
--   f(x, intercepts)      f in double-double, worked out without uesa
--   h(x)                  likewise
--   doubt                 how far F there may be above F*, if x is not exact
local fits = require "spec.solver.known_fits"
local quadratics = require "spec.solver.known_quadratics"
local support = require "spec.support"
local uesa = require "uesa"

local pick, random, gaussian = support.pick, math.random, support.gaussian

-- Each family's name and function, and its number of cases in a thousand: fewer for the slow ones.
-- `auto` gives how often that method is picked outright, for shapes that are there for its sake.
local FAMILIES = {
  { "callback", quadratics.callback, 400 },
  { "any prox", quadratics.any_prox, 125 },
  { "quadratic", quadratics.quadratic, 158 },
  { "mirrored", fits.mirrored, 125 },
  { "tall", fits.tall, 80, auto = 0.5 },
  { "tall sparse", fits.tall_sparse, 60, auto = 0.5 },
  { "text", fits.text, 32, auto = 0.9 },
  { "wide", fits.wide, 10, auto = 0.9 },
  { "large tall", fits.large_tall, 2, auto = 0.8 },
  { "large wide", fits.large_wide, 1, auto = 0.8 },
  { "large text", fits.large_text, 7, auto = 0.9 },
}

-- Seeds take the families in turn, so that even the rarest comes up in every thousand.
local TURNS = {}
for _, family in ipairs(FAMILIES) do
  for _ = 1, family[3] do TURNS[#TURNS + 1] = family end
end

-- Some solves are cut short, to check a gap that is still wide. So are most of those that could
-- not finish anyway, which would take most of the time.
local function pick_iterations(method, condition)
  if random(8) == 1 then return random(0, 10) end
  return method ~= "auto" and condition > 1000 and pick { 20, 20, 40, 300 } or 300
end

local function pick_settings(problem, family, condition)
  problem.method = random() < (family.auto or 0) and "auto"
    or pick(problem.h and support.COMPOSITE_METHODS or support.METHODS)
  problem.tol = pick { 0, 1e-12, 1e-8, 1e-3, false } or nil
  problem.max_iterations = pick_iterations(problem.method, condition)
  problem.increase, problem.decrease = pick { 2, 2, 1.5, 10 }, pick { 1, 1.1, 2 }
  problem.memory, problem.bisections = pick { 1, 4 }, pick { false, false, 2, 20 } or nil
  if problem.method:find("+", 1, true) or problem.method == "auto" then problem.L = nil end
end

-- Returns what a family does, with the problem complete, and the traits.
return function(seed)
  math.randomseed(seed)
  local family = TURNS[seed % #TURNS + 1]
  local traits = {
    family = family[1],
    condition = pick { 1, 4, 16, 128, 2 ^ 14, 2 ^ 34 },
    scale = pick { 1, 1, 2 ^ -40, 2 ^ 40 },
    shift = pick { 0, 0, 1, 1e9, -1e9 },
    distance = pick { 0, 1e-6, 1, 1, 1e8 },
  }
  local known = family[2](traits)
  local x0 = {}
  for j, best in ipairs(known.x) do x0[j] = best + traits.distance * gaussian() end
  known.problem.x0 = random(4) == 1 and uesa.vector(x0) or x0
  pick_settings(known.problem, family, traits.condition)
  traits.method = known.problem.method
  return known, traits
end
