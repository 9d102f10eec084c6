-- Returns a function that loads any bytes, and raises unless that gives a refusal by name and line
-- or a model that works and saves again.
local core = require "uesa.core"
local uesa = require "uesa"

local function check_refusal(text, message)
  local line = tonumber(message:match("^input:(%d+): [^%c]+; [^%c]+$"))
  assert(line and line <= 1 + select(2, text:gsub("\n", "")) and #message < 400, message)
end

local function check_model(model)
  local text = model:serialize()
  assert(assert(uesa.deserialize(text)):serialize() == text, "it changes when saved again")
  local first = type(model.intercept) == "table" and model.coefficients[1] or model.coefficients
  assert(#model:predict { uesa.vector(#first) } == 1 and tostring(model))
  if model.info and model.info.format then assert(not uesa.read("", { like = model })) end
end

return function(text, watch)
  local body = text:match("^(.*\n)crc32 ") -- mended, or few inputs would get past the checksum
  if body and #text % 8 > 0 then text = body .. "crc32 " .. core.crc32(body, #body) .. "\n" end
  watch(true)
  local model, message = uesa.deserialize(text, "input")
  watch(false)
  if model then check_model(model) else check_refusal(text, message) end
end
