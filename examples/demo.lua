-- Fits a linear model, and shows the proven gap as it closes.
-- Usage: demo.lua [FILE [OPTION=VALUE ...]], with uesa.read's options in either case, as in
-- LABEL=sold IGNORE=id,seller MISSING=drop. Without a file it generates its data.
local uesa = require "uesa"

local L2, SECONDS, MOST_CLASSES = 1e-4, 60, 30

---@param message string
local function quit(message)
  io.stderr:write(message, "\n")
  os.exit(1)
end

---@param text string
---@return string|number|boolean
local function value_of(text)
  if text == "true" or text == "false" then return text == "true" end
  return text:find("^%d+$") and tonumber(text) or text
end

---Turns arguments such as IGNORE=id,3 into uesa.read's options.
---@return uesa.ReadOptions
local function read_options()
  local options = {}
  for k = 2, #arg do
    local name, text = arg[k]:match("^([%a_]+)=(.*)$")
    if not name then quit("expected an option such as LABEL=sold, got " .. arg[k]) end
    name = name:lower()
    local value = value_of(text)
    if name == "ignore" or name == "categories" then
      value = {}
      for column in text:gmatch("[^, ][^,]*") do value[#value + 1] = value_of(column) end
    elseif name == "delimiter" then
      value = ({ [""] = " ", ["\\t"] = "\t" })[text] or text -- make strips a blank
    end
    options[name] = value
  end
  return options
end

---Spells the options in a message as the demo takes them.
---@param message string
---@return string
local function in_demo_terms(message)
  local function spelt(name, value)
    value = value:gsub('^{ (.*) }$', "%1"):gsub('"', ""):gsub(", ", ",")
    return name:upper() .. "=" .. (value:find("^[%w_.,]+$") and value or "'" .. value .. "'")
  end
  return (message:gsub("([%l_]+) = ({ [^\n]- }),?", spelt):gsub('([%l_]+) = ("[^"]*")', spelt)
    :gsub("([%l_]+) = (%w+)", spelt):gsub("(=true), (%u)", "%1 %2"))
end

---@param path? string
---@return uesa.Matrix A
---@return uesa.Vector y
---@return uesa.ReadInfo? info of a CSV table, whose columns come back standardized
local function load_data(path)
  if not path then
    local A, y = uesa.synthetic.covtype { rows = 50000 }
    return A, y
  end
  local ran, A, y, info = pcall(uesa.read, path, read_options())
  if not ran then quit(A) end
  if not A then quit(in_demo_terms(y)) end
  if info.format == "libsvm" then return A, y end -- these come scaled, as a rule
  return uesa.standardize(A), y, info
end

---Returns the name of the loss that suits the labels.
---@param y uesa.Vector
---@param named boolean whether they stand for names
---@return string
local function choose_loss(y, named)
  local seen, count, whole = {}, 0, true
  for _, label in ipairs(y:totable()) do
    if not seen[label] then seen[label], count = true, count + 1 end
    whole = whole and label % 1 == 0
  end
  if count == 2 then return "logistic" end
  if named then return "softmax" end
  return whole and count > 2 and count <= MOST_CLASSES and "softmax" or "least_squares"
end

local shown_gap = math.huge

---Prints a row whenever the gap has gained a digit.
---@param record uesa.Record
local function show(record)
  if record.gap >= shown_gap / 10 then return end
  shown_gap = record.gap
  print(("%9d %19.12g %19.12g %9.1e"):format(record.iteration, record.value, record.lower,
    record.gap))
end

local A, y, info = load_data(arg[1])
local standardized = info ~= nil
local loss = choose_loss(y, standardized and info.classes ~= nil)
print(("Data: %s (%s)"):format(arg[1] or "generated", tostring(A)))
if info then
  print(("Label: column %s; LABEL= names another"):format(info.label))
  if info.missing then print(("Missing cells: %d"):format(info.missing_cells)) end
end
print(("Loss: %s, with l2 = %g%s\n"):format(loss, L2,
  standardized and ", standardized columns and an intercept" or ""))
print(("%9s %19s %19s %9s"):format("iteration", "value", "proven lower bound", "gap"))

local result = uesa.minimize {
  f = uesa.loss[loss] { A = A, y = y, l2 = L2, intercept = standardized },
  max_time = SECONDS,
  progress = show,
}
print("\n" .. tostring(result))
if not result.certified then
  print(result.message)
  os.exit(1)
end
