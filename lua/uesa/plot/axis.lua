-- The scale of a chart's axis: its extent, its ticks, and where each value falls.
local compat = require "uesa.compat"
local text = require "uesa.text"

local abs, ceil, floor, huge = math.abs, math.ceil, math.floor, math.huge
local log10, max, min = compat.log10, math.max, math.min

local MOST_TICKS, LARGEST = 8, 1.7976931348623157e308
local ZERO_ROOM = 0.1 -- the share of a log axis set aside for values that have no logarithm

---@class uesa.plot.Tick
---@field at number as from `place`
---@field label string

---@class uesa.plot.Scale
---@field place fun(value: number): number from 0 to 1 along the axis
---@field ticks uesa.plot.Tick[]

---Halves a value, so that no difference of two overflows.
---@param value number
---@return number
local function half(value) return value / 2 end

---Returns the least and greatest values that the axis can show, and whether it met any too low.
---@param lists number[][]
---@param above number
---@return number low, number high, boolean has_lower
local function extent(lists, above)
  local low, high, has_lower = huge, -huge, false
  for _, list in ipairs(lists) do
    for i = 1, #list do
      local value = list[i] + 0.0
      if value > above and value < huge then
        low, high = min(low, value), max(high, value)
      elseif abs(value) < huge then
        has_lower = true
      end
    end
  end
  if low > high then return 1, 1, has_lower end
  return low, high, has_lower
end

---Widens an extent that is too narrow for ticks to tell its ends apart.
---@param low number
---@param high number
---@param is_log? boolean
---@return number low, number high
local function widen(low, high, is_log)
  local size = max(abs(low), abs(high))
  if high - low > max(1e-13 * size, 1e-300) then return low, high end
  if is_log then return max(low / 10, 5e-324), min(high * 100, LARGEST) end
  local room = size > 1e-290 and size / 10 or 1
  return max(low - room, -LARGEST), min(high + room, LARGEST)
end

---Returns the multiples, from `low` to `high`, of a step that is 1, 2 or 5 times a power of ten.
---@param low number
---@param high number
---@param least_step number
---@return number[] multiples, number step
local function round_numbers(low, high, least_step)
  local rough = max((half(high) - half(low)) / half(MOST_TICKS), least_step)
  local unit = tonumber(("1e%d"):format(floor(log10(rough)))) -- 10 ^ k is inexact on Windows
  local step = unit * (rough <= unit and 1 or rough <= 2 * unit and 2 or rough <= 5 * unit and 5
    or 10)
  local multiples = {}
  for k = ceil(low / step - 1e-9), floor(high / step + 1e-9) do
    multiples[#multiples + 1] = k == 0 and 0 or k * step -- LuaJIT may count from -0
  end
  return multiples, step
end

---@param low number
---@param high number
---@param place fun(value: number): number
---@return uesa.plot.Tick[]
local function even_ticks(low, high, place)
  local values, step = round_numbers(low, high, 8e-323)
  local digits = floor(log10(max(abs(low), abs(high)))) - floor(log10(step)) + 1
  local format, ticks = ("%%.%dg"):format(max(digits, 6)), {}
  for k, value in ipairs(values) do
    ticks[k] = { at = place(value), label = text.number(format, value) }
  end
  return ticks
end

---@param low number
---@param high number
---@param place fun(value: number): number
---@return uesa.plot.Tick[]
local function decade_ticks(low, high, place)
  local ticks = {}
  for k, power in ipairs((round_numbers(log10(low), log10(high), 1))) do
    local label = abs(power) <= 2 and text.number("%g", 10 ^ power) or ("1e%d"):format(power)
    ticks[k] = { at = place(10 ^ power), label = label }
  end
  return ticks
end

---Returns a scale that covers the lists of values, or the limits that the axis gives.
---@param axis uesa.plot.Axis
---@param lists number[][]
---@return uesa.plot.Scale
return function(axis, lists)
  local low, high, has_lower = extent(lists, axis.log and 0 or -huge)
  low, high = min(axis.min or low, axis.max or huge), max(axis.max or high, axis.min or -huge)
  low, high = widen(low + 0.0, high + 0.0, axis.log)
  local stretch = axis.log and log10 or half
  local start, span = stretch(low), stretch(high) - stretch(low)
  local room = has_lower and not axis.min and ZERO_ROOM or 0

  local function place(value)
    if axis.log and value <= 0 then return room > 0 and 0 or -huge end
    return room + (1 - room) * (stretch(value) - start) / span
  end
  local ticks = (axis.log and span >= 2 and decade_ticks or even_ticks)(low, high, place)
  if room > 0 then table.insert(ticks, 1, { at = 0, label = "≤ 0" }) end
  return { place = place, ticks = ticks }
end
