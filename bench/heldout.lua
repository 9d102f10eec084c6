-- As bench/everyday.lua, on sets from mlbench and scikit-learn, and a generated one.
-- Usage: bench/heldout.lua
local compare = require "bench.fits.compare"

compare("heldout")
