-- Numbers and users' text, made fit for a file. Patterns spell out their ranges, because classes
-- such as %d and %c follow the locale.
local text = {}

local REPLACEMENT = "\239\191\189" -- U+FFFD

-- The well-formed sequences of UTF-8 that have several bytes, from table 3-7 of Unicode.
local SEQUENCES = {
  "^[\194-\223][\128-\191]",
  "^\224[\160-\191][\128-\191]",
  "^[\225-\236\238\239][\128-\191][\128-\191]",
  "^\237[\128-\159][\128-\191]",
  "^\240[\144-\191][\128-\191][\128-\191]",
  "^[\241-\243][\128-\191][\128-\191][\128-\191]",
  "^\244[\128-\143][\128-\191][\128-\191]",
}

---Formats one number with a decimal point, whatever the locale.
---@param format string a single conversion, without padding
---@param number number
---@return string
function text.number(format, number)
  if number ~= number then return "nan" end
  return (format:format(number):gsub("[^0-9a-z+-]+", "."))
end

---@param bytes string one above 127, and the continuation bytes after it
---@return string
local function repair(bytes)
  local valid
  for _, sequence in ipairs(SEQUENCES) do valid = valid or bytes:match(sequence) end
  valid = valid or ""
  return valid .. REPLACEMENT:rep(#bytes - #valid)
end

---Replaces invalid UTF-8, noncharacters, and controls other than tabs and line ends.
---@param bytes string
---@return string
function text.printable(bytes)
  return (bytes:gsub("[\128-\255][\128-\191]*", repair)
    :gsub("[^\t\n\r -~\128-\255]", REPLACEMENT)
    :gsub("\194[\128-\159]", REPLACEMENT)
    :gsub("\239\191[\190\191]", REPLACEMENT))
end

return text
