-- Prints how long uesa.read and scikit-learn's load_svmlight_file take on the same plain files.
-- Usage: bench/read.lua DATA_FOLDER, with PYTHON naming an interpreter that has scikit-learn.
local clock = require("uesa.core").clock
local uesa = require "uesa"

local RUNS = 7
local folder = assert(arg[1], "usage: bench/read.lua DATA_FOLDER")
local python = os.getenv("PYTHON") or "/usr/bin/python3"
local peer = arg[0]:gsub("%.lua$", ".py")
local unpackers = { bz2 = "bzip2", gz = "gzip", xz = "xz" }

---@param word string
---@return string quoted for the shell
local function quote(word)
  return "'" .. word:gsub("'", [['\'']]) .. "'"
end

---Runs a command, with each word quoted into a `%s`.
---@param command string
---@param ... string
---@return string output
local function run(command, ...)
  local words = { ... }
  for k, word in ipairs(words) do words[k] = quote(word) end
  command = command:format(table.unpack(words))
  local pipe = assert(io.popen(command))
  local output = pipe:read("a")
  assert(pipe:close(), "failed: " .. command)
  return output
end

---Prints the row for a plain file, or tells why it has none.
---@param name string
---@param path string
local function compare(name, path)
  local A, message = uesa.read(path, { format = "libsvm" })
  if not A then
    io.stderr:write("left out: ", message, "\n")
    return
  end
  local ours = math.huge
  for _ = 1, RUNS do
    collectgarbage()
    local start = clock()
    assert(uesa.read(path))
    ours = math.min(ours, clock() - start)
  end
  local theirs, shape = run("%s %s %s %s", python, peer, path, tostring(RUNS)):match("(%S+) (.*)\n")
  assert(shape == ("%d %d %d"):format(A.rows, A.cols, A.nnz), "the readers disagree on " .. name)
  print(("| %s | %d | %d | %.1f | %.1f | %.1f |"):format(name, A.rows, A.nnz, 1e3 * ours,
    1e3 * theirs, theirs / ours))
end

print("| File | Rows | Entries | uesa, ms | scikit-learn, ms | Times as fast |")
print("| --- | ---: | ---: | ---: | ---: | ---: |")
for name in run("ls -- %s", folder):gmatch("[^\n]+") do
  local path, extension = folder .. "/" .. name, name:match("%.(%w+)$")
  if unpackers[extension] then
    local plain = os.tmpname()
    local _ <close> = setmetatable({}, { __close = function() os.remove(plain) end })
    run("%s -dc < %s > %s", unpackers[extension], path, plain)
    compare(name:sub(1, -#extension - 2), plain)
  elseif extension ~= "csv" then
    compare(name, path)
  end
end
