local lu = require "luaunit"
local support = require "spec.support"
local synthetic = require "uesa.synthetic"

local SMALL = {
  text = { rows = 2000, cols = 400, entries = 20 },
  covtype = { rows = 2000 },
  correlated = { rows = 2000, cols = 12 },
  unscaled = { rows = 2000, cols = 30 },
}

local test = {}

function test.streamed_rows_are_those_of_the_matrix()
  for kind, options in pairs(SMALL) do
    local A, y = synthetic[kind](options)
    local entries = 0
    synthetic.each_row(kind, options, function(i, columns, values, label)
      lu.assertEquals(y[i], label)
      for k, j in ipairs(columns) do
        lu.assertTrue(j > (columns[k - 1] or 0))
        lu.assertEquals(A:get(i, j), values[k])
      end
      entries = entries + #columns
    end)
    lu.assertEquals({ A.rows, #y, A.cols, A.nnz }, { 2000, 2000, options.cols or 54, entries })
  end
end

function test.the_seed_alone_decides()
  local function labels(seed)
    return select(2, synthetic.correlated { rows = 5, cols = 3, seed = seed }):totable()
  end
  math.randomseed(7)
  local next_of_host = math.random()
  math.randomseed(7)
  local first = labels(2)
  lu.assertEquals(math.random(), next_of_host)
  lu.assertEquals(labels(2), first)
  lu.assertNotEquals(labels(3), first)
end

function test.labels_are_balanced_and_follow_the_columns()
  for kind, options in pairs(SMALL) do
    local A, y = synthetic[kind](options)
    local positive, strongest = 0, 0
    for _, label in ipairs(y:totable()) do positive = positive + (label > 0 and 1 or 0) end
    support.assert_close(positive / #y, 0.5, 0.15, kind)
    local means, deviations = A:moments()
    local sum = y:dot(y:copy():fill(1))
    for j, product in ipairs(A:tmul(y):totable()) do
      local score = math.abs(product - means[j] * sum) / (deviations[j] * y:norm())
      if score > strongest then strongest = score end
    end
    lu.assertTrue(strongest > 5, kind) -- standard deviations from chance
  end
end

function test.documents_have_unit_norm_and_the_asked_length()
  local entries = 0
  synthetic.each_row("text", SMALL.text, function(_, columns, values)
    local squares = 0
    for _, value in ipairs(values) do squares = squares + value ^ 2 end
    support.assert_close(squares, 1, 1e-14)
    entries = entries + #columns
  end)
  support.assert_close(entries / 2000, 20, 3)
end

function test.the_smallest_sizes_work()
  for _, kind in ipairs { "text", "correlated", "unscaled" } do
    lu.assertEquals(synthetic[kind] { rows = 1, cols = 1, seed = 0 }.nnz, 1)
  end
end

function test.misuse_names_the_cause()
  support.assert_misuse("rows must be a whole number", function() synthetic.text { rows = 0 } end)
  support.assert_misuse("seed must be", function() synthetic.unscaled { seed = "1" } end)
  support.assert_misuse("has no field 'cols'", function() synthetic.covtype { cols = 9 } end)
  support.assert_misuse("takes a table", function() synthetic.correlated(10) end)
  support.assert_misuse("the kind must be", function() synthetic.each_row("rcv1", {}, print) end)
  support.assert_misuse("emit must be", function() synthetic.each_row("text") end)
end

return test
