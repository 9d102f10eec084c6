-- Models that are fitted with a file's info, and how they print.
local lu = require "luaunit"
local reading = require "spec.parse.reading"
local samples = require "spec.parse.samples"
local support = require "spec.support"
local uesa = require "uesa"

local T = {}

local TRAIN = "a,b,y\n1,0,p\n2,0,p\n0,1,q\n0,2,q\n"

local function problem(text, options)
  local A, y, info = assert(reading.read(text, options))
  return { A = A, y = y, info = info, loss = "logistic", l2 = 0.01 }
end

local function score(model, text, options)
  local A, y = assert(reading.read(text, options))
  return (model:score { A = A, y = y })
end

function T.every_function_takes_its_classes_and_keeps_it()
  local given = problem(TRAIN)
  local train, test = uesa.split { A = given.A, y = given.y, info = given.info }
  train.loss, train.l2 = "logistic", 0.01
  for _, model in ipairs { uesa.fit(given), uesa.path(given)[9], uesa.cross_validate(given).model,
    uesa.fit(train) } do
    lu.assertIs(model.info, given.info)
    lu.assertEquals(model.classes, { "p", "q" })
    lu.assertEquals(model:score(test), 1)
  end
  given.classes = { "pear", "quince" }
  lu.assertEquals(uesa.fit(given):predict { { 0, 3 } }, { "quince" })
end

function T.a_row_of_cells_is_sent_to_read()
  local model = uesa.fit(problem("soil,y\nclay,p\nclay,p\nsand,q\nsand,q\n"))
  for _, row in ipairs { { "clay" }, { soil = "clay" } } do
    support.assert_misuse("like = model", function() model:predict { row } end)
  end
end

function T.a_file_read_like_the_model_is_predicted()
  local stalls = uesa.fit(problem(samples.STALLS, samples.STALLS_OPTIONS))
  local A, y, info = reading.read(samples.STALLS_NEXT, { like = stalls })
  lu.assertEquals({ stalls:predict(A)[1], y, info.unseen }, { "yes", nil, 1 })
  local sparse = uesa.fit(problem("1 1:1\n-1 2:1\n"))
  local wider = reading.read("1 1:1 3:1\n-1 2:1\n", { like = sparse })
  lu.assertEquals(sparse:predict(wider), { 1, -1 })
end

function T.a_file_that_differs_scores_right_or_gets_a_message()
  local model, swapped = uesa.fit(problem(TRAIN)), "b,a,y\n0,1,p\n1,0,q\n"
  lu.assertEquals(score(model, swapped, { like = model }), 1)
  lu.assertEquals(score(model, TRAIN), 1)
  local A, y, info = reading.read("a,b,y\n0,1,q\n0,2,q\n")
  lu.assertEquals(model:score { A = A, y = y, classes = info.classes }, 1)
  support.assert_misuse("label 1 of the file is 'q'", function() model:score { A = A, y = y } end)
  support.assert_misuse("use model:predict", function() model:score { A = A } end)
  support.assert_misuse("like = model", function() model:predict((reading.read(swapped))) end)
  support.assert_misuse("column 1 of A is 'b', but the model's is 'a'; read the file with like",
    function() score(model, swapped) end)
  support.assert_misuse("label 1 of the file is 'p.', but the model's is 'p'",
    function() score(model, (TRAIN:gsub("[pq]", "%0."))) end)
  support.assert_misuse("indices count from 0",
    function() score(uesa.fit(problem("1 1:1\n-1 2:1\n")), "1 0:1\n-1 1:1\n") end)
end

function T.text_labels_are_numbered_as_in_the_info()
  local given = problem("a,y\n1,p\n2,q\n3,r\n")
  given.A, given.y = { { 2 }, { 3 } }, { "q", "r" }
  local model = uesa.fit(given)
  local A, y = reading.read("a,y\n2,q\n3,r\n", { like = model })
  lu.assertEquals(model:score { A = A, y = y }, 1)
  given.y[2] = "s"
  support.assert_misuse("y[2] is 's', which is not in info.classes", function() uesa.fit(given) end)
end

function T.a_wrong_info_is_refused()
  local given = problem(TRAIN)
  given.A = { { 1 }, { 2 }, { 3 }, { 4 } }
  support.assert_misuse("info describes 2 columns but A has 1", function() uesa.fit(given) end)
  given.info = given.info.classes
  support.assert_misuse("the third value of uesa.read", function() uesa.fit(given) end)
  given.info = nil
  support.assert_misuse("a model fitted with info",
    function() uesa.read("any", { like = uesa.fit(given) }) end)
  support.assert_misuse("{ like = ... }", function() uesa.read("any", uesa.fit(given)) end)
  support.assert_misuse("the field model",
    function() uesa.read("any", { like = uesa.cross_validate(given) }) end)
end

function T.an_info_goes_with_its_matrix()
  local held = setmetatable({ select(3, reading.read(TRAIN)) }, { __mode = "v" })
  for _ = 1, 3 do collectgarbage() end
  lu.assertNil(held[1])
end

function T.printing_shows_the_largest_coefficients_by_name()
  local model = uesa.fit(problem(TRAIN))
  model.coefficients, model.info.columns[1] = uesa.vector { 0.5, -2 }, "a\27[2J\nb"
  lu.assertEquals(tostring(model):match("\n(.*)"), "nonzero coefficients: 2 of 2; " ..
    "above 0 speaks for q\n          -2  b\n         0.5  a\239\191\189[2J b")

  model.coefficients = uesa.vector(support.list(30, function(j) return j % 15 * (-1) ^ j end))
  model.info = nil
  local printed = tostring(model)
  lu.assertStrContains(printed, "28 of 30")
  lu.assertEquals(printed:match("largest are(.*)"):gsub("%s+(%S+)  column ", " %1@"),
    " 14@14 -14@29 -13@13 13@28 12@12 -12@27 -11@11 11@26 10@10 -10@25")

  local trees = assert(uesa.load("spec/models/version-1/trees.model"))
  lu.assertStrContains(tostring(trees), "largest are\n       1.346  soil=sand, for fir\n")
end

return T
