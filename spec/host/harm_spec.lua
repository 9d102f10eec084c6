-- Three ways in which a library of this kind can harm its host.
local lu = require "luaunit"
local process = require "spec.host.process"
local uesa = require "uesa"

local test = {}

local function script(source) return ("%s -e %s"):format(process.lua, process.quote(source)) end

-- The finalizer is older than any solver, so it runs after theirs, and before memory is freed. The
-- kernel lists a thread for a moment after it was joined.
local CLOSING = [[
  local uesa = require "uesa"
  local function threads()
    local status = assert(io.open("/proc/self/status"))
    return tonumber(status:read("*a"):match("Threads:%s*(%d+)")), status:close()
  end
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
    lu.assertEquals(process.output(script(CLOSING .. source .. "; print 'ran on'")), "0 left\n")
  end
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
