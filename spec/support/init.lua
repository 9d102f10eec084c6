-- What many spec files need.
local lu = require "luaunit"

local support = {}

-- Returns the path of a real data set, or skips the test when the folder is not there.
function support.data_file(name)
  local path = (os.getenv("UESA_DATA") or "../shared/data") .. "/" .. name
  local file = io.open(path)
  lu.skipIf(not file, "no " .. path)
  file:close()
  return path
end

-- Returns a list of n results of make(i).
function support.list(n, make)
  local list = {}
  for i = 1, n do list[i] = make(i) end
  return list
end

function support.gaussian()
  return math.sqrt(-2 * math.log(1 - math.random())) * math.cos(2 * math.pi * math.random())
end

function support.assert_close(actual, expected, tolerance, what)
  if type(expected) == "number" then
    local close = actual == expected or math.abs(actual - expected) <= tolerance
    if not close then
      error(("%s is %.17g, expected %.17g"):format(what or "the value", actual, expected), 2)
    end
    return
  end
  lu.assertEquals(#actual, #expected)
  for i = 1, #expected do
    support.assert_close(actual[i], expected[i], tolerance, ("%s[%d]"):format(what or "", i))
  end
end

-- Asserts that action() raises `text`, at a line of a spec file.
function support.assert_misuse(text, action)
  local ok, message = pcall(action)
  lu.assertFalse(ok, "no error, expected: " .. text)
  lu.assertStrContains(message, text)
  lu.assertStrMatches(message, "[^:]*_spec%.lua:%d+: uesa: .*")
end

-- Runs a shell command; returns its output and whether it succeeded.
function support.run(command)
  local pipe = assert(io.popen(command .. " 2>&1"))
  local output = pipe:read("a")
  return output, pipe:close() == true
end

return support
