-- What sets the Poisson loss apart: counts, and a curvature without a limit.
local lu = require "luaunit"
local cases = require "spec.models.cases"
local support = require "spec.support"
local uesa = require "uesa"

local close, list, misuse = support.assert_close, support.list, support.assert_misuse
local flat, merge, poisson = cases.flat, cases.merge, uesa.loss.poisson

local A = {
  { 0.5, 10, 0 }, { -1, 12, 1 }, { 2, 9, 0 }, { 0, 15, 0 }, { 1.5, 11, 1 }, { -0.5, 8, 1 },
  { 1, 14, 0 }, { -2, 13, 1 }, { 0.25, 7, 0 }, { 3, 10, 0 }, { -1.5, 16, 1 }, { 0.75, 9, 0 },
}
local Y = { 3, 0, 7, 2, 9, 1, 4, 0, 1, 21, 2, 0 }
local WEIGHTS = { 1, 2, 1, 3, 1, 1, 2, 1, 1, 0.5, 1, 2 }
local FIT = { A = A, y = Y, loss = "poisson" }

local function counts(of_row) return list(#Y, of_row) end

local T = {}

-- From glmnet, with thresh = 1e-24: the coefficients and the intercept; then dev.ratio, the mean
-- deviance and the first row's response.
local GLMNET = {
  { { l1 = 0.3 },
    { 0.864507085, 0.104752792, 0, -0.655414908 }, { 0.853948911, 0.914989353, 2.280435772 } },
  { { l2 = 0.5, standardize = true },
    { 0.814354647, 0.079919699, 0.312417269, -0.367801132 },
    { 0.859066152, 0.882930561, 2.313064299 } },
  { { l1 = 0.1, l2 = 0.1, standardize = true, weights = WEIGHTS },
    { 0.966957875, 0.119267790, 0.432590635, -1.161335053 },
    { 0.798878850, 0.854952694, 1.673340261 } },
}

function T.fits_scores_and_predictions_are_those_of_glmnet()
  for _, case in ipairs(GLMNET) do
    local model = uesa.fit(merge(FIT, case[1], { tol = 1e-12 }))
    local rows = { A = A, y = Y, weights = case[1].weights }
    lu.assertTrue(model.result.certified)
    close(flat(model), case[2], 2e-6)
    close({ model:score(rows), 2 * model:mean_loss(rows), model:predict(A)[1] }, case[3], 2e-6)
  end
  local options = { l1 = 0.05, l2 = 0.05, intercept = false, weights = WEIGHTS, tol = 1e-12 }
  close(flat(uesa.fit(merge(FIT, options))), { 0.872900693, 0.032739224, 0.298339572, 0 }, 2e-6)
  close(uesa.path(merge(FIT, { points = 1 }))[1].l1, 6.340277778, 1e-9)
end

-- From R's glm, the second with offset(log(WEIGHTS)).
function T.without_a_penalty_it_is_the_maximum_likelihood_and_weights_are_exposures()
  close(flat(uesa.fit(FIT)), { 1.036914168, 0.155390845, 0.588927847, -1.630622233 }, 2e-6)
  local rates = { y = counts(function(i) return Y[i] / WEIGHTS[i] end), weights = WEIGHTS }
  close(flat(uesa.fit(merge(FIT, rates))),
    { 1.442283966, 0.090138667, 0.847965507, -1.640689552 }, 2e-6)
end

function T.cross_validation_is_free_of_the_counts_unit()
  local plain = uesa.cross_validate(merge(FIT, { points = 10, folds = 3 }))
  for _, unit in ipairs { 1e-30, 1e9, 1e100 } do
    local y = counts(function(i) return Y[i] * unit end)
    local found = uesa.cross_validate(merge(FIT, { y = y, points = 10, folds = 3 }))
    lu.assertEquals({ found.certified, found.best }, { true, plain.best })
    close(found.means[found.best] / unit, plain.means[plain.best], 1e-3)
  end
end

function T.equal_counts_certify()
  for _, level in ipairs { 1e-20, 1, 3, 1e12 } do
    local rows = { A = A, y = counts(function() return level end) }
    local model = uesa.fit(merge(FIT, rows, { l1 = 0.1 * level }))
    lu.assertTrue(model.result.certified)
    close(flat(model), { 0, 0, 0, math.log(level) }, 1e-14)
  end
  local ones = { y = counts(function() return 1 end), l2 = 1, intercept = false }
  lu.assertTrue(uesa.fit(merge(FIT, ones)).result.certified)
end

-- e^x + x²/2 is least at −Ω, where Ω·e^Ω = 1, and e^x + |x|/2 at −log 2.
function T.without_an_intercept_all_counts_may_be_0()
  local options = { A = { { 1 } }, y = { 0 }, loss = "poisson", intercept = false, tol = 1e-12 }
  for x, penalty in pairs { [-0.5671432904] = { l2 = 1 }, [-math.log(2)] = { l1 = 0.5 } } do
    local model = uesa.fit(merge(options, penalty))
    lu.assertTrue(model.result.certified)
    close(model.coefficients[1], x, 2e-6)
  end
end

function T.huge_counts_are_reached_from_0_without_an_intercept()
  for _, count in ipairs { 1e6, 1e15, 1e100 } do
    for _, h in ipairs { false, uesa.prox.l1(1e-9 * count) } do
      local f = poisson { A = { { 1, 0 }, { 1, 1 } }, y = { count, 2 * count }, l2 = 1e-9 * count }
      local r = uesa.minimize { f = f, h = h or nil, tol = 1e-14 * count }
      lu.assertTrue(r.certified, tostring(r))
      close(r.x, { math.log(count), math.log(2) }, 1e-5)
    end
  end
end

function T.an_intercept_keeps_far_points_finite_and_otherwise_they_overflow()
  local data = { A = { { 1 }, { -1 } }, y = { 1, 1 }, l2 = 1 }
  local f = poisson(merge(data, { intercept = true }))
  close(f.value { 1e6 }, 1e6 - math.log(2) + 5e11, 1e-15)
  lu.assertTrue(uesa.minimize { f = f, x0 = { 1e6 } }.certified)
  lu.assertTrue(uesa.minimize { f = poisson(data), x0 = { 200 } }.certified)
  local r = uesa.minimize { f = poisson(data), x0 = { 800 } }
  lu.assertEquals({ r.status, r.lower }, { "not_finite", -math.huge })
  lu.assertEquals(poisson(data).value { 800 }, math.huge)
end

function T.a_fixed_step_needs_an_L_which_is_then_tested()
  local f = poisson { A = A, y = Y, l2 = 1, intercept = true }
  lu.assertEquals({ f.mu, f.L }, { 1, math.huge })
  for _, given in ipairs { f, uesa.loss.sum { f, poisson { A = A, y = Y } } } do
    misuse('no limit. Use "acuesa+"', function() uesa.minimize { f = given, method = "acuesa" } end)
  end
  misuse('Use "gd+"', function() uesa.fit(merge(FIT, { l1 = 0.1, method = "gd" })) end)
  lu.assertEquals(uesa.minimize { f = f, method = "acuesa", L = 2 }.status, "wrong_L")
  lu.assertEquals(uesa.minimize { f = f, method = "acuesa", L = 200 }.status, "certified")
  lu.assertTrue(uesa.check { f = f })
  lu.assertFalse(uesa.check { f = f, L = 2 })
end

-- cosh x has a curvature of 1 at 0, and with an intercept f is straight far out.
function T.a_given_mu_is_refuted_only_if_it_is_false()
  local data = { A = { { 1 }, { -1 } }, y = { 1, 1 } }
  local function status(fields, mu)
    return uesa.minimize { f = poisson(merge(data, fields)), mu = mu, x0 = { 1 } }.status
  end
  lu.assertEquals({ status({}, 0.9), status({}, 1.5), status({ intercept = true }, 0.1) },
    { "certified", "wrong_mu", "wrong_mu" })
end

-- With both rates tied, each is the mean count.
function T.constraints_apply()
  local f = poisson { A = { { 1, 0 }, { 0, 1 } }, y = { 20, 40 }, l2 = 1e-6 }
  local r = uesa.minimize { f = f, constraints = { A = { { 1, -1 } }, low = 0, high = 0 } }
  lu.assertTrue(r.certified, tostring(r))
  close(r.x, { math.log(30), math.log(30) }, 1e-5)
end

function T.what_is_no_count_is_refused_and_loses_nothing()
  local f = poisson { A = { { 1 }, { 2 } }, y = { 1, 2 }, intercept = true }
  local before = f.value { 1 }
  misuse("y[2] must be", function() f.set { y = { 1, -1 } } end)
  misuse("a count above 0", function() f.set { y = { 0, 0 } } end)
  misuse("larger unit", function() f.set { y = { 1, 1e200 } } end)
  lu.assertEquals(f.value { 1 }, before)
  local data = { A = { { 1 }, { 2 }, { 3 } }, y = { -1, 2, 0 }, intercept = true }
  misuse("y[1] must be", function() poisson(merge(data, { weights = { 1, 1, 0 } })) end)
  misuse("a count above 0", function() poisson(merge(data, { weights = { 0, 0, 1 } })) end)
  lu.assertEquals(poisson(merge(data, { weights = { 0, 1, 1 } })).n, 1)
  misuse("y[1] must be", function() uesa.fit(FIT):score { A = { A[1] }, y = { -1 } } end)
  misuse("into one fold", function()
    uesa.cross_validate(merge(FIT, { y = counts(function(i) return i == 1 and 1 or 0 end) }))
  end)
end

return T
