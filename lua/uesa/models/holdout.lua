-- Holding rows out at random, so that each label keeps its share on both sides.
local argument = require "uesa.argument"
local compat = require "uesa.compat"
local core = require "uesa.core"
local data = require "uesa.models.data"
local new_random = require "uesa.random"

local holdout = {}

---Returns the rows that have weight, shuffled and then grouped by label. Any evenly spaced choice
---from that list is stratified; where all targets differ it is simply random.
---@param rows uesa.Rows
---@param seed any
---@return integer[]
function holdout.order(rows, seed)
  local random = new_random(argument.count(seed, "seed", 0, compat.maxinteger, 1))
  local y, weights, weighted = data.listed(rows.y), data.listed(rows.weights), {}
  for i = 1, #y do
    if not weights or weights[i] > 0 then weighted[#weighted + 1] = i end
  end
  local shuffled, sizes, next_place, order = random.permutation(#weighted), {}, {}, {}
  for k = 1, #shuffled do
    local i = weighted[shuffled[k]]
    shuffled[k], order[k], sizes[y[i]] = i, i, (sizes[y[i]] or 0) + 1
  end
  local free = 1
  for k = 1, #shuffled do -- a counting sort, with the labels in order of appearance
    local label = y[shuffled[k]]
    local place = next_place[label]
    if not place then place, free = free, free + sizes[label] end
    order[place], next_place[label] = shuffled[k], place + 1
  end
  return order
end

---Returns the rows whose fold is not k, then the others, each in their old order.
---@param rows uesa.Rows
---@param fold table<integer, integer>
---@param k integer
---@return uesa.Rows
---@return uesa.Rows
function holdout.divide(rows, fold, k)
  local kept, held, count = {}, {}, 0
  for i = 1, #rows.y do
    if fold[i] == k then
      count = count + 1
      held[count] = i
    else
      kept[i - count] = i
    end
  end
  return data.select(rows, kept), data.select(rows, held)
end

---@class uesa.SplitOptions: uesa.Data
---@field test? number The share of rows to hold out. Default: 0.25.
---@field seed? integer Default: 1.

---@param options uesa.SplitOptions
---@return uesa.Data train
---@return uesa.Data test
function holdout.split(options)
  argument.fields(options, "uesa.split", data.FIELDS, { "test", "seed" })
  local rows, share = data.check(options), argument.optional(options.test, "test", "share") or 0.25
  data.check_names(rows)
  local order, held = holdout.order(rows, options.seed), {}
  local count = math.floor(share * #order + 0.5)
  if count == 0 or count == #order then
    core.fail(("test = %s of %d rows leaves one side with none"):format(share, #order))
  end
  for k = 1, count do held[order[math.ceil((k - 0.5) * #order / count)]] = 1 end
  return holdout.divide(rows, held, 1)
end

return holdout
