-- What the sums among the cases of prox_cases.lua leave out.
local lu = require "luaunit"
local support = require "spec.support"
local uesa = require "uesa"

local P, test = uesa.prox, {}

function test.l1_with_a_box_is_least_on_a_fine_grid()
  local lambda, low, high = { 0.5, 0, 2, 1 }, { -1, 0.25, -3, -2 }, { 1, 2, -0.5, 0 }
  local l1, box = P.l1(lambda), P.box(low, high)
  math.randomseed(1)
  for _ = 1, 20 do
    local z = support.list(4, function() return 3 * support.gaussian() end)
    local best = support.list(4, function(j)
      local least, at = math.huge, nil
      for u = low[j], high[j], 1 / 512 do
        local value = lambda[j] * math.abs(u) + (u - z[j]) ^ 2
        if value < least then least, at = value, u end
      end
      return at
    end)
    support.assert_close(P.sum { l1, box }.prox(z, 0.5), best, 1 / 512)
    support.assert_close(P.sum { box, l1 }.prox(z, 0.5), best, 1 / 512)
  end
end

function test.a_sum_of_sums_follows_its_terms()
  local l1 = P.l1(1)
  local h = P.box(-2, 2) + l1 + P.total_variation(1)
  lu.assertEquals(h.prox({ 9, 0, -3 }, 1), { 2, 0, -1 })
  l1.set { lambda = 0 }
  lu.assertEquals(h.prox({ 9, 0, -3 }, 1), { 2, 0, -2 })
  lu.assertEquals({ h.value { 1, 0 }, h.value { 3, 0 } }, { 1, math.huge })
end

function test.sums_without_an_exact_prox_are_refused()
  local groups = P.group_lasso(1, { { 1, 2 } })
  for _, terms in ipairs {
    { P.l1 { 1, 2 }, P.total_variation(1) }, { P.box({ 0, 1 }, 2), P.total_variation(1) },
    { groups, P.box(-1, 1) }, { groups, P.total_variation(1) }, { groups, groups },
    { P.l1(1), P.simplex() }, { support.lua_l1(1), P.box(0, 1) },
  } do
    support.assert_misuse("constraints", function() P.sum(terms) end)
  end
  support.assert_misuse("one or more", function() P.sum {} end)
  support.assert_misuse("different numbers",
    function() P.sum { P.l1 { 1 }, P.box(0, { 1, 1 }) } end)
end

function test.misuse_is_named()
  local l1, box = P.l1(1), P.box(0, 1)
  support.assert_misuse("without gaps", function() P.sum { l1, [3] = box } end)
  support.assert_misuse("named fields", function() P.sum { l1, bounds = box } end)
  for _, key in ipairs { 0, 3 } do
    support.assert_misuse("would go unseen", function()
      P.group_lasso(1, { { 1 }, [key] = { 2 } })
    end)
  end
  support.assert_misuse("in one list", function() P.sum(l1, box) end)
  support.assert_misuse("into the penalty's lambda", function() local _ = 2 * l1 end)
end

return test
