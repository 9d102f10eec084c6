-- The demo's options for reading a file.
local files = require "spec.parse.files"
local lu = require "luaunit"
local process = require "spec.host.process"
local samples = require "spec.parse.samples"
local support = require "spec.support"

local test = {}

function test.the_demo_takes_its_own_advice()
  local path = files.temporary((samples.STALLS:gsub("seller", "the seller"))).path
  local demo = ("%s examples/demo.lua %s LABEL=sold "):format(process.lua, path)
  local advice = support.run(demo):match("or pass ([^\n]*)\n$")
  lu.assertEquals(advice, "IGNORE='1,ticket,the seller' MISSING=drop")
  lu.assertStrMatches(support.run(demo .. advice), ".*5 x 7.*Missing cells: 3.*\ncertified: .*")
  lu.assertStrContains(support.run(demo .. "MISSING=all"), 'must be "drop" or "mean"')
end

return test
