-- Numbers and users' text, made fit for a file. Patterns spell out their ranges, because classes
-- such as %d and %c follow the locale.
local text = {}

local REPLACEMENT = "\u{FFFD}"

---Formats one number with a decimal point, whatever the locale.
---@param format string a single conversion, without padding
---@param number number
---@return string
function text.number(format, number)
  if number ~= number then return "nan" end
  return (format:format(number):gsub("[^0-9a-z+-]+", "."))
end

---Replaces invalid UTF-8, noncharacters, and controls other than tabs and line ends.
---@param bytes string
---@return string
function text.printable(bytes)
  local parts, from = {}, 1
  repeat
    local _, invalid = utf8.len(bytes, from)
    parts[#parts + 1] = bytes:sub(from, invalid and invalid - 1)
    from = invalid and invalid + 1
  until not from
  return (table.concat(parts, REPLACEMENT)
    :gsub("[\0-\8\11\12\14-\31\127]", REPLACEMENT)
    :gsub("\xC2[\x80-\x9F]", REPLACEMENT)
    :gsub("\xEF\xBF[\xBE\xBF]", REPLACEMENT))
end

return text
