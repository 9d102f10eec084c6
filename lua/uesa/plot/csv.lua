-- Histories as CSV.
local core = require "uesa.core"
local text = require "uesa.text"

local COLUMNS = { "iteration", "value", "lower", "gap", "L", "evaluations", "time" }

---Quotes a label. An apostrophe keeps a spreadsheet from running it as a formula.
---@param label string
---@return string
local function label_cell(label)
  label = text.printable(label)
  local guard = label:find("^[ \t\r\n]*[=+@-]") and "'" or ""
  return '"' .. guard .. label:gsub('"', '""') .. '"'
end

---@param runs uesa.plot.Run[]
---@return string
local function write(runs)
  local lines = { "label," .. table.concat(COLUMNS, ",") }
  for _, run in ipairs(runs) do
    local cells = { label_cell(run.label) }
    for _, record in ipairs(run.history) do
      for k, column in ipairs(COLUMNS) do cells[k + 1] = core.format_real(record[column]) end
      lines[#lines + 1] = table.concat(cells, ",")
    end
  end
  return table.concat(lines, "\n") .. "\n"
end

return { columns = COLUMNS, write = write }
