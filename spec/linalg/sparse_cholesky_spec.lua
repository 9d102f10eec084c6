-- Runs the C test of the sparse Cholesky factorization, at each level of the kernels.
local lu = require "luaunit"
local support = require "spec.support"

local test = {}

function test.agrees_with_the_dense_factorization()
  for _, level in ipairs { "portable", "avx2", "avx512" } do
    local program = support.built "spec/linalg/sparse_cholesky_test"
    lu.assertEquals({ support.run(("UESA_SIMD=%s %s"):format(level, program)) }, { "", true })
  end
end

return test
