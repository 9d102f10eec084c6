local lu = require "luaunit"
local reading = require "spec.parse.reading"
local support = require "spec.support"
local uesa = require "uesa"

local assert_reads = reading.assert_reads
local test = {}

local CLEAN = "+1 1:0.5 4:-2\n-1\n+1 2:1 3:1e-3\n"
local ROWS, LABELS = { { 0.5, 0, 0, -2 }, { 0, 0, 0, 0 }, { 0, 1, 0.001, 0 } }, { 1, -1, 1 }

function test.reads_the_file_however_it_was_saved()
  for _, bytes in ipairs(reading.ways_to_save(CLEAN)) do assert_reads(bytes, ROWS, LABELS) end
  lu.assertEquals(assert_reads(CLEAN, ROWS, LABELS),
    { format = "libsvm", encoding = "UTF-8", zero_based = false, skipped = {}, cols = 4 })
end

function test.reads_the_file_however_it_was_written()
  for _, text in ipairs {
    "1.0\t1:.5\t4:-2.\n  -1.0 \n1e0  2:+1 03:0.001\t\n",
    "# caf\233, 1:2\n1 1:0.5 4:-2 # 5:1\n-1#\n#\n1 2:1 3:1E-3#x\n",
    "1 4:-2 1:0.5\n-1 3:0 2:-0.0\n1 3:0.001 1:0 2:1\n",
  } do
    lu.assertEquals(select(2, assert_reads(text, ROWS, LABELS)).nnz, 4)
  end
  assert_reads("0\n2\n2.5 1:1\n", { { 0 }, { 0 }, { 1 } }, { 0, 2, 2.5 })
end

function test.returns_query_ids()
  local info = assert_reads("3 qid:7 1:2\n1 qid:0\n", { { 2 }, { 0 } }, { 3, 1 })
  lu.assertEquals(info.qid:totable(), { 7, 0 })
end

function test.detects_or_is_told_the_first_index()
  lu.assertTrue(assert_reads("1 1:5\n2 0:3\n", { { 0, 5 }, { 3, 0 } }, { 1, 2 }).zero_based)
  lu.assertTrue(assert_reads("1 0:0 1:5\n", { { 0, 5 } }, { 1 }).zero_based)
  lu.assertTrue(assert_reads("1 1:5\n", { { 0, 5 } }, { 1 }, { zero_based = true }).zero_based)
end

function test.pads_to_cols()
  assert_reads("1 1:5\n", { { 5, 0, 0 } }, { 1 }, { cols = 3 })
  assert_reads("1 1:5 3:0\n", { { 5, 0, 0 } }, { 1 })
  assert_reads("1\n2\n", { { 0 }, { 0 } }, { 1, 2 }, { cols = 1 })
  lu.assertEquals(reading.read("1 2147483647:4", { cols = 2147483647 }):get(1, 2147483647), 4)
end

function test.is_dense_from_two_thirds()
  lu.assertStrContains(tostring(reading.read("1 1:1 3:2\n1 2:1 3:1\n")), "dense")
  lu.assertStrContains(tostring(reading.read("1 1:1 3:2\n1 2:0 3:1\n")), "sparse")
end

-- Lua gives back its own tables and stack only over several cycles.
local function bytes_in_use()
  local before
  repeat
    before = collectgarbage("count")
    collectgarbage()
  until collectgarbage("count") >= before
  return collectgarbage("count") * 1024
end

function test.keeps_only_the_matrix()
  local function bytes_per_entry(value)
    math.randomseed(1) -- rows that repeat would also be stored as phrases
    local function entry(j) return 40 * j + math.random(39) .. ":" .. value end
    local function line() return "1 " .. table.concat(support.list(100, entry), " ") end
    local text = table.concat(support.list(1000, line), "\n")
    local before = bytes_in_use()
    local A = reading.read(text)
    return (bytes_in_use() - before) / A.nnz
  end
  support.assert_close(bytes_per_entry("1.0"), 4, 0.5)
  support.assert_close(bytes_per_entry("0.5"), 12, 0.5)
end

function test.refuses_what_is_broken()
  reading.assert_refuses {
    { "1 1:1\r\n\r\n1 2:1 2:1\r\n", 3, "index 2 is repeated" },
    { "1 2:0 1:1 2:3\n", 1, "index 2 is repeated" },
    { "1 1:1\r1 1:nan\r", 2, "'1:nan' is not a finite number" },
    { "1 1:1e999\n", 1, "not a finite number" },
    { "1 1:0,5\n", 1, "'1:0,5'" },
    { "1 1:0x10\n", 1, "'1:0x10'" },
    { "1 1:1 2:", 1, "'2:'" },
    { "1 1:1 2:1\n1 1:1 2", 2, "expected index:value" },
    { "1 -1:1\n", 1, "found '-1:1'" },
    { "1 1.5:1\n", 1, "found '1.5:1'" },
    { "1:1 2:1\n", 1, "start each row with a label" },
    { "1,2 1:1\n", 1, "give each row just one" },
    { "nan 1:1\n", 1, "the label 'nan'" },
    { "some title\n1 1:1\n", 1, "the label 'some'" },
    { "1 100000001:1\n", 1, "pass cols" },
    { "1 18446744073709551617:1\n", 1, "above the limit" },
    { "1 1:1\n1 4:1\n", 2, "cols = 3", { cols = 3 } },
    { "1 3:1\n1 0:1\n", 1, "counted from 0", { cols = 3 } },
    { "1 1:1\n1 0:1\n", 2, "zero_based = false", { zero_based = false } },
    { "1 qid:1 1:1\n1 1:1\n", 2, "no qid" },
    { "1 1:1\n1 qid:1 1:1\n", 2, "a qid" },
    { "1 qid:x 1:1\n", 1, "'qid:x'" },
    { "# nothing\n", 1, "no data" },
    { "1\n2\n", 2, "only labels" },
    { "1 1:1\n", false, "label does not apply", { label = 1 } },
  }
end

function test.reads_back_random_matrices()
  math.randomseed(1)
  for _ = 1, 40 do
    local cols, share, rows, lines = math.random(700), math.random(), {}, {}
    local labels = support.list(math.random(6), support.gaussian)
    for i, label in ipairs(labels) do
      local words = {}
      rows[i] = support.list(cols, function(j)
        local value = math.random() > share and 0 or i == 1 and 1 or support.gaussian()
        if value ~= 0 then
          table.insert(words, math.random(#words + 1), ("%d:%.17g"):format(j, value))
        end
        return value
      end)
      lines[i] = ("%.17g %s"):format(label, table.concat(words, " "))
    end
    assert_reads(table.concat(lines, "\n"), rows, labels, { cols = cols })
  end
end

function test.agrees_with_plain_lua_on_real_files()
  for _, name in ipairs { "a1a", "reuters" } do
    local path, i, entries = support.data_file(name), 0, 0
    local A, y = assert(uesa.read(path))
    for line in io.lines(path) do
      i = i + 1
      assert(y[i] == tonumber(line:match("%S+")), line)
      for j, value in line:gmatch("(%d+):(%S+)") do
        assert(A:get(i, tonumber(j)) == tonumber(value), value)
        entries = entries + 1
      end
    end
    lu.assertEquals({ A.rows, A.nnz }, { i, entries })
  end
end

return test
