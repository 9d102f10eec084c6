-- Fits a linear model, and shows the proven gap as it closes.
-- Usage: demo.lua [LIBSVM or CSV file]; without a file it generates its data.
local uesa = require "uesa"

local L2, SECONDS, MOST_CLASSES = 1e-4, 60, 30

---@param path? string
---@return uesa.Matrix A
---@return uesa.Vector y
---@return boolean whether its columns were standardized
local function load_data(path)
  if not path then
    local A, y = uesa.synthetic.covtype { rows = 50000 }
    return A, y, false
  end
  local A, y, info = uesa.read(path)
  if not A then
    io.stderr:write(y, "\n")
    os.exit(1)
  end
  local is_raw = info.format == "csv" -- LIBSVM files come scaled, as a rule
  return is_raw and uesa.standardize(A) or A, y, is_raw
end

---Returns the name of the loss that suits the labels.
---@param y uesa.Vector
---@return string
local function choose_loss(y)
  local seen, count, whole = {}, 0, true
  for _, label in ipairs(y:totable()) do
    if not seen[label] then seen[label], count = true, count + 1 end
    whole = whole and label % 1 == 0
  end
  if count == 2 then return "logistic" end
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

local A, y, standardized = load_data(arg[1])
local loss = choose_loss(y)
print(("Data: %s (%s)"):format(arg[1] or "generated", tostring(A)))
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
