-- The benchmark's problems: minimize uesa.loss[loss]{ A, y, l2 } + l1 |x|_1, with no intercept.
-- Paths are relative to the root of the repository.
local measure = require "bench.measure"
local synthetic = require "uesa.synthetic"
local uesa = require "uesa"

---@class bench.Problem
---@field name string
---@field data string a file in the folder of real data, or a generated set
---@field loss "logistic"|"squared_hinge"|"least_squares"
---@field l2 number
---@field l1 number
---@field optimum number

local CACHE = "build/bench"

-- Each is its generator at the default size and seed.
local GENERATED = {
  ["rcv1-shape"] = "text",
  ["covtype-shape"] = "covtype",
  correlated = "correlated",
  unscaled = "unscaled",
}

-- `bench/peers/calibrate.lua optima` recomputes the last column.
local PROBLEMS = {
  { "a1a squared hinge", "a1a", "squared_hinge", 1e-4, 0, 0.391829060718576 },
  { "a1a logistic", "a1a", "logistic", 1e-4, 0, 0.307687710055921 },
  { "a1a elastic net", "a1a", "least_squares", 1e-4, 5e-5, 0.426359948094991 },
  { "a9a squared hinge", "a9a", "squared_hinge", 1e-4, 0, 0.422235352806176 },
  { "a9a logistic", "a9a", "logistic", 1e-4, 0, 0.324506924713757 },
  { "a9a l1 logistic", "a9a", "logistic", 1e-4, 1e-3, 0.34782036534307 },
  { "reuters logistic", "reuters", "logistic", 1e-4, 0, 0.157504094099708 },
  { "reuters squared hinge", "reuters", "squared_hinge", 1e-4, 0, 0.0225009231014002 },
  { "reuters elastic net", "reuters", "least_squares", 1e-4, 5e-6, 0.0385409462359188 },
  { "sector logistic", "sector.bz2", "logistic", 1e-4, 0, 0.41900385533473 },
  { "sector elastic net", "sector.bz2", "least_squares", 1e-4, 1e-4, 0.437392011929732 },
  { "covtype squared hinge", "covtype", "squared_hinge", 1e-5, 0, 0.346467374459796 },
  { "covtype logistic", "covtype", "logistic", 1e-5, 0, 0.270027683686331 },
  { "covtype elastic net", "covtype", "least_squares", 1e-4, 5e-7, 0.352576453383185 },
  { "rcv1-shape logistic", "rcv1-shape", "logistic", 1e-4, 0, 0.458092406266142 },
  { "covtype-shape squared hinge", "covtype-shape", "squared_hinge", 1e-5, 0, 0.66139710232458 },
  { "correlated elastic net", "correlated", "least_squares", 1e-4, 5e-3, 0.285158406321533 },
  { "unscaled logistic", "unscaled", "logistic", 1e-4, 0, 0.360372897823153 },
}

local problems = {}

---Writes a generated set with six digits, like the public ones. The optima are those of the files.
---@param kind string
---@param path string
local function write_libsvm(kind, path)
  assert(os.execute("mkdir -p " .. CACHE))
  local unfinished = path .. ".part"
  local file = assert(io.open(unfinished, "w"))
  synthetic.each_row(kind, nil, function(_, columns, values, label)
    local entries = {}
    for k, j in ipairs(columns) do entries[k] = ("%d:%.6g"):format(j, values[k]) end
    assert(file:write(("%.6g %s\n"):format(label, table.concat(entries, " "))))
  end)
  assert(file:close())
  assert(os.rename(unfinished, path))
end

---@param problem bench.Problem
---@return boolean
function problems.is_generated(problem) return GENERATED[problem.data] ~= nil end

---Returns the generated problems, after those whose real data is in `folder`.
---@param folder? string
---@return bench.Problem[]
function problems.list(folder)
  local list = {}
  for _, row in ipairs(PROBLEMS) do
    local name, data, loss, l2, l1, optimum = table.unpack(row)
    if GENERATED[data] or (folder and measure.exists(folder .. "/" .. data)) then
      list[#list + 1] =
        { name = name, data = data, loss = loss, l2 = l2, l1 = l1, optimum = optimum }
    end
  end
  return list
end

---Returns the path of the problem's LIBSVM file, which is written first if it is a generated one.
---@param problem bench.Problem
---@param folder? string
---@return string
function problems.file(problem, folder)
  local kind = GENERATED[problem.data]
  if not kind then
    return assert(folder, problem.data .. " needs the folder of real data") .. "/" .. problem.data
  end
  local path = CACHE .. "/" .. problem.data
  if not measure.exists(path) then write_libsvm(kind, path) end
  return path
end

---@param problem bench.Problem
---@param folder? string
---@return uesa.Matrix A
---@return uesa.Vector y
---@return table info
function problems.load(problem, folder)
  return assert(uesa.read(problems.file(problem, folder)))
end

return problems
