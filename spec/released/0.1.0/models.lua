local uesa = require "uesa"

local A = { { 150, 7 }, { 170, 8 }, { 140, 7 }, { 160, 7 }, { 10, 2 }, { 8, 2 }, { 12, 3 }, { 9, 3 } }
local y = { "apple", "apple", "apple", "apple", "cherry", "cherry", "cherry", "cherry" }

local model = uesa.fit { A = A, y = y, loss = "logistic", l2 = 0.01, standardize = true }
print(model.result.status)
print(model:predict { { 130, 6 } }[1])
print(("%.2f"):format(model:probabilities { { 130, 6 } }[1].apple))

local path = uesa.path { A = A, y = y, loss = "logistic", standardize = true, points = 20 }
print(#path, path.certified, path[1].coefficients:norm(), path[20]:score { A = A, y = y })

local found = uesa.cross_validate { A = A, y = y, loss = "logistic", folds = 4, measure = "error" }
print(found.means[found.best], found.model:predict { { 11, 2 } }[1])
