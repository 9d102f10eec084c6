-- The charts of a path and of a cross-validation.
local cases = require "spec.models.cases"
local lu = require "luaunit"
local reading = require "spec.plot.reading"
local support = require "spec.support"
local uesa = require "uesa"

local T = {}

local function options(fields)
  local A, labels = cases.make(60)
  return cases.merge({ A = A, y = labels.real, loss = "least_squares", l1 = { 1, 0.01, 0.1 } },
    fields)
end

-- Returns a function from a height in the chart to the value there.
local function scale(svg)
  local ticks, label, other = reading.ticks(svg), nil, nil
  for name in pairs(ticks) do label, other = name, label end
  local slope = (tonumber(label) - tonumber(other)) / (ticks[label] - ticks[other])
  return function(height) return tonumber(label) + slope * (height - ticks[label]) end
end

function T.a_path_has_a_line_through_each_coefficient_by_rising_penalty()
  local path = uesa.path(options { info = { columns = { "<b>&", "two", "three", "four" } } })
  local svg = uesa.plot.path(path)
  local lines, value = reading.shapes(svg), scale(svg)
  for i, p in ipairs { 2, 3, 1 } do
    support.assert_close(value(lines[1][i][2]), path[p].coefficients[1], 0.01)
  end
  support.assert_close(lines[1][2][1], (lines[1][1][1] + lines[1][3][1]) / 2, 0.1)
  lu.assertEquals(reading.xpath(svg, 'count(//*[text()="<b>&" or text()="penalty l1"])'), "2")
end

function T.a_standardized_ridge_path_is_drawn_in_those_units_against_l2()
  local path = uesa.path(options { l1 = 0, l2 = { 0.01, 1 }, standardize = true })
  local svg = uesa.plot.path(path)
  support.assert_close(scale(svg)(reading.shapes(svg)[2][1][2]), path[1].result.x[2], 0.01)
  lu.assertStrContains(svg, ">penalty l2<")
  lu.assertStrContains(svg, ">column 2<")
end

function T.of_many_coefficients_the_largest_are_named_and_drawn()
  local row = support.list(300, function(j) return j end)
  local svg = uesa.plot.path(uesa.path { A = { row }, y = { 1 }, loss = "least_squares",
    l2 = { 1, 2 }, intercept = false })
  lu.assertEquals(#reading.shapes(svg), 200)
  lu.assertStrMatches(svg, ".*largest 200 of 300.*>column 300<.*>column 294<[^\n]*\n[^\n]*\n" ..
    "[^\n]*>193 more<.*")
  lu.assertStrContains(uesa.plot.path(uesa.path(options { l1 = 1e9 })), "every coefficient is 0")
end

function T.a_cross_validation_has_its_means_errors_and_choices()
  local found = uesa.cross_validate(options())
  local svg = uesa.plot.cross_validation(found)
  local lines, marks = reading.shapes(svg)
  local bars, means, value = lines[1], lines[2], scale(svg)
  for i, p in ipairs { 2, 3, 1 } do
    local mean, spread = found.means[p], found.standard_errors[p]
    support.assert_close({ value(means[i][2]), value(bars[2 * i - 1][2]), value(bars[2 * i][2]) },
      { mean, mean - spread, mean + spread }, 0.005)
  end
  support.assert_close({ value(marks[1][1][2]), value(marks[2][1][2]) },
    { found.means[found.best], found.means[found.simplest] }, 0.005)
  lu.assertEquals(uesa.plot.path(found), uesa.plot.path(found.path))
end

function T.misuse_names_what_is_wanted()
  local path = uesa.path(options())
  support.assert_misuse("what uesa.path or", function() uesa.plot.path(path[1]) end)
  support.assert_misuse("what uesa.cross_validate", function() uesa.plot.cross_validation(path) end)
  path[2] = uesa.fit { A = { { 1 } }, y = { 1 }, loss = "least_squares", l2 = 1 }
  support.assert_misuse("path[2] has other columns", function() uesa.plot.path(path) end)
end

return T
