local dialect = require "spec.support.dialect"
local lu = require "luaunit"
local files = require "spec.parse.files"
local plot = require "uesa.plot"
local reading = require "spec.plot.reading"
local support = require "spec.support"
local uesa = require "uesa"

local test = {}
local huge, nan = math.huge, 0 / 0

function test.points_lie_on_their_ticks()
  for _, case in ipairs {
    { y = { 0, 20, 50 }, labels = { "0", "20", "50" } },
    { y = { 1e-6, 0.01, 1 }, labels = { "1e-6", "0.01", "1" }, log = true },
    { y = { 2, 5, 7 }, labels = { "2", "5", "7" }, log = true },
    { y = { 0.9999995, 0.9999998, 1 }, labels = { "0.9999995", "0.9999998", "1" } },
  } do
    local svg = plot.series({ y = uesa.vector(case.y) }, { y = { log = case.log } })
    local line, ticks = reading.shapes(svg)[1], reading.ticks(svg)
    for k, label in ipairs(case.labels) do support.assert_close(line[k][2], ticks[label], 0.11) end
    local scale = case.log and math.log or tonumber
    support.assert_close((line[2][2] - line[1][2]) / (line[3][2] - line[1][2]),
      (scale(case.y[2]) - scale(case.y[1])) / (scale(case.y[3]) - scale(case.y[1])), 1e-3)
  end
end

function test.values_that_are_not_finite_break_the_line()
  local lines, marks = reading.shapes(plot.series { y = { huge, 1, 2, nan, 3, -huge, 4, 5 } })
  lu.assertEquals(support.list(#lines[1], function(k) return lines[1][k][3] end),
    { true, false, true, false })
  lu.assertEquals(#marks[1], 1)
end

function test.zero_has_its_own_tick_on_a_log_axis()
  local svg = plot.series({ y = { 1, 1e-4, 0, -1e-16 } }, { y = { log = true } })
  local line, ticks = reading.shapes(svg)[1], reading.ticks(svg)
  support.assert_close({ line[3][2], line[4][2] }, { ticks["≤ 0"], ticks["≤ 0"] }, 0.11)
  lu.assertTrue(ticks["≤ 0"] > ticks["1e-4"] + 15)
end

function test.any_numbers_give_a_drawing_of_finite_coordinates()
  math.randomseed(1)
  local values = { 0, 1, -1, 1 + 2 ^ -52, 1 + 1e-12, 5e-324, 1e-310, 1e-299, 1e308, -1.79e308,
    1.79e308, dialect.MAX_INTEGER, dialect.MIN_INTEGER, huge, -huge, nan }
  local function any() return values[math.random(#values)] end
  local function axis()
    local log, limit = math.random(2) == 1, any()
    local fits = math.abs(limit) < huge and (limit > 0 or not log)
    return { log = log, [math.random(2) == 1 and "min" or "max"] = fits and limit or nil }
  end
  for _ = 1, 3000 do
    local n = math.random(0, 3)
    local svg = plot.series({ x = support.list(n, any), y = support.list(n, any) },
      { x = axis(), y = math.random(2) == 1 and axis() or { log = math.random(2) == 1 } })
    lu.assertFalse(svg:find("nan") or svg:find("inf") or #svg > 4000 or false, svg)
    lu.assertNotNil(next(reading.ticks(svg)), svg)
  end
end

function test.thinning_keeps_spikes()
  local y = support.list(100000, function(i) return math.sin(i / 1e4) end)
  y[31234], y[31235], y[77777] = 4, -3, 2
  local svg = plot.series { y = y }
  local line, ticks, heights = reading.shapes(svg)[1], reading.ticks(svg), {}
  for _, point in ipairs(line) do heights[("%.1f"):format(point[2])] = true end
  lu.assertTrue(#line < 1000)
  for _, spike in ipairs { "4", "-3", "2" } do
    lu.assertTrue(heights[("%.1f"):format(ticks[spike])], spike)
  end
end

function test.a_line_leaves_a_crowded_column_from_its_last_point()
  local line = reading.shapes(plot.series { x = { 0, 0, 0, 0, 1 }, y = { 1, 0, 4, 2, 2 } })[1]
  lu.assertEquals(line[#line - 1][2], line[#line][2])
end

function test.series_differ_in_both_colour_and_dashes()
  local svg = plot.series(support.list(7, function(k) return { y = { 0, k } } end))
  local seen, count = {}, 0
  for color, dashes in svg:gmatch('stroke="(#%x+)" [^>]-dasharray="(.-)"') do
    lu.assertNil(seen[color] or seen[dashes])
    seen[color], seen[dashes], count = true, true, count + 1
  end
  lu.assertEquals(count, 7)
end

function test.labels_stay_text()
  local markup = '</text><script>alert("%s &amp; ]]>")</script>'
  for given, shown in pairs {
    [markup] = markup,
    ["a\0b\27c\194\133d\239\191\191"] = "a�b�c�d�",
    ["caf\233 \237\160\128 μ\206"] = "caf� ��� μ�",
  } do
    local svg = plot.series({ y = { 1, 2 }, label = given },
      { title = given, subtitle = given, x = { label = given }, y = { label = given } })
    lu.assertEquals(reading.xpath(svg, "string(/*/*[1])"), shown)
    lu.assertEquals(reading.xpath(svg, "count(//*[not(*)][. = /*/*[1]])"), "6")
  end
end

function test.writes_what_it_returns()
  local file = files.temporary("old")
  support.assert_misuse("title must be a string", function()
    plot.series({ y = {} }, { file = file.path, title = 1 })
  end)
  lu.assertEquals(files.read(file.path), "old")
  local svg = plot.series({ y = { 1, 2 } }, { file = file.path })
  lu.assertEquals(files.read(file.path), svg)
end

function test.misuse_is_named()
  local one = { y = { 1 } }
  for message, arguments in pairs {
    ["series must be a table"] = { 3 },
    ["with a dot"] = { plot, one },
    ["did you mean 'label'"] = { { y = { 1 }, lable = "a" } },
    ["series[1].y must be a list of numbers or a vector, got nil"] = { { { x = { 1 } } } },
    ['series[2].y[2] must be a number, got the string "2"'] = { { one, { y = { 1, "2" } } } },
    ["lacks entry 2"] = { { y = { 1, nil, 3 } } },
    ["has 2 entries in x but 1 in y"] = { { x = { 1, 2 }, y = { 1 } } },
    ["series[1].style must be"] = { { y = { 1 }, style = "bars" } },
    ["y.min must be above 0 on a log axis"] = { one, { y = { log = true, min = 0 } } },
    ["x.max must be above min"] = { one, { x = { min = 1, max = 1 } } },
    ["x.min must be a finite number"] = { one, { x = { min = nan } } },
    ["file must be a path"] = { one, { file = "a\0b" } },
    ["cannot write /dev/null/a.svg"] = { one, { file = "/dev/null/a.svg" } },
    ["cannot write /dev/full"] = { one, { file = "/dev/full" } },
  } do
    support.assert_misuse(message, function() plot.series(dialect.unpack(arguments)) end)
  end
end

return test
