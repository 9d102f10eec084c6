-- Times the fits and paths that users make most, beside the fastest peer.
-- Usage: bench/everyday.lua DATA_FOLDER
local compare = require "bench.fits.compare"

compare("everyday", assert(arg[1], "the everyday cases need the folder of real data"))
