-- uesa.h, through extension.c.
local dialect = require "spec.support.dialect"
local hosted = require "spec.host.hosted"
local lu = require "luaunit"
local support = require "spec.support"
local uesa = require "uesa"

local _, host = pcall(require, "host")
local c = require "spec.host.extension"
local test = {}

local function array(list)
  local address = c.array(#list)
  for i, value in ipairs(list) do c.poke(address, i, value) end
  return { address = address, owner = dialect.finalizer(function() c.release(address) end) }
end

function test.every_method_minimizes_the_hosts_f()
  local center = array { 3, -1, 2 }
  local f = c.bowl(center.address, 3, 1, 3)
  lu.assertEquals({ f.n, f.mu, f.L, f.value { 0, 0, 0 } }, { 3, 1, 3, 11.5 })
  for _, method in ipairs(support.METHODS) do
    local result = uesa.minimize { f = f, method = method, tol = 1e-12 }
    lu.assertTrue(result.certified and result.lower <= 0, method)
    support.assert_close(result.x, { 3, -1, 2 }, 2e-6)
  end
end

function test.every_composite_method_takes_the_hosts_h()
  local center, size = array { 3, -1, 0.25 }, array { 1.5 }
  local f = c.bowl(center.address, 3, 1, 3)
  local l1, cube = c.l1(size.address, 0), c.cube(size.address, 3)
  local answers = {
    [l1] = { 1.5, -0.25, 0 }, [cube] = { 1.5, -1, 0.25 },
    [uesa.prox.blocks { { 1, c.cube(size.address, 1) }, { 2, l1 } }] = { 1.5, -0.25, 0 },
  }
  for _, method in ipairs(support.COMPOSITE_METHODS) do
    for h, x in pairs(answers) do
      local result = uesa.minimize { f = f, h = h, method = method, tol = 1e-12, x0 = { 9, 9, 9 } }
      lu.assertTrue(result.certified, method)
      support.assert_close(result.x, x, 2e-6)
    end
  end
  lu.assertEquals({ l1.value { 1, -1 }, cube.value { 2, 0, 0 } }, { 3, math.huge })
  support.assert_misuse("3", function() cube.value { 1 } end)
end

function test.the_hosts_mu_is_not_taken_on_trust()
  local center = array { 3, -1 }
  lu.assertEquals(uesa.minimize { f = c.bowl(center.address, 2, 5, 0) }.status, "wrong_mu")
  local unknown = c.bowl(center.address, 2, 0, 0)
  support.assert_misuse("mu is missing", function() uesa.minimize { f = unknown } end)
  lu.assertTrue(uesa.minimize { f = unknown, mu = 1 }.certified)
end

function test.a_change_by_the_host_voids_the_bound_and_allocates_nothing()
  local center, radius = array { 3 }, array { 1 }
  local f, h = c.bowl(center.address, 1, 1, 1), c.cube(radius.address, 0)
  local s = uesa.solver { f = f, h = uesa.prox.translate(h, 0) }
  s:run()
  for _, change in ipairs { { radius, h, 2, 2 }, { center, f, -1, -1 } } do
    local before = host.requests()
    c.poke(change[1].address, 1, change[3])
    c.changed(change[2])
    local lower, status = s.lower, s:run()
    lu.assertEquals(host.requests(), before)
    lu.assertEquals({ lower, status }, { -math.huge, "certified" })
    support.assert_close(s.x[1], change[4], 1e-3)
  end
end

function test.a_sum_follows_the_hosts_term()
  local center = array { 4 }
  local term = c.bowl(center.address, 1, 1, 1)
  local f = uesa.loss.sum { term, uesa.loss.quadratic { Q = { { 3 } } } }
  local s = uesa.solver { f = f, tol = 1e-12 }
  support.assert_close({ f.mu, f.L }, { 4, 4 }, 0.05)
  lu.assertEquals(s:run(), "certified")
  support.assert_close(s.x[1], 1, 1e-6)
  c.poke(center.address, 1, -8)
  c.changed(term)
  lu.assertEquals({ s.lower, s:run() }, { -math.huge, "certified" })
  support.assert_close(s.x[1], -2, 1e-6)
end

function test.arrays_are_shared_both_ways()
  local numbers = array { 1, 2, 3 }
  local shared = c.share(numbers.address, 3)
  shared:scale(2)
  c.poke(numbers.address, 1, 7)
  lu.assertEquals({ shared:totable(), c.peek(numbers.address, 3) }, { { 7, 4, 6 }, 6 })
  lu.assertEquals({ c.address(shared) }, { numbers.address, 3 })
  uesa.matrix { { 0, 1, 0 }, { 0, 0, 1 }, { 1, 0, 0 } }:mul(c.share(numbers.address, 3), shared)
  lu.assertEquals(shared:totable(), { 4, 6, 7 })

  local own = uesa.vector(2)
  c.poke(c.address(own), 2, 5)
  lu.assertEquals(own:totable(), { 0, 5 })
  lu.assertEquals({ c.address {}, (c.address(io.stdin)) }, {})
end

function test.nothing_touches_memory_that_was_detached()
  local address = c.array(2)
  local v, f, h = c.share(address, 2), c.bowl(address, 2, 1, 2), c.l1(address, 0)
  local bowl = uesa.loss.quadratic { Q = { { 1, 0 }, { 0, 1 } }, c = v }
  local solvers = { uesa.solver { f = f, x0 = v }, uesa.solver { f = bowl, h = h } }
  local box = uesa.prox.box(v, 1)
  for _, s in ipairs(solvers) do lu.assertEquals(s:run(), "certified") end
  for _, value in ipairs { v, f, h, v, f, h } do c.detach(value) end
  c.release(address)

  lu.assertEquals({ #v, v[1], v:fill(1):norm(), v:copy():totable() }, { 0, nil, 0, {} })
  lu.assertError(function() v[1] = 1 end)
  lu.assertNaN(f.value { 1, 1 })
  lu.assertNaN(h.prox({ 1 }, 1)[1])
  lu.assertEquals({ box.project { -1, 2 }, bowl.value { 1, 1 } }, { { 0, 1 }, 1 })
  for _, s in ipairs(solvers) do
    lu.assertEquals({ s.lower, s:run(), s.lower }, { -math.huge, "not_finite", -math.huge })
  end
end

function test.the_host_may_detach_during_a_solve()
  local address = c.array(2)
  local f = c.bowl(address, 2, 1, 2)
  local s = uesa.solver { f = f, x0 = { 1, 1 }, progress = function()
    c.detach(f)
    c.release(address)
  end }
  support.assert_misuse("changed during a solve", function() s:run() end)
  lu.assertEquals(s:run(), "not_finite")
end

function test.misuse_by_the_host_is_an_error()
  local one = array { 1 }
  for _, arguments in ipairs { { 0, 1, 1 }, { -1, 1, 1 }, { 1, -1, 1 }, { 1, 1, 0 / 0 } } do
    lu.assertErrorMsgContains("uesa_objective needs", c.bowl, one.address,
      dialect.unpack(arguments))
  end
  lu.assertErrorMsgContains("uesa_objective needs", c.bowl, nil, 1, 1, 1)
  lu.assertErrorMsgContains("uesa_regularizer needs", c.l1, nil, 1)
  lu.assertErrorMsgContains("shared vector needs", c.share, nil, 1)
  lu.assertErrorMsgContains("shared vector needs", c.share, one.address, -1)
  local built_in = uesa.loss.quadratic { Q = { { 1 } } }
  for _, value in ipairs { 1, uesa.vector(1), uesa.prox.l1(1), built_in } do
    lu.assertErrorMsgContains("that the host pushed", c.changed, value)
    lu.assertErrorMsgContains("that the host pushed", c.detach, value)
  end
end

function test.pushing_without_memory_is_a_memory_error()
  local one = array { 1 }
  for _, push in ipairs { c.bowl, c.l1, c.share } do
    local k = 0
    repeat
      k = k + 1
      host.refuse(k)
      local done, value = pcall(push, one.address, 1, 1, 1)
      host.refuse(0, 0)
      lu.assertEquals(done and type(value) or value, done and "userdata" or "not enough memory")
    until done
    lu.assertTrue(k > 1)
  end
end

return (hosted(test))
