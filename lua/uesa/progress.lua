-- What `progress = true` shows. The gap shrinks geometrically, so progress is the share of its
-- digits that are gone, on the way from the first finite gap to the tolerance.
local core = require "uesa.core"
local text = require "uesa.text"

local floor, huge, log, min = math.floor, math.huge, math.log, math.min

local CELLS, REDRAW_SECONDS, FIRST_LINE_SECONDS, MOST_SECONDS_BETWEEN_LINES = 20, 0.1, 1, 60
-- Wrapping is off during a redraw, or a narrow terminal would get a new line each time.
local REDRAW, LAST_DRAW, PLAIN = "\r\27[K\27[?7l%s\27[?7h", "\r\27[K%s\n", "uesa: %s\n"

---@class uesa.progress.Mark
---@field time number
---@field gap number

---@class uesa.progress.Course what is known of one solve
---@field iteration integer
---@field due number when to show the next line
---@field best number the least gap
---@field first? number the first finite gap
---@field older? uesa.progress.Mark the pace is measured from here: a half to three quarters back
---@field newer? uesa.progress.Mark

---@param seconds number
---@return string
local function duration(seconds)
  if seconds < 0.9995 then return ("%.0f ms"):format(1000 * seconds) end
  if seconds < 99.5 then return text.number("%.2g", seconds) .. " s" end
  if seconds < 6000 then return ("%.0f min"):format(seconds / 60) end
  return seconds < 360000 and ("%.0f h"):format(seconds / 3600) or "days"
end

---@param course uesa.progress.Course
---@param record uesa.Record
local function observe(course, record)
  course.iteration = record.iteration
  if record.gap < course.best then course.best = record.gap end
  if course.best == huge then return end
  course.first = course.first or course.best
  if not course.newer or record.time >= 2 * course.newer.time then
    course.older, course.newer = course.newer, { time = record.time, gap = course.best }
  end
end

---Returns the share that is done and the seconds left, where each can be told.
---@param course uesa.progress.Course
---@param now number
---@param tolerance number
---@return number? share, number? seconds
local function estimate(course, now, tolerance)
  if tolerance == 0 then return nil end
  if not (course.first and tolerance < huge) then return 0 end
  if course.best <= tolerance then return 1 end
  local best, older = log(course.best), course.older
  local gone, ahead = log(course.first) - best, best - log(tolerance)
  local share = gone > 0 and gone / (gone + ahead) or 0
  if not older or log(older.gap) <= best then return share end
  return share, ahead * (now - older.time) / (log(older.gap) - best)
end

---@param course uesa.progress.Course
---@param record uesa.Record
---@param tolerance number
---@param ending? string
---@param has_bar boolean
---@return string
local function describe(course, record, tolerance, ending, has_bar)
  local share, left = estimate(course, record.time, tolerance)
  local line = ""
  if share then
    -- A bound may be withdrawn, so only a certificate fills the bar.
    share = ending == "certified" and 1 or min(share, 0.99)
    local cells = floor(share * CELLS)
    if has_bar then line = "[" .. ("#"):rep(cells) .. ("-"):rep(CELLS - cells) .. "] " end
    line = line .. ("%d%%, "):format(floor(100 * share))
  end
  line = line .. ("gap %s, iteration %d, "):format(text.number("%.1e", record.gap),
    record.iteration)
  if ending then return line .. ending .. " in " .. duration(record.time) end
  return line .. duration(left or record.time) .. (left and " left" or " so far")
end

---Returns the function that one solver calls at each iteration, and once more with its status.
---@return fun(record: uesa.Record, tolerance: number, ending?: string)
return function()
  if not (io and io.stderr) then
    core.fail("progress = true needs io.stderr; give progress a function instead")
  end
  local is_dumb = os and os.getenv and os.getenv("TERM") == "dumb"
  local has_bar = core.stderr_is_terminal() and not is_dumb
  local course
  return function(record, tolerance, ending)
    local is_new_solve = not course or record.iteration < course.iteration + (ending and 0 or 1)
    if is_new_solve then
      course = { best = huge, due = has_bar and 0 or FIRST_LINE_SECONDS }
    end
    observe(course, record)
    if not ending and record.time < course.due then return end
    local line = describe(course, record, tolerance, ending, has_bar)
    io.stderr:write((not has_bar and PLAIN or ending and LAST_DRAW or REDRAW):format(line))
    course.due = record.time
      + (has_bar and REDRAW_SECONDS or min(record.time, MOST_SECONDS_BETWEEN_LINES))
  end
end
