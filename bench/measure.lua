-- What the benchmarks share: timing, tables and shell quoting.
local clock = require("uesa.core").clock

local measure = {}

---Runs `action` at least five times and for half a second; returns its best and its median time.
---@param action fun()
---@return number best
---@return number median
function measure.time(action)
  local times, began = {}, clock()
  repeat
    collectgarbage()
    local start = clock()
    action()
    times[#times + 1] = clock() - start
  until #times >= 5 and clock() - began > 0.5
  table.sort(times)
  return times[1], times[math.ceil(#times / 2)]
end

---Returns the best time of `action`. The slower it is, the fewer runs it gets, down to one.
---@param action fun()
---@return number
function measure.best(action)
  local best, runs, spent = math.huge, 0, 0
  repeat
    collectgarbage()
    local start = clock()
    action()
    local seconds = clock() - start
    best, runs, spent = math.min(best, seconds), runs + 1, spent + seconds
  until runs >= 30 or (runs >= 5 and spent > 0.3) or spent > 1
  return best
end

---@param value number
---@return string with three digits
function measure.format(value) return (value >= 99.95 and "%.0f" or "%#.3g"):format(value) end

---Prints one row of a Markdown table, with its floats formatted.
---@param ... string|number
function measure.row(...)
  local cells = { ... }
  for k, cell in ipairs(cells) do
    if math.type(cell) == "float" then cells[k] = measure.format(cell) end
  end
  print("| " .. table.concat(cells, " | ") .. " |")
  io.stdout:flush()
end

---@param ... string the columns' titles
function measure.header(...)
  measure.row(...)
  print(("| --- "):rep(select("#", ...)) .. "|")
end

---@param word string|number
---@return string quoted for the shell
function measure.quote(word)
  local text = type(word) == "number" and ("%.17g"):format(word) or word
  return "'" .. text:gsub("'", [['\'']]) .. "'"
end

---Runs a command, and returns its output.
---@param words (string|number)[]
---@return string
function measure.run(words)
  local quoted = {}
  for k, word in ipairs(words) do quoted[k] = measure.quote(word) end
  local command = table.concat(quoted, " ")
  local pipe = assert(io.popen(command))
  local output = pipe:read("a")
  if not pipe:close() then error("failed: " .. command, 0) end
  return output
end

---@param path string
---@return boolean
function measure.exists(path)
  local file = io.open(path)
  return file ~= nil and file:close()
end

---@param name string
---@param wanted? string parts of names, between commas; none means every name
---@return boolean
function measure.is_wanted(name, wanted)
  for part in (wanted or ""):gmatch("[^,]+") do
    if name:find(part, 1, true) then return true end
  end
  return (wanted or "") == ""
end

-- What `make ONLY=...` asked for.
measure.ONLY = os.getenv("UESA_BENCH_ONLY")

-- Debian's python3-* packages belong to this interpreter, whichever comes first in PATH.
measure.PYTHON = os.getenv("PYTHON") or "/usr/bin/python3"

return measure
