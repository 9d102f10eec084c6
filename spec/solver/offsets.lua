-- Offsets for the columns and targets of a fit with an intercept, as data_loss.lua takes them. They
-- round nothing, so the loss stays exactly what it was.
local support = require "spec.support"

local pick, random = support.pick, math.random

local offsets = {}

local SIZES = { 1e12, 1e12, 1e9, 1e6, 1e3 }

-- Returns the largest offset, from a random size down by thousands, that the numbers take exactly.
local function exact_offset(numbers, unit)
  local size, sign = pick(SIZES), pick { -1, 1 }
  while size >= 1000 do
    local offset, is_exact = sign * size * unit, true
    for _, a in ipairs(numbers) do is_exact = is_exact and (a + offset) - offset == a end
    if is_exact then return offset end
    size = size / 1000
  end
end

-- Returns offsets for a few columns, and the largest in units.
function offsets.of_columns(data, unit)
  local chosen, largest = {}, nil
  for _ = 1, random(3) do
    local column, entries = 1 + math.floor(data.cols * random() ^ 2), {}
    for _, row in ipairs(data.rows) do
      for k, j in ipairs(row.columns) do
        if j == column then entries[#entries + 1] = row.values[k] end
      end
    end
    chosen[column] = exact_offset(entries, unit)
  end
  for _, offset in pairs(chosen) do largest = math.max(largest or 0, math.abs(offset) / unit) end
  return largest and chosen, largest
end

function offsets.of_targets(data)
  local targets = {}
  for _, row in ipairs(data.rows) do
    for _, target in ipairs(row.targets) do targets[#targets + 1] = target end
  end
  return exact_offset(targets, 1)
end

return offsets
