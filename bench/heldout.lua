-- As bench/everyday.lua, on sets from mlbench and scikit-learn that uesa is not tuned on.
-- Usage: bench/heldout.lua
local compare = require "bench.fits.compare"

compare("heldout")
