-- The libraries as files, the examples, and other whole programs.
local dialect = require "spec.support.dialect"
local files = require "spec.parse.files"
local lu = require "luaunit"
local process = require "spec.host.process"
local support = require "spec.support"

local test, output, built = {}, process.output, process.built

-- Sanitizers add names that begin with an underscore or a dot.
local function symbols(options, library)
  local names, listing = {}, output(("nm -P %s %s"):format(options, built(library)))
  for name in ("\n" .. listing):gmatch("\n(%a%S*) ") do names[#names + 1] = name end
  return names
end

function test.only_the_entry_points_are_exported()
  lu.assertEquals(symbols("-D --defined-only", "uesa/core.so"), { "luaopen_uesa_core" })
  lu.assertEquals(symbols("-g --defined-only", "uesa.o"), { "luaopen_uesa", "luaopen_uesa_core" })
  lu.assertEquals(output("ar t " .. built("libuesa.a")), "uesa.o\n")
end

function test.without_blas_the_module_is_small_and_needs_only_libc()
  lu.skipIf(support.BLAS ~= "none", "needs BLAS=none")
  for name in output("objdump -p " .. built("uesa/core.so")):gmatch("NEEDED%s+(%S+)") do
    lu.assertStrMatches(name, "lib[cm]%.so%.6")
  end
  local size = output(("strip -o %s %s && wc -c < %s"):format(built("stripped.so"),
    built("uesa/core.so"), built("stripped.so")))
  lu.assertTrue(tonumber(size) < 1e6, size)
end

function test.there_are_no_writable_globals()
  local objects = 0
  local listing = output("objdump -t " .. built("libuesa.a"))
  for section, name in listing:gmatch(" (%S+)\t%x+ +[.%a]* ?(%f[%S]%a%S*)\n") do
    objects = objects + 1
    local writable = section:find("^%.t?bss") or section:find("^%.t?data") or section == "*COM*"
    lu.assertTrue(not writable or section:find("^%.data%.rel%.ro") ~= nil, name)
  end
  lu.assertTrue(objects > 300)
end

function test.nothing_that_belongs_to_the_host_is_called()
  local forbidden = " malloc calloc realloc free aligned_alloc posix_memalign mmap strdup exit "
    .. "abort printf fprintf puts fputs fwrite putchar setlocale setenv signal sigaction rand "
    .. "srand fesetround openblas_set_num_threads GOMP_parallel "
  local imports = symbols("-u", "libuesa.a")
  lu.assertTableContains(imports, "lua_createtable")
  for _, name in ipairs(imports) do lu.assertNotStrContains(forbidden, " " .. name .. " ") end
end

-- Its result there is not rounded once; compensated_add_product does without it.
function test.fma_is_not_called_as_mingw_gets_it_wrong()
  lu.assertNotTableContains(symbols("-u", "libuesa.a"), "fma")
end

function test.parallel_states_agree_with_a_lone_one()
  lu.assertEquals(output(built("spec/host/parallel_test")), "6 passed, 0 failed\n")
end

function test.cpp_hosts_link_statically_or_load_the_module()
  lu.skipIf(dialect.IS_WINDOWS, "needs a C++ compiler for Windows")
  lu.assertEquals(output(built("spec/host/cpp_static")), "1.000 -0.500\n")
  lu.assertEquals(output(built("spec/host/cpp_dynamic")), "1.000 -0.500\n")
end

local function run_script(source, environment)
  return output(("%s %s -e %s"):format(environment or "", process.lua, process.quote(source)))
end

function test.the_header_says_when_uesa_is_not_open()
  lu.assertStrContains(run_script 'print(pcall(require("spec.host.extension").address, 1))',
    "uesa is not open")
end

function test.loading_the_module_sets_no_global()
  lu.assertEquals(run_script [[
    io, os, debug, package = nil
    setmetatable(_G, { __newindex = function(_, name) error(name) end })
    local uesa = require "uesa"
    print(uesa.minimize { f = uesa.loss.quadratic { Q = { { 1 } } } }.status)]], "certified\n")
end

-- Interrupts its parent once that has used ten more ticks of processor time, and so is solving.
local CTRL_C = [[
  ticks() { cut -d " " -f 14 /proc/$PPID/task/$PPID/stat; }
  start=$(ticks)
  while [ "$(ticks)" -lt $((start + 10)) ]; do sleep 0.05; done
  kill -INT $PPID]]

function test.ctrl_c_interrupts_a_solve_that_can_then_go_on()
  lu.assertStrMatches(run_script([[
    package.path = package.path .. ";./?.lua;./?/init.lua"
    package.loaded.luaunit = {}
    local s = require("uesa").solver(require("spec.host.problems").endless())
    print(pcall(function()
      sender = io.popen(os.getenv("CTRL_C"))
      s:run()
    end))
    print(s.iterations > 0, s:step())]], "CTRL_C=" .. process.quote(CTRL_C)),
    "false\t.*interrupted!\ntrue\ttrue\n")
end

function test.the_locale_is_kept_and_changes_no_answer()
  local folder = files.temporary_folder()
  output(("localedef -i tr_TR -f ISO-8859-9 %s/tr"):format(folder.path)) -- its I is not a capital i
  lu.assertEquals(run_script([[
    local uesa = require "uesa"
    local function solve()
      local f = uesa.loss.logistic { A = { { 1.5 }, { -1 } }, y = { 0, 1 }, l2 = 0.5 }
      return uesa.minimize { f = f, method = "ACUESA+" }.lower
    end
    local expected = solve()
    assert(os.setlocale("tr"))
    print(solve() == expected, os.setlocale(), 0.5)]], "LOCPATH=" .. folder.path),
    "true\ttr\t" .. dialect.LOCAL_HALF .. "\n")
end

-- Free of the floor, bead i hangs at −weight·i·(10 − i)/2.
function test.the_c_example_hangs_its_rope()
  local lines = output(built("examples/host"))
  lu.assertStrContains(lines, "0.05, certified: -0.225 -0.400 -0.525 -0.600 -0.625 -0.600")
  lu.assertStrContains(lines, "0.15, certified: -0.475 -0.800 -0.975 -1.000 -1.000 -1.000")
end

function test.the_steering_example_arrives_within_its_thrust()
  local last
  local rows = output(process.lua .. " examples/steering.lua 1e9") -- no frame runs out of time
  for x, y, thrust, gap in rows:gmatch("\n *%S+ +(%S+) +(%S+) +(%S+) +(%S+)") do
    lu.assertTrue(tonumber(thrust) <= 2 and tonumber(gap) <= 1e-6)
    last = { tonumber(x), tonumber(y) }
  end
  support.assert_close(last, { 10, -4 }, 0.01)
end

local WITHOUT_TIME_LIMITS = [[
  local uesa = require "uesa"
  local minimize = uesa.minimize
  function uesa.minimize(problem)
    problem.max_time = nil
    return minimize(problem)
  end]]

function test.the_demo_suits_its_loss_to_the_file()
  local demo = ("%s -e %s examples/demo.lua ")
    :format(process.lua, process.quote(WITHOUT_TIME_LIMITS))
  lu.assertStrContains(output(demo), "\ncertified: ")
  local folder = files.temporary_folder()
  local path = folder.path .. "/data"
  local labels = { logistic = { 1, 0, 1 }, softmax = { 1, 2, 3 }, least_squares = { 0.5, 2, 3 } }
  for loss, y in pairs(labels) do
    files.write(path, ("%s 1:1\n%s 2:1\n%s 1:1 2:1\n"):format(dialect.unpack(y)))
    lu.assertStrMatches(output(demo .. path), ".*Loss: " .. loss .. ".*\ncertified: .*")
  end
  local message, succeeded = support.run(demo .. path .. ".absent")
  lu.assertFalse(succeeded)
  lu.assertStrContains(message, "data.absent")
end

return test
