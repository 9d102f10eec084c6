-- Writes first inputs for a fuzz target. Usage: seeds.lua TARGET FOLDER
local files = require "spec.parse.files"

local target, folder = arg[1], arg[2]
math.randomseed(1)

local function pick(list) return list[math.random(#list)] end

local function number()
  local size = math.random() * 10.0 ^ pick { 0, 0, 3, -9, 20, -320, 308 }
  return pick { "%.0f", "%.3f", "%g", "%.17g", "%+.18e", "-%.30e" }:format(size)
end

local function saved(lines)
  local text = table.concat(lines, pick { "\n", "\r\n", "\r" }) .. pick { "", "\n" }
  return pick { text, text, files.BOM .. text, files.utf16(files.BOM .. text, pick { "<", ">" }),
    (text:gsub("é", "\233")) }
end

local make = { number = number }

function make.libsvm()
  local lines, qid = { pick { "", "# é" } }, pick { "", " qid:7" }
  for i = 2, 5 do
    lines[i] = pick { "+1", "-1", "2.0" } .. qid
    for j = math.random(0, 1), math.random(0, 4) do
      lines[i] = ("%s %d:%s"):format(lines[i], j * 3 % 7, pick { "1", "0", number() })
    end
  end
  return "\0" .. saved(lines)
end

function make.csv()
  local delimiter = pick { ",", ";", "\t", " " }
  local labels = pick { { "0", "1" }, { "é", '"x ""y"""', "z" } }
  local mark = delimiter == "," and "." or pick { ".", "," }
  local lines = { pick { "", "Title" }, pick { "", table.concat({ "a", "b", '"c"' }, delimiter) } }
  for i = 3, 6 do
    lines[i] = table.concat({ number(), number(), pick(labels) }, delimiter):gsub("%.", mark)
  end
  return "\0\0" .. saved(lines)
end

for k = 1, 100 do files.write(("%s/seed-%d"):format(folder, k), make[target]()) end
