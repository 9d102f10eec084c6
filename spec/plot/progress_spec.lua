local dialect = require "spec.support.dialect"
local lu = require "luaunit"
local core = require "uesa.core"
local run_lua = require("spec.parse.reading").run_lua

local test = {}

-- Returns a bar that sees only the libraries given.
local function bar_with(libraries, is_terminal)
  local function fake_require(name)
    if name ~= "uesa.core" then return require(name) end
    return { fail = core.fail, stderr_is_terminal = function() return is_terminal end }
  end
  libraries.math, libraries.require = math, fake_require
  return dialect.run_file("lua/uesa/progress.lua", libraries)()
end

-- Returns a function that reports to a new bar, and the list of what that bar writes.
local function watched(is_terminal, term)
  local writes = {}
  local stderr = { write = function(_, line) writes[#writes + 1] = line end }
  local bar = bar_with({ io = { stderr = stderr }, os = { getenv = function() return term end } },
    is_terminal)
  return function(iteration, time, gap, tolerance, ending)
    local record = { iteration = iteration, time = time, gap = gap }
    lu.assertEquals(select("#", bar(record, tolerance, ending)), 0)
  end, writes
end

function test.a_steady_rate_gives_the_share_and_the_time_left()
  local report, writes = watched(false)
  for k = 0, 80 do report(k, k / 4, 10 ^ (-k / 10), 1e-8 * 0.999) end
  report(81, 20.25, 1e-9, 1e-8, "certified")
  lu.assertEquals(writes, {
    "uesa: 4%, gap 4.0e-01, iteration 4, 19 s left\n",
    "uesa: 9%, gap 1.6e-01, iteration 8, 18 s left\n",
    "uesa: 19%, gap 2.5e-02, iteration 16, 16 s left\n",
    "uesa: 39%, gap 6.3e-04, iteration 32, 12 s left\n",
    "uesa: 79%, gap 4.0e-07, iteration 64, 4 s left\n",
    "uesa: 100%, gap 1.0e-09, iteration 81, certified in 20 s\n",
  })
end

function test.a_terminal_gets_one_line_redrawn_ten_times_a_second()
  local report, writes = watched(true)
  for k = 0, 1000 do report(k, k / 1000, 10 ^ (-k / 240), 1e-8) end
  lu.assertEquals(#writes, 10)
  lu.assertNotStrContains(table.concat(writes), "\n")
  report(1000, 1, 10 ^ (-1000 / 240), 1e-8, "max_time")
  lu.assertEquals(writes[11],
    "\r\27[K[##########----------] 52%, gap 6.8e-05, iteration 1000, max_time in 1 s\n")
end

function test.a_dumb_terminal_gets_plain_lines()
  local report, writes = watched(true, "dumb")
  report(0, 0.002, 0, 1e-8, "certified")
  lu.assertEquals(writes, { "uesa: 100%, gap 0.0e+00, iteration 0, certified in 2 ms\n" })
end

function test.promises_nothing_without_a_gap_a_tolerance_or_progress()
  local report, writes = watched(false)
  report(0, 1, math.huge, math.huge)
  report(1, 2, 1, 1e-8)
  report(2, 4, 3, 1e-8)
  report(3, 8, 0.5, 0)
  report(4, 9, math.huge, 0 / 0, "wrong_mu")
  lu.assertEquals(writes, {
    "uesa: 0%, gap inf, iteration 0, 1 s so far\n",
    "uesa: 0%, gap 1.0e+00, iteration 1, 2 s so far\n",
    "uesa: 0%, gap 3.0e+00, iteration 2, 4 s so far\n",
    "uesa: gap 5.0e-01, iteration 3, 8 s so far\n",
    "uesa: 0%, gap inf, iteration 4, wrong_mu in 9 s\n",
  })
end

function test.a_restart_begins_again()
  local report, writes = watched(false)
  report(0, 0, 1e-9, 1e-8)
  report(0, 0, 1e-9, 1e-8, "certified")
  report(0, 0, 1, 1e-8)
  report(1, 1, 0.009, 1e-8)
  lu.assertEquals(writes[2], "uesa: 25%, gap 9.0e-03, iteration 1, 2.9 s left\n")
end

function test.says_so_when_the_host_has_no_io()
  lu.assertErrorMsgContains("progress = true needs io.stderr", bar_with, {}, false)
end

function test.each_solve_of_a_solver_ends_with_a_line()
  local output = run_lua("", [[
    local s = uesa.solver { f = uesa.loss.quadratic { Q = { { 2 } }, c = { 1 } }, progress = true }
    s:run()
    s:restart { 5 }
    s:run()
  ]])
  local line = "uesa: 100%%, gap %S+, iteration %d+, certified in [^\n]+\n"
  local on_the_way = "uesa: %d+%%, gap %S+, iteration %d+, [^\n]+ " -- on a slow machine
  output = output:gsub(on_the_way .. "left\n", ""):gsub(on_the_way .. "so far\n", "")
  lu.assertStrMatches(output, line .. line)
end

return test
