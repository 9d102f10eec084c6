-- Reads charts back, as a viewer would.
local lu = require "luaunit"
local files = require "spec.parse.files"
local support = require "spec.support"

local reading = {}

-- Returns the lines and the markers of the series, each as a list of { x, y, starts_run }.
function reading.shapes(svg)
  local lines, marks = {}, {}
  for attributes, data in svg:match("\n<svg (.-)</svg>"):gmatch('<path ([^>]-) d="(.-)"') do
    local points = {}
    for command, x, y in data:gmatch("([ML])([-%d.]+) ([-%d.]+)") do
      points[#points + 1] = { tonumber(x), tonumber(y), command == "M" }
    end
    table.insert(attributes:find('fill="none"') and lines or marks, points)
  end
  return lines, marks
end

-- Returns the height of each tick on the left, by its label.
function reading.ticks(svg)
  local ticks = {}
  for y, label in svg:gmatch('y="([-%d.]+)" text%-anchor="end">(.-)<') do ticks[label] = y - 4 end
  return ticks
end

-- Returns what an XML parser makes of an XPath, or skips the test when there is none.
function reading.xpath(svg, query)
  lu.skipIf(not select(2, support.run("command -v xmllint")), "no xmllint")
  local file = files.temporary(svg)
  local output, parsed = support.run(("xmllint --xpath '%s' %s"):format(query, file.path))
  lu.assertTrue(parsed, output)
  return (output:gsub("\n$", ""))
end

-- Returns a result whose history has these gaps, above an optimum of 2.
function reading.result(method, gaps)
  return { method = method, status = "stopped", history = support.list(#gaps, function(k)
    return { iteration = k - 1, value = 2 + gaps[k] / 10, lower = 2 - 0.9 * gaps[k], gap = gaps[k],
      L = 1.5, evaluations = k * k, time = 1 - 1 / k }
  end) }
end

return reading
