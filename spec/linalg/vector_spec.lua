local dialect = require "spec.support.dialect"
local lu = require "luaunit"
local support = require "spec.support"
local uesa = require "uesa"

local test = {}

function test.behaves_like_a_list()
  local v = uesa.vector { 3, 4 }
  v[1] = 5
  lu.assertEquals({ #v, v[0], v[3], v[1.5] }, { 2 })
  lu.assertEquals(tostring(v), dialect.numerals "vector(2){5.0, 4.0}")
  lu.assertEquals(uesa.vector(3):totable(), { 0, 0, 0 })
end

function test.ipairs_and_pairs_walk_it()
  lu.skipIf(_VERSION == "Lua 5.1", "they take only tables in this Lua")
  local v, seen = uesa.vector { 5, 4 }, {}
  for i, entry in ipairs(v) do seen[i] = entry end
  for i, entry in pairs(v) do seen[i] = seen[i] + entry end
  lu.assertEquals(seen, { 10, 8 })
end

function test.arithmetic_matches_plain_loops()
  math.randomseed(1)
  for _, n in ipairs { 1, 7, 20001 } do
    local a, b = support.list(n, support.gaussian), support.list(n, support.gaussian)
    local dot, squares = 0, 0
    for i = 1, n do dot, squares = dot + a[i] * b[i], squares + a[i] ^ 2 end
    local v = uesa.vector(a)
    support.assert_close(v:dot(b), dot, 1e-10)
    support.assert_close(v:norm(), math.sqrt(squares), 1e-10)
    support.assert_close(v:copy():scale(2):axpy(-3, uesa.vector(b)),
      support.list(n, function(i) return 2 * a[i] - 3 * b[i] end), 1e-14)
    lu.assertEquals(v:totable(), a)
    lu.assertEquals(v:fill(1):set(b):totable(), b)
  end
end

function test.norm_neither_overflows_nor_underflows()
  support.assert_close(uesa.vector { 3e200, 4e200 }:norm() / 5e200, 1, 1e-15)
  support.assert_close(uesa.vector { 3e-200, 4e-200 }:norm() / 5e-200, 1, 1e-15)
end

function test.misuse_is_named_and_changes_nothing()
  local v = uesa.vector { 1, 2 }
  support.assert_misuse("index must be a whole number from 1 to 2", function() v[3] = 1 end)
  support.assert_misuse("w[2] must be a number", function() v:set { 7, "8" } end)
  support.assert_misuse("w must have 2 entries, but has 1", function() v:dot { 1 } end)
  support.assert_misuse("with a colon", function() v.norm() end)
  support.assert_misuse("with a dot", function() uesa:vector(2) end)
  support.assert_misuse("length must be a whole number", function() uesa.vector(2 ^ 60) end)
  lu.assertEquals(v:totable(), { 1, 2 })
end

return test
