-- Prints how long uesa.read and scikit-learn's load_svmlight_file take on the same plain files,
-- and then the same for a generated table with categories and missing cells.
-- Usage: bench/read.lua DATA_FOLDER, with PYTHON naming an interpreter that has scikit-learn.
local measure = require "bench.measure"
local uesa = require "uesa"

local RUNS, LIBSVM = 7, { format = "libsvm" }
local folder = assert(arg[1], "usage: bench/read.lua DATA_FOLDER")
local unpackers = { bz2 = "bzip2", gz = "gzip", xz = "xz" }

---Prints the row for a plain file, or tells why it has none.
---@param name string
---@param path string
---@param options uesa.ReadOptions
local function compare(name, path, options)
  local A, message = uesa.read(path, options)
  if not A then
    io.stderr:write(("%s is left out, as it is no LIBSVM file: %s\n"):format(name, message))
    return
  end
  local ours = measure.time(function() assert(uesa.read(path, options)) end)
  local output = measure.run { measure.PYTHON, "bench/read.py", path, RUNS, options.format }
  local theirs, shape = output:match("(%S+) (.*)\n")
  assert(shape == ("%d %d %d"):format(A.rows, A.cols, A.nnz), "the readers disagree on " .. name)
  measure.row(name, A.nnz, 1e3 * theirs, 1e3 * ours, theirs / ours)
end

---Writes a table of the size of the Adult census, with numbers and categories by turns.
---@param path string
local function write_table(path)
  local file = assert(io.open(path, "w"))
  math.randomseed(1)
  for j = 1, 7 do file:write("number", j, ",text", j, ",") end
  file:write("label\n")
  for _ = 1, 32000 do
    for j = 1, 7 do
      local number = math.random(50) == 1 and "NaN" or math.random(9999) / 10
      file:write(number, ",category-", math.random(4 * j), ",")
    end
    file:write(math.random(2), "\n")
  end
  assert(file:close())
end

measure.header("File", "Entries", "scikit-learn, ms", "uesa, ms", "Ratio")
for name in measure.run { "ls", "--", folder }:gmatch("[^\n]+") do
  local path, extension = folder .. "/" .. name, name:match("%.(%w+)$")
  if unpackers[extension] then
    local plain = os.tmpname()
    local _ <close> = setmetatable({}, { __close = function() os.remove(plain) end })
    measure.run { "sh", "-c", '"$0" -dc < "$1" > "$2"', unpackers[extension], path, plain }
    compare(name:sub(1, -#extension - 2), plain, LIBSVM)
  elseif extension ~= "csv" then
    compare(name, path, LIBSVM)
  end
end

local generated = os.tmpname()
write_table(generated)
compare("generated table", generated, { format = "csv", missing = "mean" })
os.remove(generated)
