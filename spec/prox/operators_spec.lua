-- The mathematics of every built-in h.
local dialect = require "spec.support.dialect"
local lu = require "luaunit"
local support = require "spec.support"
local cases = require "spec.support.prox_cases"
local slow = require "spec.prox.slow"
local uesa = require "uesa"

local P, list, close = uesa.prox, support.list, support.assert_close
local test, huge, EPS = {}, math.huge, 2 ^ -52

-- The error that certificates allow a prox, relative to the norms of its input and output.
local function allowance(n) return (16 + 2 * math.sqrt(n)) * EPS end

local shapes = {
  support.gaussian,
  function() return math.random(-2, 2) / 2 end, -- ties and zeros
  function() return 0.0 end,
  function() return 1.0 end,
  function() return 1 + 1e-12 * support.gaussian() end,
  function() return support.gaussian() * 10 ^ math.random(-8, 0) end,
  function(j) return j / 4 end,
}

local function sample(n, trial, size)
  return slow.times(size, list(n, shapes[trial % #shapes + 1]))
end

function test.every_constructor_has_a_case()
  local seen = {}
  for _, case in ipairs(cases) do seen[tostring(case.make()):match("^prox%.([%w_]+)%(")] = true end
  for name in pairs(P) do lu.assertTrue(seen[name], name) end
end

function test.each_is_optimal_and_matches_its_slow_version_at_any_scale()
  math.randomseed(1)
  for _, case in ipairs(cases) do
    for trial = 1, 42 do
      local scale = ({ 1, 2 ^ 500, 2 ^ -500 })[trial % 3 + 1]
      local z = sample(case.n, trial, ({ 1, 1, 5, 1e12, 1e-3 })[math.random(5)])
      local step = ({ 1, 1, 0.2, 4, 1e12, 1e-9 })[math.random(6)]
      local h = case.make(scale)
      local scaled = h.prox(slow.times(scale, z), scale * step)
      local p, value = slow.times(1 / scale, scaled), h.value(scaled) / scale
      local centre = case.center and slow.norm(case.center) or 0 -- subtracting it rounds, too
      local size = slow.norm(z) + slow.norm(p) + centre
      local tolerance = allowance(case.n) * size
      close(slow.norm(slow.plus(p, -1, case.prox(z, step))), 0, tolerance, case.name)
      close(value, case.value(p), 2 * allowance(case.n) * (case.value(p) + centre), case.name)

      -- z - p is a subgradient of step * h at p when Fenchel's inequality is tight.
      local r = slow.plus(z, -1, p)
      local conjugate, miss = case.dual(r, step)
      lu.assertTrue(miss <= tolerance, case.name)
      local slack = 4 * allowance(case.n) * (size * (size + 1) + step * centre)
      close(step * value + conjugate, slow.dot(r, p), slack, case.name)
    end
  end
end

function test.projections_are_feasible_from_any_distance_and_around_any_centre()
  math.randomseed(2)
  for _, case in ipairs(cases) do
    for trial = 1, case.is_set and 150 or 0 do
      local h, z = case.make(), sample(case.n, trial, 10 ^ math.random(-3, 30))
      if trial % 2 == 0 then z = slow.plus(z, -1, h.project(z)) end -- along a normal
      lu.assertEquals(h.value(h.project(z)), 0, case.name)
      local center = list(case.n, function() return support.gaussian() * 10 ^ math.random(15) end)
      local far = P.translate(h, center)
      lu.assertEquals(far.value(far.project(slow.plus(z, 1, center))), 0, case.name)
    end
  end
end

function test.a_point_just_outside_is_infeasible()
  math.randomseed(3)
  for _, case in ipairs(cases) do
    for _ = 1, case.is_set and 20 or 0 do
      local h, z = case.make(), slow.times(3, list(case.n, support.gaussian))
      local p = h.project(z)
      local normal = slow.plus(z, -1, p)
      if slow.norm(normal) > 0 then
        lu.assertEquals(h.value(slow.plus(p, 1e-12 / slow.norm(normal), normal)), huge, case.name)
      end
    end
  end
  local h = P.translate(P.box(-0.3, 0.3), { 1e14, 0 })
  lu.assertEquals(h.value { 1e14 + 0.3, 0.3 }, 0)
  lu.assertEquals(h.value { 1e14, 0.3 + 1e-7 }, huge)
end

function test.input_that_is_not_finite_gives_nan()
  for _, case in ipairs(cases) do
    for _, bad in ipairs { 0 / 0, huge, -huge } do
      local h, z = case.make(), list(case.n, function() return 1 end)
      z[case.n] = bad
      lu.assertNaN(h.prox(z, 1)[case.n], case.name)
      lu.assertNaN(h.value(z), case.name)
    end
  end
end

function test.the_largest_step_reaches_a_minimum()
  for _, case in ipairs(cases) do
    local h = case.make()
    close(h.value(h.prox(sample(case.n, 6, 1), 1.7e308)), 0, 4 * EPS, case.name)
  end
end

function test.parameters_of_zero_work()
  local z = { 3, -1, 2, 2 }
  for _, h in ipairs {
    P.l1(0), P.l2_norm(0), P.linf_norm(0), P.total_variation(0), P.group_lasso(0, { { 1, 2 } }),
    P.nuclear_norm(0, 2, 2), P.affine({ { 0, 0, 0, 0 } }, 0),
  } do
    close(h.prox(z, 1), z, 1e-14, tostring(h))
  end
  for _, h in ipairs { P.l2_ball(0), P.l1_ball(0), P.simplex(0), P.box(0, 0) } do
    lu.assertEquals(h.project(z), { 0, 0, 0, 0 })
  end
  lu.assertEquals(P.second_order_cone(0).project(z), { 3, 0, 0, 0 })
end

function test.a_far_point_keeps_its_digits_on_the_simplex()
  local far = 2 ^ 50
  lu.assertEquals(P.simplex().project { far + 0.25, far, -far }, { 0.625, 0.375, 0 })
  close(P.l1_ball(1).project { 1e150, -1e150, 1e150, 1 }, { 1 / 3, -1 / 3, 1 / 3, 0 }, EPS)
end

function test.a_far_centre_does_not_round_what_stays_in_place()
  lu.assertEquals(P.translate(P.nonnegative(), -1e12).project { 0.1, -2e12 }, { 0.1, -1e12 })
end

function test.long_vectors_are_as_accurate_as_short_ones()
  local n = 100000
  local z = uesa.vector(n):fill(0.1)
  close(P.l1(1).value(z), 1e4, 1e4 * EPS)
  close(P.l2_norm(1).value(z), math.sqrt(1000), 64 * EPS)
  close(P.total_variation(1).prox(z, 1):axpy(-1, z):norm(), 0, EPS * z:norm())
  z[1] = 1.0999 -- one large entry, and all the others barely above the threshold
  local p = P.simplex().project(z)
  close(p[n], (1 - (z[1] - 0.1)) / n, 1e-20)
  lu.assertEquals(P.simplex().value(p), 0)
end

function test.total_variation_is_optimal_on_long_signals()
  math.randomseed(4)
  local n, walk = 20000, 0
  for _, signal in ipairs {
    support.gaussian,
    function(j) return (j / n) ^ 2 end,
    function(j) return j % 2 end,
    function()
      walk = walk + support.gaussian() / 50
      return walk
    end,
  } do
    for _, lambda in ipairs { 0.01, 1, 100 } do
      local z = list(n, signal)
      local p, flow = P.total_variation(lambda).prox(z, 1), 0
      for j = 1, n - 1 do
        flow = flow + (p[j] - z[j])
        local jump = p[j + 1] - p[j]
        local expected = jump > 1e-12 and lambda or jump < -1e-12 and -lambda or flow
        close(flow, slow.clamp(expected, -lambda, lambda), 1e-10)
      end
      close(flow, z[n] - p[n], 1e-10)
    end
  end
end

function test.affine_is_accurate_however_ill_conditioned()
  for _, tiny in ipairs { 2 ^ -10, 2 ^ -25, 2 ^ -36 } do
    -- The same set as x1 + x2 + x3 = 3 and x1 = x2, with the rows in very different units.
    local second = slow.times(2 ^ 300, { 1 + tiny, 1 - tiny, 1 })
    local h = P.affine({ { 1, 1, 1 }, second }, { 3, 3 * 2 ^ 300 })
    close(h.project { 7, 1, -2 }, { 3, 3, -3 }, 16 * EPS)
  end
end

function test.affine_takes_sparse_square_and_tall_matrices()
  local A = uesa.sparse { rows = 3, cols = 3, i = { 1, 1, 3 }, j = { 1, 2, 3 }, v = { 1, 1, 1 } }
  close(P.affine(A, { 2, 0, 5 }).project { 1, 3, 0 }, { 0, 2, 5 }, 8 * EPS)
  local h = P.affine({ { 1, 2 }, { 3, 4 }, { 4, 6 } }, { 5, 11, 16 })
  close(h.project { 1e20, -7 }, { 1, 2 }, 16 * EPS)
  h.set { b = 0 }
  lu.assertEquals(h.value(h.project { 1e20, -7 }), 0)
end

function test.larger_matrices_match_their_slow_versions()
  math.randomseed(5)
  for _, order in ipairs { 30, 34 } do -- on both sides of where LAPACK takes over
    local z = list(order * order, support.gaussian)
    local p = P.psd_cone(order).project(z)
    close(p, slow.on_eigenvalues(z, order, function(a) return math.max(a, 0) end), 1e-12)
    lu.assertEquals(P.psd_cone(order).value(p), 0)
  end
  for _, shape in ipairs { { 27, 28 }, { 33, 35 }, { 2, 40 }, { 40, 2 } } do
    local rows, cols = dialect.unpack(shape)
    local z = list(rows * cols, support.gaussian)
    local expected = slow.on_singular_values(z, rows, cols, function(a) return slow.soft(a, 2) end)
    close(P.nuclear_norm(2, rows, cols).prox(z, 1), expected, 1e-12)
  end
end

return test
