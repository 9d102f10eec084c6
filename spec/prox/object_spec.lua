-- Built-in h as scripts hold it: calls, changes in place, garbage and misuse.
local dialect = require "spec.support.dialect"
local lu = require "luaunit"
local support = require "spec.support"
local cases = require "spec.support.prox_cases"
local uesa = require "uesa"

local P, misuse = uesa.prox, support.assert_misuse
local test, huge = {}, math.huge

function test.takes_tables_and_vectors_anywhere()
  local h, z = P.l1(uesa.vector { 1, 2 }), { 3, -3 }
  lu.assertEquals(h.prox(z, 1), { 2, -1 })
  lu.assertEquals(z, { 3, -3 })
  lu.assertEquals(h.prox(uesa.vector(z), 1):totable(), { 2, -1 })
  for _, out in ipairs { {}, uesa.vector(2), z } do
    lu.assertIs(h.prox(z, 1, out), out)
    lu.assertEquals({ out[1], out[2] }, { 2, -1 })
  end
end

function test.only_sets_project()
  for _, case in ipairs(cases) do
    lu.assertEquals(case.make().project ~= nil, case.is_set, case.name)
  end
end

function test.prints_its_parameters()
  local written = dialect.numerals
  lu.assertEquals(tostring(P.box(0, { 1, 2 })), written "prox.box(low = 0.0, high = vector(2))")
  lu.assertEquals(tostring(P.simplex()), written "prox.simplex(total = 1.0)")
  lu.assertEquals(tostring(P.second_order_cone()), written "prox.second_order_cone(slope = 1.0)")
end

function test.copies_its_parameters_and_keeps_its_parts()
  local center, groups = uesa.vector { 1, 1 }, { { 1, 2 } }
  local h = P.blocks {
    { 2, P.translate(P.group_lasso(1, groups), center) }, { 2, P.affine({ { 1, 0 } }, { 7 }) },
  }
  center[1], groups[1][2] = 9, nil
  collectgarbage()
  lu.assertEquals(h.value { 4, 5, 7, 0 }, 5)
end

-- A constructor, its arguments, a change, and the arguments that it amounts to.
local changes = {
  { "l1", { 1 }, { lambda = 2 }, { 2 } },
  { "l1", { { 1, 1 } }, { lambda = uesa.vector { 0, 2 } }, { { 0, 2 } } },
  { "l1", { { 1, 1 } }, { lambda = 2 }, { 2 } },
  { "l2_norm", { 1 }, { lambda = 2 }, { 2 } },
  { "linf_norm", { 1 }, { lambda = 2 }, { 2 } },
  { "total_variation", { 1 }, { lambda = 2 }, { 2 } },
  { "group_lasso", { 1, { { 2 } } }, { lambda = 2 }, { 2, { { 2 } } } },
  { "nuclear_norm", { 1, 1, 2 }, { lambda = 2 }, { 2, 1, 2 } },
  { "box", { 0, { 1, 1 } }, { low = 2, high = { 3, 4 } }, { 2, { 3, 4 } } },
  { "box", { 0, 1 }, { high = huge }, { 0, huge } },
  { "l2_ball", { 1 }, { radius = 2 }, { 2 } },
  { "l1_ball", { 1 }, { radius = 2 }, { 2 } },
  { "simplex", {}, { total = 2 }, { 2 } },
  { "second_order_cone", {}, { slope = 0.5 }, { 0.5 } },
  { "halfspace", { { 1, 1 }, 0 }, { a = { 2, -1 } }, { { 2, -1 }, 0 } },
  { "halfspace", { { 1, 1 }, 0 }, { b = -2 }, { { 1, 1 }, -2 } },
  { "affine", { { { 1, 2 } }, { 0 } }, { b = { 3 } }, { { { 1, 2 } }, 3 } },
  { "translate", { P.l1(1), { 0, 0 } }, { center = { 5, 1 } }, { P.l1(1), { 5, 1 } } },
}

function test.a_change_equals_a_new_one_and_allocates_nothing()
  for _, row in ipairs(changes) do
    local name, before, change, after = dialect.unpack(row)
    local h = P[name](dialect.unpack(before))
    local old = h.prox({ 5, -4 }, 1)
    lu.assertEquals(support.garbage_of(function() h.set(change) end), 0, name)
    lu.assertEquals(h.prox({ 5, -4 }, 1), P[name](dialect.unpack(after)).prox({ 5, -4 }, 1), name)
    lu.assertNotEquals(h.prox({ 5, -4 }, 1), old, name)
  end
end

function test.a_refused_change_changes_nothing()
  local box, half = P.box({ 0, 0 }, 1), P.halfspace({ 1, 0 }, 1)
  local line = P.affine({ { 1, 0 }, { 2, 0 } }, { 1, 2 })
  for _, row in ipairs {
    { box, { low = { -9, 3 }, high = 2 }, "box, entry 2: low must not be above high" },
    { box, { low = { -9, "x" }, high = 2 }, "low[2] must be a number" },
    { box, { low = { -9 } }, "low must have 2 entries, but has 1" },
    { box, { high = { 2, 2 } }, "high was created as one number and stays one" },
    { box, { high = 2, lwo = 0 }, "did you mean 'low'?" },
    { box, 2, "h.set takes a table of named fields" },
    { half, { a = 0, b = 3 }, "a must have an entry that is not 0" },
    { line, { b = { 2, 3 } }, "Ax = b has no solution" },
    { line, { A = { { 1, 1 } } }, "A cannot be changed; make a new uesa.prox.affine" },
  } do
    local h, change, message = dialect.unpack(row)
    local before = h.project { 5, -4 }
    misuse(message, function() h.set(change) end)
    lu.assertEquals(h.project { 5, -4 }, before)
    lu.assertEquals(h.value(before), 0)
  end
end

function test.calls_make_no_garbage_after_the_first()
  for _, case in ipairs(cases) do
    local h, z = case.make(), support.list(case.n, math.sin)
    local v, out = uesa.vector(z), h.prox(z, 1)
    lu.assertEquals(support.garbage_of(function()
      h.value(h.prox(z, 1, out))
      h.value(h.prox(v, 1, v))
    end), 0, case.name)
  end
end

function test.parts_may_be_written_in_lua()
  local square = {
    value = function(x) return x[1] ^ 2 / 2 end,
    prox = function(z, step, out) out[1] = z[1] / (1 + step) end,
  }
  local h = P.blocks { { 1, P.translate(square, 2) }, { 1, P.l1(1) } }
  local set = P.translate({ project = P.box(0, 1).project }, 10)
  collectgarbage()
  lu.assertEquals(h.prox({ 8, 3 }, 2), { 4, 1 })
  lu.assertEquals(h.value { 4, 1 }, 3)
  lu.assertEquals(set.project { 0, 20 }, { 10, 11 })
end

function test.an_error_in_a_part_reaches_the_caller_unchanged()
  local problem = {}
  local function raise() error(problem) end
  local h = P.blocks { { 1, P.translate({ value = raise, prox = raise }, 1) } }
  lu.assertIs(select(2, pcall(h.value, { 1 })), problem)
  lu.assertIs(select(2, pcall(h.prox, { 1 }, 1)), problem)
end

function test.may_be_called_again_from_its_own_part()
  local h, inside
  h = P.translate({
    project = function(z, out)
      if not inside then
        inside = true
        h.project { 7, 7 }
        h.project(uesa.vector(1000))
        collectgarbage()
      end
      for j = 1, #z do out[j] = math.min(z[j], 0) end
    end,
  }, 1)
  lu.assertEquals(h.project { 5, -5 }, { 1, -5 })
end

function test.constructors_name_what_is_wrong()
  local function nested(depth) return depth > 0 and P.translate(nested(depth - 1), 1) or P.l1(1) end
  for _, row in ipairs {
    { "lambda must be a finite number, 0 or more, got nil", "l1" },
    { "lambda[2] must be a finite number, 0 or more, got -1", "l1", { 1, -1 } },
    { "takes its arguments in order, not by name", "l1", { lambda = 1 } },
    { "uesa.prox.l1 takes 1 argument, got 2", "l1", 1, 2 },
    { "call uesa.prox.l1 with a dot", "l1", P, 1 },
    { "radius must be a finite number, 0 or more, got a table", "l2_ball", { 1 } },
    { "box: low must not be above high", "box", 1, 0 },
    { "low must be below math.huge", "box", huge, huge },
    { "high must be above -math.huge", "box", -huge, -huge },
    { "low must be a number, got NaN", "box", 0 / 0, 1 },
    { "high must have 2 entries, but has 3", "box", { 0, 0 }, { 1, 1, 1 } },
    { "a must have an entry that is not 0", "halfspace", { 0, 0 }, 1 },
    { "a must be a table of numbers or a vector", "halfspace", 1, 1 },
    { "rescale a and b", "halfspace", { 1e-200 }, -1e200 },
    { "Ax = b has no solution", "affine", { { 1, 1 }, { 2, 2 } }, { 1, 2 + 1e-9 } },
    { "entry 2: Ax = b has no solution", "affine", { { 1, 1 }, { 0, 0 } }, { 1, 1e-30 } },
    { "almost, but not quite, dependent", "affine", { { 1, 1 }, { 1, 1 + 1e-12 } }, 0 },
    { "rescale A or b", "affine", { { 1e-200 } }, 1e200 },
    { "b must have 1 entry, but has 2", "affine", { { 1, 1 } }, { 1, 1 } },
    { "groups[2] repeats the index 2", "group_lasso", 1, { { 1, 2 }, { 2 } } },
    { "each index in groups[1] must be a whole number from 1", "group_lasso", 1, { { 0 } } },
    { "groups[1] must be a table", "group_lasso", 1, { 1, 2 } },
    { "groups must be a list of one or more lists", "group_lasso", 1, {} },
    { "cols must be a whole number", "nuclear_norm", 1, 2, 0.5 },
    { "rows times cols is too large", "nuclear_norm", 1, 2 ^ 30, 2 ^ 30 },
    { "order is too large", "psd_cone", 2 ^ 20 },
    { "blocks[1] must be a pair { size, h }", "blocks", { 2, P.l1(1) } },
    { "blocks[1]'s size must be a whole number", "blocks", { { P.l1(1), 2 } } },
    { "blocks[1]'s h", "blocks", { { 2 } } },
    { "blocks[1] must have 4 entries, but has 3", "blocks", { { 3, P.psd_cone(2) } } },
    { "the sizes add up to more", "blocks", { { 2 ^ 30, P.l1(1) }, { 2 ^ 30, P.l1(1) } } },
    { "center must have 2 entries, but has 1", "translate", P.l1 { 1, 1 }, { 0 } },
    { "nest at most 10 deep", "translate", nested(10), 0 },
  } do
    misuse(row[1], function() P[row[2]](dialect.unpack(row, 3)) end)
  end
end

function test.calls_name_what_is_wrong()
  local h, z = P.box({ 0, 0 }, 1), { 1, 2 }
  for _, name in ipairs { "value", "prox", "project", "set" } do
    misuse("call h." .. name .. " with a dot", function() h[name](h, z, 1) end)
  end
  misuse("x must have 2 entries, but has 1", function() h.value { 1 } end)
  misuse("x must have at least 1 entry, but has 0", function() P.l1(1).value {} end)
  misuse("z must have at least 3", function() P.group_lasso(1, { { 3 } }).prox(z, 1) end)
  misuse("z[2] must be a number", function() h.project { 1, true } end)
  misuse("step must be a finite number above 0", function() h.prox(z, 0) end)
  misuse("out must have 2 entries, but has 1", function() h.project(z, uesa.vector(1)) end)
  misuse("out must have 2 entries, but has 3", function() h.project(z, { 0, 0, 0 }) end)
  misuse("out must be a table of numbers or a vector", function() h.project(z, 1) end)
  misuse("h.set{ name = value }", function() h.low = 1 end)
end

return test
