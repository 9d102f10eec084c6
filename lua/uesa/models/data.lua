-- Rows with their labels and weights, as the model functions take them.
local argument = require "uesa.argument"
local core = require "uesa.core"

---@alias uesa.Label number|string

---@class uesa.Data
---@field A uesa.Matrix|number[][]
---@field y uesa.Vector|uesa.Label[] one label or target for each row
---@field weights? uesa.Vector|number[]
---@field classes? string[] `classes[k]` is the name of label k, as in uesa.read's info

local data = { FIELDS = { "A", "y", "weights", "classes" } }

---Orders strings by their bytes; `<` would follow the locale.
---@param a string
---@param b string
---@return boolean
local function precedes(a, b)
  local i = 1
  while i <= #a and a:byte(i) == b:byte(i) do i = i + 1 end
  return (a:byte(i) or -1) < (b:byte(i) or -1)
end

---@param labels string[]
---@return integer[] y
---@return string[] classes
local function number_text_labels(labels)
  local classes, number, y = {}, {}, {}
  for i = 1, #labels do
    local label = labels[i]
    if type(label) ~= "string" then
      argument.refuse(("y[%d]"):format(i), "a string, as y[1] is", label)
    end
    if not number[label] then classes[#classes + 1], number[label] = label, true end
  end
  table.sort(classes, precedes)
  for k, name in ipairs(classes) do number[name] = k end
  for i, label in ipairs(labels) do y[i] = number[label] end
  return y, classes
end

---@param classes any
---@param y number[]
local function check_classes(classes, y)
  if type(classes) ~= "table" then argument.refuse("classes", "a list of names", classes) end
  for i, label in ipairs(y) do
    if classes[label] == nil then
      core.fail(("y[%d] is %s, which has no name in classes"):format(i, label))
    end
  end
end

---Returns the data in `options`, with a matrix for A and tables of numbers for y and weights.
---@param options uesa.Data
---@return uesa.Data
function data.check(options)
  local A = argument.matrix(options.A, "A")
  local y, classes, weights = argument.list(options.y, "y"), options.classes, nil
  if type(y[1]) == "string" then y, classes = number_text_labels(y) end
  core.check_targets(y, A.rows)
  if classes ~= nil then check_classes(classes, y) end
  if options.weights ~= nil then
    weights = argument.list(options.weights, "weights")
    core.check_weights(weights, A.rows)
  end
  return { A = A, y = y, weights = weights, classes = classes }
end

---@param all uesa.Data checked
---@param rows integer[]
---@return uesa.Data
function data.select(all, rows)
  local y, weights = {}, all.weights and {}
  for k, i in ipairs(rows) do
    y[k] = all.y[i]
    if weights then weights[k] = all.weights[i] end
  end
  return { A = all.A:select_rows(rows), y = y, weights = weights, classes = all.classes }
end

---Returns the weighted mean of term(i) over the rows.
---@param rows uesa.Data checked
---@param term fun(i: integer): number
---@return number
function data.mean(rows, term)
  local sum, total = 0, 0
  for i = 1, #rows.y do
    local weight = rows.weights and rows.weights[i] or 1
    if weight > 0 then sum, total = sum + weight * term(i), total + weight end
  end
  return sum / total
end

return data
