-- The fits and paths that users make most. Each has an intercept, and one of these penalties:
--   C=c      l2 = 1 / (c rows)
--   lasso s  l2 = 0, and l1 is s times the least that zeroes every coefficient
--   path r   50 points from that l1 down to 1e-3 of it (1e-2 for wide data); l1 / (l1 + l2) = r
-- Least squares fits the standardized labels. bench/peers/sets.py explains the names of the data.
local measure = require "bench.measure"
local uesa = require "uesa"

---@class bench.Case
---@field name string
---@field data string
---@field loss uesa.LossName
---@field penalty string
---@field l1? number the lasso's, if it is known already

local CACHE = "build/bench/sets/"

local SUITES = {
  everyday = {
    { "a9a", "logistic", "C=1" },
    { "reuters", "logistic", "C=1" },
    { "reuters", "logistic", "C=100" },
    { "sector.bz2", "squared_hinge", "C=1" },
    { "sector-counts.xz/2", "logistic", "C=1" },
    { "golub.csv", "logistic", "C=1" },
    { "musk.csv", "logistic", "C=1" },
    { "pendigits", "softmax", "C=1" },
    { "satellite.csv/z", "softmax", "C=1" },
    { "covtype.csv/z", "softmax", "C=1" },
    { "sector-counts.xz/20", "softmax", "C=1" },
    { "reuters", "least_squares", "lasso 0.01" },
    { "golub.csv", "least_squares", "lasso 0.01" },
    { "reuters", "logistic", "lasso 0.01" },
    { "a9a", "logistic", "lasso 0.01" },
    { "a9a", "logistic", "path 0.5" },
    { "reuters", "logistic", "path 0.5" },
    { "golub.csv", "logistic", "path 0.5" },
    { "reuters", "least_squares", "path 1" },
    { "musk.csv/z", "logistic", "path 1" },
  },
  validation = {
    { "a9a", "logistic", "path 0.5" },
    { "reuters", "logistic", "path 0.5" },
    { "reuters", "least_squares", "path 1" },
    { "golub.csv", "logistic", "path 0.5" },
    { "covtype", "least_squares", "path 1" },
    { "satellite.csv/z", "softmax", "path 0.5" },
    { "mlbench:LetterRecognition/z", "softmax", "path 0.5" },
  },
  -- These need no folder of data.
  heldout = {
    { "mlbench:Shuttle/2", "logistic", "C=1" },
    { "sklearn:breast_cancer", "logistic", "C=1" },
    { "mlbench:DNA/s/x/2", "logistic", "C=1" },
    { "mlbench:LetterRecognition/2", "squared_hinge", "C=1" },
    { "mlbench:LetterRecognition/z", "softmax", "C=1" },
    { "mlbench:Vehicle", "softmax", "C=1" },
    { "mlbench:DNA/s", "softmax", "C=1" },
    { "sklearn:digits", "softmax", "C=1" },
    { "mlbench:Sonar/x/z", "least_squares", "lasso 0.01" },
    { "mlbench:DNA/s/x/2", "logistic", "lasso 0.01" },
    { "sklearn:digits/2", "logistic", "path 0.5" },
    { "mlbench:Sonar/x/z", "logistic", "path 0.5" },
    { "mlbench:BostonHousing/x/z", "least_squares", "path 1" },
    { "mlbench:DNA/s/2", "logistic", "path 1" },
    { "mlbench:LetterRecognition/z", "least_squares", "path 1" },
    { "keywords", "least_squares", "path 1" },
    { "keywords", "logistic", "C=1" },
    { "keywords", "logistic", "lasso 0.01" },
    { "mlbench:Shuttle/z", "softmax", "C=1" },
  },
}

local cases = {}

---Returns the suite's cases whose names contain `wanted`, as measure.is_wanted understands it.
---@param suite string
---@param wanted? string
---@return bench.Case[]
function cases.list(suite, wanted)
  local list = {}
  for _, row in ipairs(SUITES[suite]) do
    local case = { name = table.concat(row, " ", 1, 3), data = row[1], loss = row[2],
      penalty = row[3] }
    if measure.is_wanted(case.name, wanted) then list[#list + 1] = case end
  end
  return list
end

---Returns the path of the prepared data, which is written first if it is missing.
---@param data string
---@param folder? string
---@return string
function cases.file(data, folder)
  local path = CACHE .. data:gsub("[/:]", "-") .. ".txt"
  if not measure.exists(path) then
    measure.run { measure.PYTHON, "-B", "bench/peers/sets.py", data, path, folder }
  end
  return path
end

---@param y uesa.Vector
---@return uesa.Vector
local function standardized(y)
  local ones = uesa.vector(#y):fill(1)
  local centred = y:copy():axpy(-y:dot(ones) / #y, ones)
  return centred:scale(math.sqrt(#y) / centred:norm())
end

---@param data string
---@param loss uesa.LossName
---@param folder? string
---@return uesa.Matrix A
---@return uesa.Vector y
function cases.load(data, loss, folder)
  local A, y = assert(uesa.read(cases.file(data, folder)))
  return A, loss == "least_squares" and standardized(y) or y
end

---Returns the least l1 that zeroes every coefficient.
---@param A uesa.Matrix
---@param y uesa.Vector
---@param loss uesa.LossName
---@return number
function cases.largest_l1(A, y, loss)
  return uesa.path { A = A, y = y, loss = loss, points = 1 }[1].l1
end

---Returns how far below the largest l1 a path goes.
---@param A uesa.Matrix
---@return number
function cases.depth(A) return A.rows > A.cols and 1e-3 or 1e-2 end

---Returns uesa.fit or uesa.path, and the options that a user would give it.
---@param case bench.Case
---@param folder? string
---@return fun(options: table): uesa.Model|uesa.Path
---@return table options
function cases.call(case, folder)
  local A, y = cases.load(case.data, case.loss, folder)
  local options = { A = A, y = y, loss = case.loss }
  local kind, amount = case.penalty:match("^(%a+).(.*)")
  amount = tonumber(amount)
  if kind == "C" then
    options.l2 = 1 / (amount * A.rows)
  elseif kind == "lasso" then
    options.l1 = case.l1 or amount * cases.largest_l1(A, y, case.loss)
  else
    options.points, options.depth, options.l1_ratio = 50, cases.depth(A), amount
  end
  return kind == "path" and uesa.path or uesa.fit, options
end

---@param found uesa.Model|uesa.Path
---@return uesa.Model[]
function cases.models(found) return found.result and { found } or found end

return cases
