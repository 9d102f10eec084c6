-- Prints how long uesa.read and scikit-learn's load_svmlight_file take on the same plain files.
-- Usage: bench/read.lua DATA_FOLDER, with PYTHON naming an interpreter that has scikit-learn.
local measure = require "bench.measure"
local uesa = require "uesa"

local RUNS = 7
local folder = assert(arg[1], "usage: bench/read.lua DATA_FOLDER")
local unpackers = { bz2 = "bzip2", gz = "gzip", xz = "xz" }

---Prints the row for a plain file, or tells why it has none.
---@param name string
---@param path string
local function compare(name, path)
  local A, message = uesa.read(path, { format = "libsvm" })
  if not A then
    io.stderr:write("left out: ", message, "\n")
    return
  end
  local ours = measure.time(function() assert(uesa.read(path)) end)
  local output = measure.run { measure.PYTHON, "bench/read.py", path, RUNS }
  local theirs, shape = output:match("(%S+) (.*)\n")
  assert(shape == ("%d %d %d"):format(A.rows, A.cols, A.nnz), "the readers disagree on " .. name)
  measure.row(name, A.nnz, 1e3 * theirs, 1e3 * ours, theirs / ours)
end

measure.header("File", "Entries", "scikit-learn, ms", "uesa, ms", "Ratio")
for name in measure.run { "ls", "--", folder }:gmatch("[^\n]+") do
  local path, extension = folder .. "/" .. name, name:match("%.(%w+)$")
  if unpackers[extension] then
    local plain = os.tmpname()
    local _ <close> = setmetatable({}, { __close = function() os.remove(plain) end })
    measure.run { "sh", "-c", '"$0" -dc < "$1" > "$2"', unpackers[extension], path, plain }
    compare(name:sub(1, -#extension - 2), plain)
  elseif extension ~= "csv" then
    compare(name, path)
  end
end
