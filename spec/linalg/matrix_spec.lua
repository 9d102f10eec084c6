local lu = require "luaunit"
local support = require "spec.support"
local uesa = require "uesa"

local close, list, gaussian = support.assert_close, support.list, support.gaussian
local misuse = support.assert_misuse
local test = {}

local function rows_of(A)
  return list(A.rows, function(i) return list(A.cols, function(j) return A:get(i, j) end) end)
end

local function each_form(m, n, action)
  for form = 1, 3 do
    local function entry() return math.random(2) == 1 and 0 or form == 3 and 1 or gaussian() end
    local rows = list(m, function() return list(n, entry) end)
    action(form == 1 and uesa.matrix(rows) or support.sparse(rows), rows)
  end
end

function test.products_match_plain_loops()
  math.randomseed(11)
  for _, shape in ipairs { { 1, 1 }, { 7, 3 }, { 400, 50 }, { 2, 9500 } } do
    each_form(shape[1], shape[2], function(A, rows)
      local x, r = list(A.cols, gaussian), list(A.rows, gaussian)
      local Ax, Atr = list(A.rows, function() return 0 end), list(A.cols, function() return 0 end)
      for i, row in ipairs(rows) do
        for j, a in ipairs(row) do Ax[i], Atr[j] = Ax[i] + a * x[j], Atr[j] + a * r[i] end
      end
      close(A:mul(x), Ax, 1e-11)
      close(A:tmul(uesa.vector(r), {}), Atr, 1e-11)
      lu.assertEquals(rows_of(A), rows)
    end)
  end
end

function test.a_product_may_overwrite_its_argument()
  local x = uesa.vector { 1, 2 }
  lu.assertIs(uesa.matrix { { 0, 1 }, { 1, 1 } }:mul(x, x), x)
  lu.assertEquals(x:totable(), { 2, 3 })
end

function test.sparse_entries_come_in_any_order_and_add_up()
  local A = uesa.sparse { rows = 3, cols = 70000, i = { 3, 1, 3, 1, 1, 3 },
    j = { 70000, 2, 1, 2, 9, 300 }, v = { 5, 1, 6, 2, 0, 7 } }
  lu.assertEquals({ A.nnz, A:get(1, 2), A:get(3, 1), A:get(3, 300), A:get(3, 70000), A:get(2, 2) },
    { 4, 3, 6, 7, 5, 0 })
end

function test.long_rows_are_sorted_too()
  for _, cols in ipairs { 40, 256, 257, 70000 } do
    math.randomseed(cols)
    local entries, x, sums = { rows = 3, cols = cols, i = {}, j = {}, v = {} }, {}, {}
    for k = 1, 700 do
      local i, j = math.min(3, math.random(20)), math.random(cols)
      entries.i[k], entries.j[k], entries.v[k] = i, j, k
      sums[3 * j + i] = (sums[3 * j + i] or 0) + k
    end
    local A = uesa.sparse(entries)
    for k, i in ipairs(entries.i) do
      lu.assertEquals(A:get(i, entries.j[k]), sums[3 * entries.j[k] + i])
    end
    for j = 1, cols do x[j] = 1 end
    lu.assertEquals(A:mul(x):dot(uesa.vector { 1, 1, 1 }), 700 * 701 / 2)
    entries.j[600] = 0.5
    support.assert_misuse("j[600] must be a whole number", function() uesa.sparse(entries) end)
  end
end

function test.rows_are_selected_and_columns_scaled_and_measured()
  math.randomseed(12)
  each_form(6, 2, function(A, rows)
    lu.assertEquals(rows_of(A:select_rows { 5, 2, 5 }), { rows[5], rows[2], rows[5] })
    lu.assertEquals(rows_of(A:scale_columns { 2, 0 })[4], { 2 * rows[4][1], 0 })
    local weights, mean, spread = { 1, 0, 2, 3, 1, 1 }, 0, 0
    for i, row in ipairs(rows) do mean = mean + weights[i] * row[2] / 8 end
    for i, row in ipairs(rows) do spread = spread + weights[i] * (row[2] - mean) ^ 2 / 8 end
    local means, deviations = A:moments(weights)
    close({ means[2], deviations[2] }, { mean, math.sqrt(spread) }, 1e-14)
  end)
  close(select(2, uesa.matrix { { 1e9 + 1 }, { 1e9 - 1 } }:moments()), { 1 }, 1e-9)
end

-- The entries are eighths, so that the offset rounds none of them.
function test.an_offset_moves_the_mean_and_leaves_the_deviation()
  math.randomseed(13)
  local near = list(1000, function() return math.random(-8, 8) / 8 end)
  for _, weights in ipairs { false, list(#near, function(i) return i % 5 * math.random() end) } do
    local total, mean, variance = 0, 0, 0
    for i = 1, #near do total = total + (weights and weights[i] or 1) end
    local function share(i) return (weights and weights[i] or 1) / total end
    for i, a in ipairs(near) do mean = mean + share(i) * a end
    for i, a in ipairs(near) do variance = variance + share(i) * (a - mean) ^ 2 end
    for _, offset in ipairs { 0, 20240101, -1e12 } do
      local rows = list(#near, function(i)
        return weights and weights[i] == 0 and { 0, 0 } or { near[i] + offset, offset + 0.1 }
      end)
      for _, A in ipairs { uesa.matrix(rows), support.sparse(rows) } do
        local means, deviations = A:moments(weights or nil)
        close(means, { mean + offset, offset + 0.1 }, 1e-14 + 2 ^ -52 * math.abs(offset))
        close(deviations, { math.sqrt(variance), 0 }, 1e-14 + 1e-21 * math.abs(offset))
      end
    end
  end
end

function test.misuse_is_named()
  local A = uesa.matrix { { 1, 2 } }
  misuse("rows[2] must have 2 entries", function() uesa.matrix { { 1, 2 }, { 3 } } end)
  misuse("rows[1][1] must be a finite number", function() uesa.matrix { { 0 / 0 } } end)
  misuse("j[1] must be a whole number from 1 to 2", function()
    uesa.sparse { rows = 1, cols = 2, i = { 1 }, j = { 3 }, v = { 1 } }
  end)
  misuse("the column must be", function() A:get(1, 3) end)
  misuse("x must have 2 entries", function() A:mul { 1 } end)
  misuse("out must have 1 entry", function() A:mul({ 1, 2 }, uesa.vector(2)) end)
  misuse("cannot be changed", function() A.rows = 3 end)
end

return test
