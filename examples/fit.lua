-- Fits a certified classifier to a CSV or LIBSVM file, and tests it on rows that it has not seen.
--
--   lua examples/fit.lua covtype.csv
--
-- A CSV file's last column is the label. A column named Id is left out.
local uesa = require "uesa"

local file = assert(arg[1], "usage: lua examples/fit.lua FILE")
local A, y, info = assert(uesa.read(file))
for _, name in ipairs(info.columns or {}) do
  if name == "Id" then A, y, info = assert(uesa.read(file, { ignore = name })) end
end

local train, test = uesa.split { A = A, y = y, info = info, test = 0.2 }
local model = uesa.fit {
  A = train.A, y = train.y, info = train.info,
  loss = "softmax", l2 = 1e-4, standardize = true,
}
assert(model.result.certified, model.result.message)

print(("%d rows, %d columns, %d classes"):format(A.rows, A.cols, #model.classes))
print(model)
print(("accuracy on %d held-out rows: %.1f%%"):format(test.A.rows, 100 * model:score(test)))

local first = test.A:select_rows { 1 }
local label = model:predict(first)[1]
local chance = model:probabilities(first)[1][label]
print(("the first of them: class %s, with probability %.2f"):format(label, chance))
