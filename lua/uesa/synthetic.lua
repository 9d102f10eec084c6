-- Seeded data sets in the shapes of well-known ones, labelled by a planted model with noise.
local argument = require "uesa.argument"
local core = require "uesa.core"
local new_random = require "uesa.random"

local exp, floor, log, sqrt = math.exp, math.floor, math.log, math.sqrt

---@class uesa.synthetic.Options
---@field rows? integer
---@field cols? integer not for `covtype`, which has 54
---@field entries? integer only for `text`: the mean number of entries in a row
---@field seed? integer

---@class uesa.synthetic.Model
---@field weights number[] the planted coefficients, one for each column
---@field noise number the noise's standard deviation, as a multiple of the signal's
---@field row fun(): integer[], number[] draws ascending columns and their values

---@generic T
---@param n integer
---@param make fun(i: integer): T
---@return T[]
local function list(n, make)
  local items = {}
  for i = 1, n do items[i] = make(i) end
  return items
end

---Documents that mix common words with those of one topic, both by Zipf's law, as unit tf-idf rows.
---@param random uesa.Random
---@param options uesa.synthetic.Options
---@return uesa.synthetic.Model
local function text(random, options)
  local TOPICS, TOPICAL, STOP_WORDS, LENGTH_SPREAD = 20, 0.3, 10, 0.7
  local cols, uniform = options.cols, random.uniform
  local span = log(1 + cols / STOP_WORDS)
  -- A topic is the same ranking, started at another word. Ranks count from 0.
  local starts = list(TOPICS, function() return floor(uniform() * cols) end)
  local chance = list(cols, function(r) return log(1 + 1 / (r - 1 + STOP_WORDS)) / span end)
  local column = random.permutation(cols)
  -- Labels follow the topics: a word leans towards the class of those that use it most.
  local idf, weights = {}, {}
  for word, j in ipairs(column) do
    local share, leaning = (1 - TOPICAL) * chance[word], 0
    for topic, start in ipairs(starts) do
      local part = TOPICAL / TOPICS * chance[1 + (word - 1 - start) % cols]
      share, leaning = share + part, leaning + part * (-1) ^ topic
    end
    idf[j], weights[j] = log(1 + 1 / (options.entries * share)), leaning / share
  end

  local function row()
    local topic = starts[1 + floor(uniform() * TOPICS)]
    local length = options.entries * exp(LENGTH_SPREAD * random.gaussian() - LENGTH_SPREAD ^ 2 / 2)
    local columns, counts, squares = {}, {}, 0
    repeat
      local rank = floor(STOP_WORDS * (exp(uniform() * span) - 1))
      local j = column[1 + (rank + (uniform() < TOPICAL and topic or 0)) % cols]
      if not counts[j] then columns[#columns + 1] = j end
      counts[j] = (counts[j] or 0) + 1
    until #columns + 0.5 >= math.min(length, cols / 2)
    table.sort(columns)
    local values = list(#columns, function(k)
      return (1 + log(counts[columns[k]])) * idf[columns[k]]
    end)
    for _, value in ipairs(values) do squares = squares + value * value end
    return columns, list(#values, function(k) return values[k] / sqrt(squares) end)
  end
  return { weights = weights, noise = 0.2, row = row }
end

---Ten measurements in [0, 1] and one-hot groups of 4 and 40, all tied to three hidden factors.
---@param random uesa.Random
---@return uesa.synthetic.Model
local function covtype(random)
  local MEASURED, AREAS, SOILS = 10, 4, 40
  local gaussian = random.gaussian
  local centers = list(MEASURED, gaussian)
  local loadings = list(MEASURED, function() return list(3, gaussian) end)

  -- Each category is `decay` times as frequent as the one before.
  local function category(count, decay, factor)
    local z = 0.6 * factor + 0.8 * gaussian()
    local quantile = 1 / (1 + exp(-1.5976 * z - 0.070566 * z ^ 3)) -- close to the normal one
    return math.min(count, 1 + floor(log(1 - quantile * (1 - decay ^ count)) / log(decay)))
  end

  local function row()
    local a, b, c = gaussian(), gaussian(), gaussian()
    local columns, values = {}, {}
    for j, loading in ipairs(loadings) do
      local level = centers[j] + 0.4 * (loading[1] * a + loading[2] * b + loading[3] * c)
      columns[j], values[j] = j, 1 / (1 + exp(-level - 0.5 * gaussian()))
    end
    columns[MEASURED + 1], values[MEASURED + 1] = MEASURED + category(AREAS, 0.45, a), 1
    columns[MEASURED + 2], values[MEASURED + 2] = MEASURED + AREAS + category(SOILS, 0.8, b), 1
    return columns, values
  end
  local weights = list(MEASURED + AREAS + SOILS, function(j)
    return gaussian() * (j <= MEASURED and 3 or 1)
  end)
  return { weights = weights, noise = 1, row = row }
end

---Gaussian columns, with correlation 0.9^|j - k| between j and k; every tenth one matters.
---@param random uesa.Random
---@param options uesa.synthetic.Options
---@return uesa.synthetic.Model
local function correlated(random, options)
  local KEPT, gaussian = 0.9, random.gaussian
  local columns, fresh = list(options.cols, floor), sqrt(1 - KEPT ^ 2)
  local function row()
    local values = { gaussian() }
    for j = 2, #columns do values[j] = KEPT * values[j - 1] + fresh * gaussian() end
    return columns, values
  end
  local weights = list(#columns, function(j) return j % 10 == 1 and gaussian() or 0 end)
  return { weights = weights, noise = 0.5, row = row }
end

---Mildly correlated columns, neither centred nor scaled: their units run from 0.01 to 1,000.
---@param random uesa.Random
---@param options uesa.synthetic.Options
---@return uesa.synthetic.Model
local function unscaled(random, options)
  local columns, gaussian = list(options.cols, floor), random.gaussian
  local units = list(#columns, function() return 10 ^ (5 * random.uniform() - 2) end)
  local centers = list(#columns, gaussian)
  local function row()
    local common = 0.5 * gaussian()
    return columns, list(#columns, function(j)
      return units[j] * (centers[j] + common + gaussian())
    end)
  end
  local weights = list(#columns, function(j) return gaussian() / units[j] end)
  return { weights = weights, noise = 0.5, row = row }
end

local KINDS = {
  text = { model = text, sizes = { rows = 20242, cols = 47236, entries = 74 } },
  covtype = { model = covtype, sizes = { rows = 581012 } },
  correlated = { model = correlated, sizes = { rows = 10000, cols = 1000 }, real_labels = true },
  unscaled = { model = unscaled, sizes = { rows = 50000, cols = 100 } },
}

---Returns the options with their defaults, or raises at the line that called this module.
---@param kind string
---@param given? uesa.synthetic.Options
---@return uesa.synthetic.Options
local function check_options(kind, given)
  if not KINDS[kind] then
    argument.refuse("the kind", "text, covtype, correlated or unscaled", kind)
  end
  local options, names = { seed = 1 }, { "seed" }
  for _, name in ipairs { "rows", "cols", "entries" } do
    options[name] = KINDS[kind].sizes[name]
    names[#names + 1] = options[name] and name
  end
  given = given == nil and {} or given
  argument.fields(given, "synthetic." .. kind, names)
  for name, default in pairs(options) do
    local least = name == "seed" and 0 or 1
    options[name] = argument.count(given[name], name, least, 0x7fffffff, default)
  end
  return options
end

---Draws the data set a row at a time, and returns its number of columns.
---@param kind string
---@param options uesa.synthetic.Options
---@param emit fun(i: integer, columns: integer[], values: number[], label: number)
---@return integer
local function generate(kind, options, emit)
  local PILOT_ROWS = 200
  local random = new_random(options.seed)
  local model = KINDS[kind].model(random, options)
  local function signal(columns, values)
    local sum = 0
    for k, j in ipairs(columns) do sum = sum + model.weights[j] * values[k] end
    return sum
  end

  -- Standardizing the signal balances the classes, whatever the seed.
  local mean, mean_square = 0, 0
  for _ = 1, PILOT_ROWS do
    local sample = signal(model.row())
    mean, mean_square = mean + sample / PILOT_ROWS, mean_square + sample * sample / PILOT_ROWS
  end
  local deviation = sqrt(math.max(mean_square - mean * mean, 1e-12))

  for i = 1, options.rows do
    local columns, values = model.row()
    local score = (signal(columns, values) - mean) / deviation + model.noise * random.gaussian()
    emit(i, columns, values, KINDS[kind].real_labels and score or score > 0 and 1 or -1)
  end
  return #model.weights
end

---@param kind string
---@return fun(options?: uesa.synthetic.Options): uesa.Matrix, uesa.Vector
local function sparse_generator(kind)
  return function(options)
    local is, js, vs, y = {}, {}, {}, {}
    local cols = generate(kind, check_options(kind, options), function(i, columns, values, label)
      local filled = #vs
      for k, j in ipairs(columns) do
        is[filled + k], js[filled + k], vs[filled + k] = i, j, values[k]
      end
      y[i] = label
    end)
    return core.sparse { rows = #y, cols = cols, i = is, j = js, v = vs }, core.vector(y)
  end
end

---@param kind string
---@return fun(options?: uesa.synthetic.Options): uesa.Matrix, uesa.Vector
local function dense_generator(kind)
  return function(options)
    local rows, y = {}, {}
    generate(kind, check_options(kind, options), function(i, _, values, label)
      rows[i], y[i] = values, label
    end)
    return core.matrix(rows), core.vector(y)
  end
end

---Calls emit(i, columns, values, label) for each row in turn, without holding the matrix.
---@param kind "text"|"covtype"|"correlated"|"unscaled"
---@param options? uesa.synthetic.Options
---@param emit fun(i: integer, columns: integer[], values: number[], label: number)
local function each_row(kind, options, emit)
  options = check_options(kind, options)
  if type(emit) ~= "function" then core.fail("emit must be a function") end
  generate(kind, options, emit)
end

return {
  text = sparse_generator("text"),
  covtype = sparse_generator("covtype"),
  correlated = dense_generator("correlated"),
  unscaled = dense_generator("unscaled"),
  each_row = each_row,
}
