-- Finds the three data sets: the paper's own, else a stand-in, else generated data.
local synthetic = require "uesa.synthetic"
local uesa = require "uesa"

---@class paper.DataSet
---@field name string
---@field origin string says whether it is the paper's
---@field A uesa.Matrix
---@field y uesa.Vector

-- `files` is in order of preference; `rows` tells the paper's own set from a part of it.
local WANTED = {
  a1a = {
    files = { "a1a" },
    rows = 1605,
    generate = function() return synthetic.covtype { rows = 1605, seed = 2 } end,
  },
  rcv1 = {
    files = { "rcv1_train.binary", "rcv1", "reuters" },
    rows = 20242,
    generate = function() return synthetic.text { rows = 2000, cols = 10000 } end,
  },
  covtype = {
    files = { "covtype.libsvm.binary.scale", "covtype.libsvm.binary", "covtype" },
    rows = 581012,
    generate = function() return synthetic.covtype { rows = 15000 } end,
  },
}

---@param path string
---@return boolean
local function exists(path)
  local file <close> = io.open(path)
  return file ~= nil
end

---@param folder string
---@param files string[]
---@return string? name, string? path
local function find(folder, files)
  for _, name in ipairs(files) do
    for _, extension in ipairs { "", ".bz2", ".gz", ".xz" } do
      local path = folder .. "/" .. name .. extension
      if exists(path) then return name, path end
    end
  end
end

---Least squares needs labels of ±1, and LIBSVM's covtype has 1 and 2.
---@param y uesa.Vector
---@return uesa.Vector
local function signs(y)
  local greatest = -math.huge
  for _, label in ipairs(y) do greatest = math.max(greatest, label) end
  for i, label in ipairs(y) do y[i] = label == greatest and 1 or -1 end
  return y
end

---@param role string
---@param folder? string
---@return paper.DataSet
local function load_set(role, folder)
  local wanted, file, path = WANTED[role], nil, nil
  if folder then file, path = find(folder, wanted.files) end
  local A, y, name, origin
  if path then
    A, y = assert(uesa.read(path))
    local is_own = A.rows == wanted.rows
    name = is_own and role or file
    origin = is_own and "the paper's own data" or "a stand-in for the paper's " .. role
  else
    A, y = wanted.generate()
    name, origin = "generated for " .. role, "generated data"
  end
  return { name = name, origin = ("%s, %d × %d"):format(origin, A.rows, A.cols), A = A,
    y = signs(y) }
end

---@param folder? string
---@return table<string, paper.DataSet> sets by the name of the paper's
return function(folder)
  if folder and not exists(folder .. "/.") then error("there is no folder " .. folder, 0) end
  local sets = {}
  for role in pairs(WANTED) do sets[role] = load_set(role, folder) end
  return sets
end
