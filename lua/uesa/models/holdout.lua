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
  local weighted, groups, group_of, order = {}, {}, {}, {}
  for i = 1, #rows.y do
    if data.has_weight(rows, i) then weighted[#weighted + 1] = i end
  end
  for _, k in ipairs(random.permutation(#weighted)) do
    local i = weighted[k]
    local label = rows.y[i]
    if not group_of[label] then
      group_of[label] = {}
      groups[#groups + 1] = group_of[label]
    end
    table.insert(group_of[label], i)
  end
  for _, group in ipairs(groups) do compat.move(group, 1, #group, #order + 1, order) end
  return order
end

---Returns the rows for which is_held(i) is false, then the others, each in their old order.
---@param rows uesa.Rows
---@param is_held fun(i: integer): boolean?
---@return uesa.Rows
---@return uesa.Rows
function holdout.divide(rows, is_held)
  local kept, held = {}, {}
  for i = 1, #rows.y do table.insert(is_held(i) and held or kept, i) end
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
  for k = 1, count do held[order[math.ceil((k - 0.5) * #order / count)]] = true end
  return holdout.divide(rows, function(i) return held[i] end)
end

return holdout
