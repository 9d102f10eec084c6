-- scripts/need.sh, on a PATH of stand-ins.
local files = require "spec.parse.files"
local lu = require "luaunit"
local process = require "spec.host.process"
local support = require "spec.support"

local test = {}

local APT_GET = [[echo "apt-get $*"; case $* in *install*) ln -s rm "$PATH/xz"; esac]]

-- Asks for a package that is there and one that is not; `tools` maps names to shell code.
local function need(tools)
  local folder = files.temporary_folder()
  for _, name in ipairs { "env", "ln", "mktemp", "rm", "gzip" } do
    process.output(('ln -s "$(command -v %s)" %s'):format(name, folder.path))
  end
  for name, code in pairs(tools) do
    files.write(folder.path .. "/" .. name, "#!/bin/sh\n" .. code)
    process.output(("chmod +x %s/%s"):format(folder.path, name))
  end
  return support.run(("PATH=%s /bin/sh scripts/need.sh gzip xz-utils"):format(folder.path))
end

function test.does_nothing_when_all_is_there()
  lu.assertEquals({ need { xz = "", ["apt-get"] = APT_GET } }, { "", true })
end

function test.says_what_it_installs_first()
  lu.assertEquals({ need { id = "echo 0", ["apt-get"] = APT_GET } }, {
    "Installing missing packages with apt-get: xz-utils\napt-get -qq update\n"
    .. "apt-get -qq install --no-install-recommends xz-utils\n", true })
end

function test.uses_sudo_unless_it_is_root()
  local output, succeeded = need { id = "echo 9", sudo = 'echo sudo; "$@"', ["apt-get"] = APT_GET }
  lu.assertTrue(succeeded)
  lu.assertStrMatches(output, "Installing.*\nsudo\napt.get .*\nsudo\napt.get .* xz.utils\n")
end

function test.otherwise_names_what_is_missing()
  local endings = {
    ["what Debian calls: xz-utils"] = { id = "echo 0" },
    ["As root, run: apt-get install xz-utils"] = { id = "echo 9", ["apt-get"] = APT_GET },
    ["could not install: xz-utils"] = { id = "echo 0", ["apt-get"] = "exit 1" },
    ["still not usable: xz-utils"] = { id = "echo 0", ["apt-get"] = "" },
  }
  for text, tools in pairs(endings) do
    local output, succeeded = need(tools)
    lu.assertFalse(succeeded)
    lu.assertStrContains(output, text)
  end
end

return test
