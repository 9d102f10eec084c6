-- Three ways in which a library of this kind can harm its host.
local lu = require "luaunit"
local process = require "spec.host.process"
local run_lua = require("spec.parse.reading").run_lua
local uesa = require "uesa"

local test = {}

-- The finalizer is older than any solver, so it runs after theirs, and before memory is freed. The
-- kernel lists a thread for a moment after it was joined.
local CLOSING = [[
  local threads = require("spec.host.extension").threads
  local at_rest = threads()
  local function report()
    local deadline = os.clock() + 2
    repeat until threads() == at_rest or os.clock() > deadline
    print(threads() - at_rest .. " left")
  end
  witness = setmetatable({}, { __gc = report })
  local function close()
    if threads() > at_rest then os.exit(0, true) end
  end
  local A, y = require("uesa.synthetic").correlated { rows = 3000, cols = 100 }
  local f = uesa.loss.least_squares { A = A, y = y, l2 = 1e-6 }
  local problem = { f = f, threads = 3, method = "gd" }
  local set = { project = function(z, out) close(); out:set(z) end }
]]

for callback, source in pairs {
  progress = "problem.progress = close; uesa.minimize(problem)",
  a_prox = "problem.h = set; uesa.solver(problem):run()",
  a_hook = "local s = uesa.solver(problem); debug.sethook(close, '', 1000); s:run()",
  a_coroutine = "problem.progress = close; coroutine.wrap(uesa.minimize)(problem)",
  catalyst = "uesa.catalyst { f = f, h = set, threads = 3 }",
  a_path = "uesa.path { A = A, y = y, loss = 'huber', delta = 1, threads = 3, progress = close }",
  nested_solves = [[problem.progress = function()
    uesa.minimize { f = f, threads = 3, method = "gd", progress = close }
  end; uesa.minimize(problem)]],
} do
  test["closing_the_state_ends_the_threads_from_" .. callback] = function()
    lu.skipIf(_VERSION == "Lua 5.1", "os.exit does not close the state in this Lua")
    lu.assertEquals(run_lua("", CLOSING .. source .. "; print 'ran on'"), "0 left\n")
  end
end

local GAME = [[
  local P = uesa.prox
  local function solve(f, h) assert(uesa.minimize { f = f, h = h, threads = 1 }.certified) end
  local function chain(n)
    local Q, c, links = {}, {}, { rows = n, cols = n, i = {}, j = {}, v = {} }
    for i = 1, n do
      Q[i], c[i] = uesa.vector(n):totable(), math.sin(i)
      for j = math.max(i - 1, 1), math.min(i + 1, n) do
        local k = #links.v + 1
        Q[i][j] = i == j and 3 or -1
        links.i[k], links.j[k], links.v[k] = i, j, Q[i][j]
      end
    end
    return uesa.loss.quadratic { Q = Q, c = c },
      uesa.loss.quadratic { Q = uesa.sparse(links), c = c }, Q
  end
  for _, order in ipairs { 2, 7, 32 } do
    local dense, sparse, Q = chain(order * order)
    solve(dense, P.box(-0.1, 0.1))
    solve(sparse, P.psd_cone(order))
    solve(sparse, P.nuclear_norm(0.1, order, order))
    solve(sparse, P.affine({ Q[1], Q[2], Q[3] }, 1))
  end
  solve(uesa.loss.quadratic { Q = { { 2, 1 }, { 1, 2 } }, c = { 1, 1 } })
  local A, y = require("uesa.synthetic").correlated { rows = 500, cols = 300 }
  solve(uesa.loss.least_squares { A = A, y = y })
  assert(uesa.fit { A = A, y = y, loss = "least_squares", l1 = 0.1, threads = 1 })
  print "solved"]]

-- With one thread OpenBLAS takes no buffer as it loads, and this leaves no room for a first one.
-- Asked for one, it would try until the limit on processor time.
function test.game_sized_problems_need_no_buffer_of_openblas()
  lu.skipIf(os.getenv("ASAN_OPTIONS"), "AddressSanitizer needs far more address space")
  lu.assertEquals(run_lua("ulimit -v 150000; ulimit -t 20; OPENBLAS_NUM_THREADS=1", GAME),
    "solved\n")
end

-- Returns, for each thread's number, the signals that it blocks, as hexadecimal digits.
local function signal_masks()
  local masks = {}
  local listing = process.output("cd /proc/$PPID/task && grep -H SigBlk */status")
  for thread, mask in listing:gmatch("(%d+)/status:SigBlk:%s*(%x+)") do masks[thread] = mask end
  return masks
end

function test.workers_block_the_hosts_signals_but_not_their_own_faults()
  local A, y = require("uesa.synthetic").correlated { rows = 3000, cols = 100 }
  local before, during = signal_masks(), nil
  uesa.minimize { f = uesa.loss.least_squares { A = A, y = y, l2 = 1 }, method = "gd", threads = 3,
    progress = function(record) -- a thread that has just started blocks everything for a moment
      during = signal_masks()
      return record.iteration < 3
    end }
  local workers = 0
  for thread, mask in pairs(during) do
    if not before[thread] then
      local function blocks(signal)
        return math.floor(tonumber(mask:sub(-4), 16) / 2 ^ (signal - 1)) % 2 == 1
      end
      local INT, ILL, BUS, FPE, SEGV, TERM = 2, 4, 7, 8, 11, 15
      lu.assertTrue(blocks(INT) and blocks(TERM), mask)
      lu.assertFalse(blocks(ILL) or blocks(BUS) or blocks(FPE) or blocks(SEGV), mask)
      workers = workers + 1
    end
  end
  lu.assertEquals(workers, 2)
end

return test
