-- Programs of release 0.1.0, never to be edited: its manual's code, page by page, an example, and a
-- host with its uesa.h. Beside each is what it printed with that release, which was for Lua 5.4.
local dialect = require "spec.support.dialect"
local files = require "spec.parse.files"
local lu = require "luaunit"
local process = require "spec.host.process"

local FOLDER = process.root .. "/spec/released/0.1.0/"
local PAGES =
  { "readme", "tutorial", "embedding", "catalyst", "models", "files", "proxes", "check", "plots" }

local FRACTION = "%-?%d+%.%d+e?[-+]?%d*"

-- Two certified answers may differ by their tolerance, of at most this, and `auto` by its proposer.
local TOLERANCE = 1e-6

local function words(text) return (text:gsub(FRACTION, "#"):gsub("auto %b()", "auto")) end

local function assert_prints(name, command, tolerance)
  lu.skipIf(_VERSION ~= "Lua 5.4" or dialect.IS_WINDOWS, "0.1.0 did not run here")
  local folder = files.temporary_folder()
  local printed = process.output(("cd %s && { %s; } 2> errors || { cat errors; false; }")
    :format(folder.path, command))
  local expected = files.read(FOLDER .. name .. ".txt")
  lu.assertEquals(words(printed), words(expected))
  local next_number = printed:gmatch(FRACTION)
  for number in expected:gmatch(FRACTION) do
    lu.assertAlmostEquals(tonumber(next_number()), tonumber(number), tolerance or TOLERANCE)
  end
end

local function script(name)
  return ("%s -l uesa %s"):format(process.lua, process.quote(FOLDER .. name .. ".lua"))
end

local test = {}

for _, page in ipairs(PAGES) do
  test[page] = function() assert_prints(page, script(page)) end
end

-- No frame runs out of time, and a position may round the other way in its second decimal.
function test.steering()
  assert_prints("steering", script("steering") .. " 1e9", 0.011)
end

function test.a_host_links_statically_or_loads_the_module()
  for _, host in ipairs { "static", "dynamic" } do
    assert_prints("host", process.environment .. " " .. process.built("spec/released/" .. host))
  end
end

return test
