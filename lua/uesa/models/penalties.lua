-- The points of a regularization path: an l1 and an l2 for each.
local argument = require "uesa.argument"
local core = require "uesa.core"

---@class uesa.PenaltyOptions
---@field l1? number|number[]|uesa.Vector Default: a grid, or 0 if l2 is a list.
---@field l2? number|number[]|uesa.Vector Default: from l1_ratio.
---@field l1_ratio? number l1 / (l1 + l2). Default: 0.5 for the grid, 1 for a given l1.
---@field points? integer The grid's length. Default: 100.
---@field depth? number Its last l1 over its first. Default: 1e-4 for tall data, otherwise 1e-2.

local penalties = { FIELDS = { "l1", "l2", "l1_ratio", "points", "depth" } }

local MOST_POINTS = 1000000

---@param value any
---@param name string
---@return number[]?
local function given(value, name)
  if value == nil then return nil end
  if type(value) == "number" then return { argument.number(value, name, "nonnegative") } end
  local list = argument.list(value, name)
  if #list == 0 then core.fail(name .. " is empty; give a number, or a list of one or more") end
  for k = 1, #list do argument.number(list[k], ("%s[%d]"):format(name, k), "nonnegative") end
  return list
end

---Returns l1 falling geometrically from the least that makes every coefficient 0.
---@param options uesa.PenaltyOptions
---@param f uesa.Loss
---@param A uesa.Matrix
---@return number[]
local function grid(options, f, A)
  local points = argument.count(options.points, "points", 1, MOST_POINTS, 100)
  local depth = argument.optional(options.depth, "depth", "share")
    or (A.rows > A.cols and 1e-4 or 1e-2)
  local gradient, list = core.vector(f.n), {}
  local value = f.gradient(core.vector(f.n), gradient)
  local top = core.prox.linf_norm(1).value(gradient)
  -- If the gradient is only rounding, the columns explain nothing and any l1 will do. f.L is dear.
  if top < 1e-6 and top <= 1e-13 * math.sqrt(f.L * value) then top = 1 end
  for k = 1, points do list[k] = top * depth ^ ((k - 1) / math.max(1, points - 1)) end
  return list
end

---Returns two lists of equal length.
---@param options uesa.PenaltyOptions
---@param f uesa.Loss
---@param A uesa.Matrix
---@return number[] l1
---@return number[] l2
function penalties.choose(options, f, A)
  local l1, l2 = given(options.l1, "l1"), given(options.l2, "l2")
  local ratio = argument.optional(options.l1_ratio, "l1_ratio", "share")
  if ratio and l2 then core.fail("give l2 or l1_ratio, not both") end
  if not l1 and l2 and type(options.l2) ~= "number" then l1 = { 0 } end
  if l1 and (options.points or options.depth) then
    core.fail("points and depth shape the default grid; leave them out when you list the penalties")
  end
  ratio = ratio or (l1 and 1 or 0.5)
  l1 = l1 or grid(options, f, A)
  if l2 and #l1 > 1 and #l2 > 1 and #l1 ~= #l2 then
    core.fail(("l1 has %d entries but l2 has %d; they go in pairs"):format(#l1, #l2))
  end
  local l1s, l2s = {}, {}
  for k = 1, math.max(#l1, l2 and #l2 or 1) do
    l1s[k] = l1[k] or l1[1]
    l2s[k] = l2 and (l2[k] or l2[1]) or l1s[k] * (1 - ratio) / ratio
  end
  return l1s, l2s
end

return penalties
