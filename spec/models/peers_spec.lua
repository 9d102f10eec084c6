-- The conversions in docs/models.md, against the peers' stored fits.
local lu = require "luaunit"
local cases = require "spec.models.cases"
local peers = require "spec.support.peer_coefficients"
local support = require "spec.support"
local uesa = require "uesa"

local ROWS = #peers.A

local function assert_agrees(stored, options)
  local model = uesa.fit(cases.merge(options,
    { A = peers.A, y = peers[stored.target], loss = stored.loss, tol = 1e-13 }))
  local theirs = { coefficients = stored.coefficients, intercept = stored.intercept or 0 }
  support.assert_close(cases.flat(model), cases.flat(theirs), 2e-6, stored.loss)
end

local function each(fits, test)
  lu.assertTrue(#fits >= 2)
  for _, stored in ipairs(fits) do test(stored) end
end

local T = {}

function T.liblinear()
  each(peers.liblinear, function(stored)
    assert_agrees(stored, { l2 = 1 / (stored.C * ROWS), intercept = false })
  end)
end

function T.glmnet()
  each(peers.glmnet, function(stored)
    local weights = stored.weighted and peers.weights or nil
    local l1, l2 = stored.lambda * stored.alpha, stored.lambda * (1 - stored.alpha)
    if stored.family == "gaussian" then
      local column = support.list(ROWS, function(i) return { peers.real[i] } end)
      local _, deviations = uesa.matrix(column):moments(weights)
      l1, l2 = 2 * l1, 2 * l2 / deviations[1]
    end
    assert_agrees(stored, { l1 = l1, l2 = l2, weights = weights, standardize = stored.standardize })
  end)
end

function T.scikit_learn()
  local conversions = {
    LogisticRegression = function(own) return { l2 = 1 / (own.C * ROWS) } end,
    Ridge = function(own) return { l2 = 2 * own.alpha / ROWS } end,
    ElasticNet = function(own)
      return { l1 = 2 * own.alpha * own.l1_ratio, l2 = 2 * own.alpha * (1 - own.l1_ratio) }
    end,
  }
  each(peers.sklearn, function(stored) assert_agrees(stored, conversions[stored.model](stored)) end)
end

return T
