-- What solvers rely on and scripts cannot see, through probe.c.
local dialect = require "spec.support.dialect"
local lu = require "luaunit"
local support = require "spec.support"
local cases = require "spec.support.prox_cases"
local probe = require "spec.prox.probe"
local slow = require "spec.prox.slow"
local P = require("uesa").prox

local test, huge = {}, math.huge

-- Returns the least, and the greatest scale of g that it holds for; nil if h has no `lowest`.
local function lowest(h, g, error)
  local least, dual_norm = probe.lowest(h, g, error)
  if not least then return nil end
  if dual_norm ~= dual_norm or dual_norm == huge then return -huge, 1 end
  return least, math.min(1, 1 / dual_norm)
end

local function random(n, size) return slow.times(size, support.list(n, support.gaussian)) end

function test.the_reported_value_is_that_of_the_output()
  math.randomseed(1)
  for _, case in ipairs(cases) do
    local h = case.make()
    for trial = 1, 40 do
      local z, step = random(case.n, 10 ^ (trial % 4)), 10 ^ (trial % 5 - 1)
      local value = h.value(h.prox(z, step))
      support.assert_close(probe.reported(h, z, step), value, 4e-15 * value, case.name)
    end
  end
  local far = P.translate(P.l1(1), 2 ^ 52) -- the output is rounded to a whole number
  lu.assertEquals(probe.reported(far, { 2 ^ 52 + 3 }, 0.25), 3)
end

-- A long step from far away ends on the edge of a bounded set.
function test.no_point_of_the_set_is_beyond_reach()
  math.randomseed(5)
  for _, case in ipairs(cases) do
    local h = case.make()
    for trial = 1, 40 do
      local x, u = random(case.n, trial % 3), h.prox(random(case.n, 1e6), 1)
      lu.assertTrue(slow.norm(slow.plus(u, -1, x)) <= probe.reach(h, x) * (1 + 1e-12), case.name)
    end
  end
  local pair = P.blocks { { 1, P.box(-1, 2) }, { 2, P.translate(P.simplex(4), 7) } }
  lu.assertEquals(probe.reach(pair, { 2, 7, 7 }), 5)
end

function test.lowest_is_below_every_point()
  math.randomseed(2)
  for _, case in ipairs(cases) do
    local h = case.make()
    for trial = 1, 60 do
      local g, e = random(case.n, 2 ^ (trial % 6 - 4)), random(case.n, trial % 3 * 0.2)
      local slope = slow.plus(g, 1, e)
      local u = h.prox(slow.times(-10 ^ (trial % 5), slope), 10 ^ (trial % 5))
      local bound, scale = lowest(h, g, slow.norm(e))
      bound, scale = bound or -huge, scale or 1
      lu.assertTrue(scale * bound <= scale * slow.dot(slope, u) + h.value(u), case.name)
      lu.assertTrue(bound > -huge or not (case.is_bounded or case.is_norm), case.name)
    end
  end
end

function test.lowest_is_tight_on_bounded_sets()
  math.randomseed(3)
  for _, case in ipairs(cases) do
    if case.is_bounded then
      local g = random(case.n, 1)
      local least = -case.dual(slow.times(-1, g))
      support.assert_close(lowest(case.make(), g, 0), least, 1e-13, case.name)
    end
  end
end

function test.lowest_of_a_norm_follows_the_dual_norm()
  for _, row in ipairs {
    { P.l1(2), 4 + 1 }, { P.l2_norm(2), 5 + 1 }, { P.linf_norm(2), 7 + math.sqrt(2) },
    { P.group_lasso(2, { { 2 }, { 1 } }), 4 + 1 },
  } do
    local h, dual_norm = dialect.unpack(row)
    support.assert_close({ lowest(h, { 3, -4 }, 1) }, { 0, 2 / dual_norm }, 1e-14)
    lu.assertEquals({ lowest(h, { 0.3, -0.4 }, 0.1) }, { 0, 1 })
    for _, none in ipairs { 0.0, -0.0 } do
      h.set { lambda = none }
      lu.assertEquals(lowest(h, { 3, -4 }, 0), -huge)
    end
  end
end

function test.lowest_knows_none_where_there_is_none()
  lu.assertEquals(lowest(P.box(0, huge), { 1, 1 }, 2), -huge)
  lu.assertEquals(lowest(P.group_lasso(9, { { 1 } }), { 1, 1 }, 0), -huge)
  lu.assertNil(lowest(P.blocks { { 1, P.l1(1) }, { 1, P.nonnegative() } }, { 1, 1 }, 0))
  for _, case in ipairs(cases) do
    local g = random(case.n, 0.01)
    g[1] = 0 / 0
    lu.assertEquals(lowest(case.make(), g, 0) or -huge, -huge, case.name)
  end
end

function test.separable_ones_describe_themselves()
  local box = P.box(-1, { 2, 3 })
  box.set { low = -4 }
  lu.assertEquals({ probe.separate(box, 2) }, { 0, -4, 3 })
  lu.assertEquals({ probe.separate(P.l1 { 5, 6 }, 2) }, { 6, -huge, huge })
  lu.assertEquals({ probe.separate(P.nonnegative(), 2) }, { 0, 0, huge })
  lu.assertNil((probe.separate(P.l2_norm(1), 1)))
end

function test.the_revision_follows_changes_in_the_parts()
  local inner = P.box(0, 1)
  local outer = P.blocks { { 1, P.l1(1) }, { 2, P.translate(inner, 1) } }
  local before = probe.revision(outer)
  lu.assertError(inner.set, { low = 2 })
  lu.assertEquals(probe.revision(outer), before)
  inner.set { low = -1 }
  lu.assertTrue(probe.revision(outer) > before)
end

return test
