-- Prints the seconds of a process's first uesa.minimize. Usage: fresh.lua FOLDER NAME
local ours = require "bench.qp.ours"
local programs = require "bench.qp.programs"

print(ours.once(assert(programs.load(arg[1], arg[2]))))
