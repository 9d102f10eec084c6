-- A seed gives the same data and folds in every Lua and every release. The sums are those of 0.1.0.
local lu = require "luaunit"
local support = require "spec.support"
local uesa = require "uesa"

local test = {}

-- Nine digits, as the last bits of exp and log depend on the C library.
local function checksum(numbers)
  local sum = 0
  for k = 1, #numbers do
    for character in ("%.8e"):format(numbers[k]):gmatch(".") do
      sum = (sum * 257 + character:byte()) % 2147483647
    end
  end
  return sum
end

function test.synthetic_data_stays_the_same()
  local sums = {}
  for _, kind in ipairs { "text", "covtype", "correlated", "unscaled" } do
    local numbers, options = {}, { rows = 200, cols = kind ~= "covtype" and 30 or nil, seed = 3 }
    uesa.synthetic.each_row(kind, options, function(_, columns, values, label)
      for k, j in ipairs(columns) do numbers[#numbers + 1] = j * values[k] end
      numbers[#numbers + 1] = label
    end)
    sums[#sums + 1] = checksum(numbers)
  end
  lu.assertEquals(sums, { 1099865537, 397856720, 1980494076, 1858210352 })
end

function test.splits_and_folds_stay_the_same()
  local A = support.list(200, function(i) return { i } end)
  local y, sums = support.list(200, function(i) return i % 3 end), {}
  for _, seed in ipairs { 0, 1, 2 ^ 53 } do
    local _, held = uesa.split { A = A, y = y, seed = seed }
    local found = uesa.cross_validate { A = A, y = y, loss = "softmax", l2 = { 1 }, seed = seed }
    sums[#sums + 1] = checksum(held.A:mul { 1 })
    sums[#sums + 1] = checksum(found.fold)
  end
  lu.assertEquals(sums, { 603261280, 131855883, 625093186, 263480998, 109156046, 203466095 })
end

return test
