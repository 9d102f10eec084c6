-- A model's coefficients as people see them: by name, and the largest first.
local text = require "uesa.text"

local coefficients = {}

local MOST_PRINTED = 10
local LONGEST_NAME = 60 -- in bytes; more would push a chart's legend or a line far out

---Returns a vector and an intercept for each class under softmax, and otherwise one of each.
---@param model uesa.Model
---@return uesa.Vector[]
---@return number[]
function coefficients.blocks(model)
  if type(model.intercept) == "table" then return model.coefficients, model.intercept end
  return { model.coefficients }, { model.intercept }
end

---Returns a name or label as one short line that cannot control a terminal.
---@param name any
---@return string
local function shown(name)
  name = text.printable(tostring(name)):gsub("[\t\n\r]", " ")
  if #name <= LONGEST_NAME then return name end
  return name:sub(1, LONGEST_NAME / 2):gsub("[\194-\244][\128-\191]*$", "") .. "…"
    .. name:sub(-LONGEST_NAME / 2):gsub("^[\128-\191]+", "")
end

---@param model uesa.Model
---@param column integer
---@return string
function coefficients.column_name(model, column)
  local names = model.info and model.info.columns
  return shown(names and names[column] or "column " .. column)
end

---@param model uesa.Model
---@param block integer
---@param column integer
---@return string
function coefficients.name(model, block, column)
  return coefficients.column_name(model, column)
    .. (type(model.intercept) == "table" and ", for " .. shown(model.classes[block]) or "")
end

---Returns the places of the entries that are largest in size, in that order, and none that is 0.
---@param blocks uesa.Array[]
---@param most integer
---@return { block: integer, column: integer, size: number }[]
---@return integer nonzero how many entries are
function coefficients.largest(blocks, most)
  local top, nonzero = {}, 0
  for k, block in ipairs(blocks) do
    for j = 1, #block do
      local size, place = math.abs(block[j]), #top + 1
      if size ~= 0 then
        while place > 1 and size > top[place - 1].size do place = place - 1 end
        if place <= most then table.insert(top, place, { block = k, column = j, size = size }) end
        top[most + 1], nonzero = nil, nonzero + 1
      end
    end
  end
  return top, nonzero
end

---@param model uesa.Model
---@return string
function coefficients.summary(model)
  local blocks = coefficients.blocks(model)
  local top, nonzero = coefficients.largest(blocks, MOST_PRINTED)
  local rows = { ("nonzero coefficients: %d of %d%s%s"):format(nonzero, #blocks * #blocks[1],
    nonzero > 0 and model.classes and #blocks == 1 and "; above 0 speaks for "
      .. shown(model.classes[2]) or "",
    nonzero > #top and "; the largest are" or "") }
  for _, entry in ipairs(top) do
    rows[#rows + 1] = ("%12.4g  %s"):format(blocks[entry.block][entry.column],
      coefficients.name(model, entry.block, entry.column))
  end
  return table.concat(rows, "\n")
end

return coefficients
