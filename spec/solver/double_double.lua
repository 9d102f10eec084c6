-- Double-double arithmetic (Dekker 1971): a number is the unevaluated sum { high, low } of two
-- doubles, good to about 30 digits. The operators and functions take plain numbers too.
local dd = {}
local operators = {}

-- The local functions take and return the two parts, so that long sums make no garbage.
local function add(a, a_low, b, b_low)
  local sum = a + b
  local from_b = sum - a
  local low = (a - (sum - from_b)) + (b - from_b) + (a_low + b_low)
  local high = sum + low
  return high, low - (high - sum)
end

local SPLITTER = 2 ^ 27 + 1 -- cuts a double into halves whose products are exact

local function multiply(a, a_low, b, b_low)
  local product, a_scaled, b_scaled = a * b, SPLITTER * a, SPLITTER * b
  local a1, b1 = a_scaled - (a_scaled - a), b_scaled - (b_scaled - b)
  local a2, b2 = a - a1, b - b1
  local low = a1 * b1 - product + a1 * b2 + a2 * b1 + a2 * b2 + (a * b_low + a_low * b)
  local high = product + low
  return high, low - (high - product)
end

local function join(high, low) return setmetatable({ high, low }, operators) end

local function parts(a)
  if type(a) == "number" then return a + 0.0, 0 end
  return a[1], a[2]
end

function dd.new(a) return join(parts(a)) end

-- Returns the nearest double, which has a's sign.
function dd.round(a) return (parts(a)) end

function operators.__add(a, b)
  local high, low = parts(a)
  return join(add(high, low, parts(b)))
end

function operators.__sub(a, b)
  local high, low = parts(b)
  return join(add(-high, -low, parts(a)))
end

local TOO_LARGE_TO_SPLIT = 2 ^ 990

function operators.__mul(a, b)
  local high, low = parts(a)
  local scale = math.abs(high) < TOO_LARGE_TO_SPLIT and 1 or 2 ^ 64
  high, low = multiply(high / scale, low / scale, parts(b))
  return join(high * scale, low * scale)
end

-- Division, the root and the logarithm each take one Newton step from the answer in doubles.
function operators.__div(a, b)
  local guess = dd.new(dd.round(a) / dd.round(b))
  return guess + dd.round(a - guess * b) / dd.round(b)
end

function dd.sqrt(a)
  local guess = dd.new(math.sqrt(dd.round(a)))
  return guess + dd.round(a - guess * guess) / (2 * guess[1])
end

function dd.log(a)
  local is_tiny = dd.round(a) > 0 and dd.round(a) < 2 ^ -900 -- 1/a could overflow
  if is_tiny then return dd.log(a * 2 ^ 200) - dd.log(2 ^ 200) end
  local guess = math.log(dd.round(a))
  return dd.exp(-guess) * a - 1 + guess
end

-- Returns Σ a[k]·x[offset + places[k]] for lists of doubles; without places, Σ a[k]·x[k].
function dd.dot(a, x, places, offset)
  local high, low = 0.0, 0.0
  for k = 1, #a do
    local factor = x[places and offset + places[k] or k]
    if factor ~= 0 then high, low = add(high, low, multiply(a[k], 0, factor, 0)) end
  end
  return join(high, low)
end

local LOG_2 = join(0.6931471805599453, 2.3190468138462996e-17)
local SQUARINGS, TAYLOR_DEGREE = 5, 11 -- (log 2/2⁶)¹²/12! is below 1e-32
local TAYLOR = { [0] = dd.new(1) }
for k = 1, TAYLOR_DEGREE do TAYLOR[k] = TAYLOR[k - 1] / k end

-- eᵃ = 2ᵏ·(eʳ)³², where r = (a − k·log 2)/32 is small enough for Taylor's series.
function dd.exp(a)
  local k = math.floor(dd.round(a) / LOG_2[1] + 0.5)
  if k < -1100 then return dd.new(0) end
  local r, r_low = parts((a - LOG_2 * k) * 2 ^ -SQUARINGS)
  local high, low = 0.0, 0.0
  for degree = TAYLOR_DEGREE, 0, -1 do
    high, low = add(TAYLOR[degree][1], TAYLOR[degree][2], multiply(high, low, r, r_low))
  end
  for _ = 1, SQUARINGS do high, low = multiply(high, low, high, low) end
  return join(high * 2 ^ k, low * 2 ^ k)
end

return dd
