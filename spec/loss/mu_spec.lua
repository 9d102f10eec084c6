-- The mu that built-ins prove, and what becomes of one that is given for them.
local lu = require "luaunit"
local support = require "spec.support"
local uesa = require "uesa"

local list, pick, random = support.list, support.pick, math.random
local least_squares, quadratic = uesa.loss.least_squares, uesa.loss.quadratic
local test = {}

local function in_any_storage(rows) return random(2) == 1 and rows or support.sparse(rows) end

local function assert_just_below(actual, truth, share)
  lu.assertTrue(actual <= truth and actual >= share * truth, actual .. " for " .. truth)
end

-- Returns the mu that the message allows.
local function refuted(problem)
  local r = uesa.minimize(problem)
  lu.assertEquals({ r.status, r.lower }, { "wrong_mu", -math.huge })
  return tonumber(r.message:match("at most ([%d.e+-]+),"))
end

-- Entry (i, j) of Sylvester's Hadamard matrix, from 0. Its columns are orthogonal, and all but the
-- first add up to 0.
local function hadamard(i, j)
  if i == 0 or j == 0 then return 1 end
  local sign = i % 2 == 1 and j % 2 == 1 and -1 or 1
  return sign * hadamard(math.floor(i / 2), math.floor(j / 2))
end

local function houses()
  local A, y, sin, floor = {}, {}, math.sin, math.floor
  for i = 1, 1000 do
    A[i] = { 1800 + floor(900 * sin(i)), 50000 + floor(40000 * sin(3 * i)) }
    y[i] = 200 * A[i][1] + A[i][2] + floor(7e4 * sin(i * i))
  end
  return { A = A, y = y, intercept = true }
end

function test.a_tiny_ridge_keeps_the_curvature_of_the_data()
  local f = least_squares(houses())
  local plain = f.mu
  for _, l2 in ipairs { 1e-300, 1e-14, 1e-10, 1e-6, 1e-2 } do
    local options = houses()
    options.l2 = l2
    f.set { l2 = l2 }
    lu.assertTrue(f.mu >= (1 - 1e-15) * plain and f.mu == least_squares(options).mu)
    local r = uesa.minimize { f = f, max_iterations = 100 }
    lu.assertTrue(r.certified)
    support.assert_close(r.value / 2461188477.04, 1, 1e-6)
  end
  f.set { l2 = 1e3 }
  lu.assertEquals(f.mu, 1e3)
end

function test.a_tiny_l1_does_not_stall()
  for _, l1 in ipairs { 1e-9, 1e-6, 1e-3, 1 } do
    for _, l2 in ipairs { 0, 1e-10 } do
      local options = houses()
      options.l2 = l2
      local r = uesa.minimize { f = least_squares(options), h = uesa.prox.l1(l1),
        max_iterations = 100 }
      lu.assertTrue(r.certified)
      support.assert_close(r.value / 2461188477.04, 1, 1e-6)
    end
  end
end

-- Columns s·u and t·(u + v), for orthonormal u and v, have the Gram matrix [s² st; st 2t²].
function test.mu_is_sharp_whatever_the_scales_and_offsets_of_the_columns()
  math.randomseed(1)
  for _ = 1, 200 do
    local pairs_of_columns, intercept, least = random(7), random(2) == 1, math.huge
    local A = list(16, function() return {} end)
    for k = 1, pairs_of_columns do
      local s, t = 2 ^ random(-30, 30), 2 ^ random(-30, 30)
      local offset = intercept and pick { 0, 3, 2 ^ 20 } or 0
      for i, row in ipairs(A) do
        local u, v = hadamard(i - 1, 2 * k - 1), hadamard(i - 1, 2 * k)
        row[2 * k - 1], row[2 * k] = s * (u + offset), t * (u + v)
      end
      local largest = (s * s + 2 * t * t + math.sqrt(s ^ 4 + 4 * t ^ 4)) / 2
      least = math.min(least, 2 * (s * t) ^ 2 / largest)
    end
    local l2 = pick { 0, 1e-9 * least }
    local f = least_squares { A = in_any_storage(A), y = list(16, support.gaussian), l2 = l2,
      intercept = intercept, weights = pick { false, list(16, function() return 0.3 end) } or nil }
    assert_just_below(f.mu, least + l2, 0.89)
    support.assert_close(refuted { f = f, mu = 1.001 * least } / least, 1, 1e-5)
    lu.assertNotEquals(uesa.minimize { f = f, mu = least, max_iterations = 3 }.status, "wrong_mu")
  end
end

-- The second difference matrix, large enough for every level of the dense factorization's blocking.
function test.dense_matrices_of_any_order_are_proven()
  for _, n in ipairs { 3, 7, 8, 9, 63, 64, 65, 72, 150 } do
    local order = list(n, function(j) return j end)
    for j = n, 2, -1 do
      local k = j * j % (j - 1) + 1
      order[j], order[k] = order[k], order[j]
    end
    local Q = list(n, function(i)
      return list(n, function(j) return ({ 2, -1 })[math.abs(order[i] - order[j]) + 1] or 0 end)
    end)
    local least = 4 * math.sin(math.pi / (2 * n + 2)) ^ 2
    assert_just_below(quadratic { Q = Q }.mu, least, 0.99)
    support.assert_close(refuted { f = quadratic { Q = Q }, mu = 1 } / least, 1, 1e-5)
  end
end

-- f's Hessian has the Hadamard matrix's columns for eigenvectors. The gradient at 0 is so small
-- along the flattest that a solve which believed the claim would stop at once.
local function hiding_its_flat_direction()
  local n, scale = pick { 2, 4, 8, 16 }, 4 ^ random(-10, 10)
  local flat, roots = random(n), list(n, function() return 2 ^ random(3, 8) end)
  roots[flat] = 1
  local function eigenvector(k, length)
    return list(n, function(j) return length * hadamard(k - 1, j - 1) end)
  end
  if random(2) == 1 then
    local Q = list(n, function(i)
      local row = uesa.vector(n)
      for k = 1, n do
        row:axpy(scale * roots[k] ^ 2 / n, uesa.vector(eigenvector(k, hadamard(k - 1, i - 1))))
      end
      return row:totable()
    end)
    local f = quadratic { Q = in_any_storage(Q), c = eigenvector(flat, scale) }
    return f, scale, -n * scale / 2
  end
  local A = list(n, function(k) return eigenvector(k, math.sqrt(scale) * roots[k]) end)
  local y = list(n, function(k) return k == flat and math.sqrt(scale) or 0 end)
  return least_squares { A = in_any_storage(A), y = y }, 2 * scale, 0
end

function test.a_given_mu_is_refuted_or_accepted_although_the_solve_sees_no_flat_direction()
  math.randomseed(2)
  for _ = 1, 300 do
    local f, least, optimum = hiding_its_flat_direction()
    local problem = { f = f, method = pick { "auto", "acuesa+", "oqa+" }, tol = least / 10 }
    problem.mu = least * pick { 1.0001, 2, 60, 1e6 }
    local allowed = refuted(problem)
    support.assert_close(allowed / least, 1, 1e-5)
    for _, mu in ipairs { least, allowed, least / 3 } do
      problem.mu = mu
      local r = uesa.minimize(problem)
      lu.assertTrue(r.certified and r.lower <= optimum, r.message)
    end
  end
end

function test.singular_matrices_allow_no_mu_to_speak_of()
  for _, Q in ipairs { { { 1, 0 }, { 0, 0 } }, { { 1, 2 }, { 2, 1 } }, { { -1 } } } do
    lu.assertEquals(refuted { f = quadratic { Q = Q }, mu = 1e-9 }, 0)
  end
  lu.assertTrue(refuted { f = quadratic { Q = { { 1, 1 }, { 1, 1 } } }, mu = 1e-9 } < 1e-13)
  local A, y = { { 1, 0 }, { 2, 0 }, { 3, 0 } }, { 1, -1, 1 }
  for _, loss in ipairs { least_squares, uesa.loss.squared_hinge } do
    lu.assertEquals(refuted { f = loss { A = A, y = y }, mu = 1e-9 }, 0)
    lu.assertEquals(refuted { f = loss { A = A, y = y, l2 = 0.5 }, mu = 0.6 }, 0.5)
  end
end

-- f = max(0, 1 − x)² + (l2/2)x² has the curvature 2 + l2 up to x = 1, and only l2 beyond.
function test.the_bound_does_not_rest_on_a_claim_that_stays_open()
  local f = uesa.loss.squared_hinge { A = { { 1 }, { -1 } }, y = { 1, -1 }, l2 = 0.01 }
  lu.assertEquals(refuted { f = f, mu = 3 }, 2.01)
  local own = uesa.minimize { f = f, x0 = { -5 }, max_iterations = 0 }
  lu.assertEquals(uesa.minimize { f = f, x0 = { -5 }, mu = 2, max_iterations = 0 }.lower, own.lower)
  lu.assertTrue(uesa.minimize { f = f, mu = 2 }.certified)
end

function test.a_verdict_follows_the_ridge()
  local f = least_squares { A = { { 3, 0 }, { 0, 1 } }, y = { 1, 2 }, l2 = 1 }
  local s = uesa.solver { f = f, mu = 2 }
  for _, step in ipairs { { 1, "certified" }, { 0.5, "wrong_mu" }, { 7, "certified" } } do
    f.set { l2 = step[1] }
    lu.assertEquals(s:run(), step[2])
  end
end

function test.frames_with_a_given_mu_allocate_nothing()
  local frames = {
    [quadratic { Q = { { 2, 1, 1 }, { 1, 2, 1 }, { 1, 1, 2 } } }] = { c = { 1, 2, 3 } },
    [least_squares { A = { { 3, 0 }, { 0, 1 } }, y = { 0, 0 } }] = { y = { 1, 2 }, l2 = 1e-9 },
  }
  for f, change in pairs(frames) do
    local s = uesa.solver { f = f, mu = 1 }
    local function play(count)
      for _ = 1, count do
        f.set(change)
        s:run()
      end
    end
    play(2)
    local garbage = support.garbage_of(function() play(8) end)
    lu.assertEquals({ garbage, s.status }, { 0, "certified" })
  end
end

return test
