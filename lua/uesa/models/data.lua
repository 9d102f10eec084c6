-- Rows with their labels and weights, as the model functions take them.
local argument = require "uesa.argument"
local core = require "uesa.core"

---@alias uesa.Label number|string

---@class uesa.Data
---@field A uesa.Matrix|number[][]
---@field y uesa.Vector|uesa.Label[] one label or target for each row
---@field weights? uesa.Vector|number[] a row of weight 0 is as if absent
---@field classes? string[] `classes[k]` is the name of label k; by default `info`'s
---@field info? uesa.ReadInfo|{ columns: string[] } what uesa.read gave with A

---Data with a matrix for A and numbers for y, which are finite where a row has weight.
---@class uesa.Rows: uesa.Data
---@field A uesa.Matrix
---@field y uesa.Array

---@class uesa.CheckedRows: uesa.Rows
---@field count integer of those that have weight
---@field largest number their largest |y|

local data = { FIELDS = { "A", "y", "weights", "classes", "info" } }

local NO_LABEL = 0 / 0

---@param rows uesa.Data
---@param i integer
---@return boolean
function data.has_weight(rows, i) return not rows.weights or rows.weights[i] > 0 end

---Orders strings by their bytes; `<` would follow the locale.
---@param a string
---@param b string
---@return boolean
local function precedes(a, b)
  local i = 1
  while i <= #a and a:byte(i) == b:byte(i) do i = i + 1 end
  return (a:byte(i) or -1) < (b:byte(i) or -1)
end

---Returns each row's place among the labels that have weight, and those labels in ascending order.
---@param rows uesa.Data whose labels with weight are all numbers, or all strings
---@return number[] y
---@return uesa.Label[] labels
function data.number_labels(rows)
  local labels, place, y = {}, {}, {}
  for i = 1, #rows.y do
    local label = rows.y[i]
    if data.has_weight(rows, i) and not place[label] then
      labels[#labels + 1], place[label] = label, true
    end
  end
  table.sort(labels, type(labels[1]) == "string" and precedes or nil)
  for k, label in ipairs(labels) do place[label] = k end
  for i = 1, #rows.y do y[i] = place[rows.y[i]] or NO_LABEL end
  return y, labels
end

---Numbers text labels as `info` does, since a file that is read like the model will.
---@param rows uesa.Rows
local function follow_numbering(rows)
  local place = {}
  for k, name in ipairs(rows.info.classes) do place[name] = k end
  for i, k in ipairs(rows.y) do
    local name = rows.classes[k]
    if name and not place[name] then
      core.fail(("y[%d] is '%s', which is not in info.classes; add it there, or leave info out")
        :format(i, name))
    end
    rows.y[i] = place[name] or NO_LABEL
  end
  rows.classes = rows.info.classes
end

---Replaces a table of labels by one of numbers, and sets the classes if the labels are text.
---@param rows uesa.Data
local function take_table(rows)
  local given, first = rows.y, 1
  while not data.has_weight(rows, first) do first = first + 1 end
  if type(given[first]) == "string" then
    for i = first, #given do
      if type(given[i]) ~= "string" and data.has_weight(rows, i) then
        argument.refuse(("y[%d]"):format(i), ("a string, as y[%d] is"):format(first), given[i])
      end
    end
    rows.y, rows.classes = data.number_labels(rows)
    if rows.info and rows.info.classes then follow_numbering(rows) end
  elseif rows.weights then
    rows.y = {}
    for i = 1, #given do
      rows.y[i] = given[i]
      if type(given[i]) ~= "number" and not data.has_weight(rows, i) then rows.y[i] = NO_LABEL end
    end
  end
end

---@param info any
---@param A uesa.Matrix
local function check_info(info, A)
  local is_table = type(info) == "table"
  local cols = is_table and (type(info.columns) == "table" and #info.columns or info.cols)
  if type(cols) ~= "number" or type(info.columns or {}) ~= "table"
    or type(info.classes or {}) ~= "table" then
    argument.refuse("info", "the third value of uesa.read, or { columns = names }", info)
  end
  if cols ~= A.cols then
    core.fail(("info describes %s columns but A has %d; pass the info that came with this A")
      :format(cols, A.cols))
  end
end

---Gives the weight 0 to each row that uesa.read found no label for. Any other NaN is a mistake.
---@param rows uesa.Data
local function pass_over_unlabelled(rows)
  local own = core.info_of(rows.A)
  if not (own and own.unlabelled or rows.info and rows.info.unlabelled) then return end
  local y, weights = argument.list(rows.y, "y"), core.vector(rows.A.rows)
  for i = 1, #weights do
    weights[i] = y[i] ~= y[i] and 0 or rows.weights and rows.weights[i] or 1
  end
  core.check_weights(weights, #weights)
  rows.weights = weights
end

---Checks all but the labels' names, without a copy or a loop in Lua if y is a vector.
---@param options uesa.Data
---@return uesa.CheckedRows
function data.check(options)
  local A, y, weights = argument.matrix(options.A, "A"), options.y, options.weights
  local rows = { A = A, y = y, weights = weights, classes = options.classes, info = options.info }
  if rows.info ~= nil then
    check_info(rows.info, A)
    if rows.classes == nil then rows.classes = rows.info.classes end
  end
  if weights ~= nil then core.check_weights(weights, A.rows) end
  pass_over_unlabelled(rows)
  if type(y) == "table" and #y == A.rows then take_table(rows) end
  rows.count, rows.largest = core.check_targets(rows.y, rows.weights, A.rows)
  if rows.classes ~= nil and type(rows.classes) ~= "table" then
    argument.refuse("classes", "a list of names", rows.classes)
  end
  return rows
end

---Raises if there are classes, and a label that has weight is not among them.
---@param rows uesa.Rows
function data.check_names(rows)
  local y = rows.classes and data.listed(rows.y) or {}
  for i = 1, #y do
    if rows.classes[y[i]] == nil and data.has_weight(rows, i) then
      core.fail(("y[%d] is %s, which has no name in classes"):format(i, y[i]))
    end
  end
end

---Returns a vector's entries in a table, which Lua reads far faster, and anything else as it is.
---@param values? uesa.Array
---@return number[]?
function data.listed(values) return type(values) == "userdata" and values:totable() or values end

---@param values? uesa.Array
---@param listed integer[]
---@return number[]?
local function pick(values, listed)
  local all, picked = data.listed(values), values and {}
  for k = 1, all and #listed or 0 do picked[k] = all[listed[k]] end
  return picked
end

---@param all uesa.Rows
---@param listed integer[]
---@return uesa.Rows
function data.select(all, listed)
  local y, weights = pick(all.y, listed), pick(all.weights, listed)
  local A = all.A:select_rows(listed)
  return { A = A, y = y, weights = weights, classes = all.classes, info = all.info }
end

---Returns the weights over the largest, so that no sum of them overflows.
---@param rows uesa.Rows
---@return uesa.Vector
function data.relative_weights(rows)
  local weights, relative, largest = rows.weights, core.vector(rows.A.rows):fill(1), 0
  if not weights then return relative end
  for i = 1, #weights do largest = math.max(largest, weights[i]) end
  for i = 1, #weights do relative[i] = weights[i] / largest end
  return relative
end

return data
