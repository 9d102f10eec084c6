-- Estimates LIBLINEAR 2.50, whose -R leaves the bias unpenalized, as Debian has only 2.30. A case's
-- `ratio` is that version's time over an earlier uesa's on two threads, measured together on one
-- machine. So that uesa is built from the history, and timed here.
local measure = require "bench.measure"

local COMMIT = "718492d"
local ROOT = "build/bench/release"

local BUILD = ([[
git cat-file -e $COMMIT 2> /dev/null && mkdir -p $ROOT && git archive $COMMIT | tar -x -C $ROOT &&
  MAKEFLAGS= make -s -C $ROOT BUILD=build module >&2
]]):gsub("%$(%u+)", { COMMIT = COMMIT, ROOT = ROOT })

local release = {}

---Runs a script on that uesa, and returns its output; or nil if that uesa cannot be built, as in a
---copy without the history.
---@param ... string|number the script and its arguments
---@return string?
function release.run(...)
  if not measure.exists(ROOT .. "/build/uesa/core.so") and not os.execute(BUILD) then return nil end
  return measure.run { "env",
    ("LUA_PATH=%s/lua/?.lua;%s/lua/?/init.lua;./?.lua"):format(ROOT, ROOT),
    ("LUA_CPATH=%s/build/?.so"):format(ROOT), arg[-1], ... }
end

---@param case bench.Case
---@param folder string
---@return number? seconds
function release.estimate(case, folder)
  local seconds = release.run("bench/fits/time_release.lua", case.name, folder)
  return seconds and case.ratio * tonumber(seconds)
end

return release
