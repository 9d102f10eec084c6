-- Prints how long a game waits for a box-constrained quadratic with condition number 100, beside
-- ACUESA in plain Lua. Both stop at the same certified gap.
--
-- Cold: from tables to an answer. uesa builds the loss, proves mu and allocates its solver; plain
-- Lua is handed mu and L. Warm: each entry of c has moved by up to 1%, and both sides start from
-- their last answer.
local clock = require("uesa.core").clock
local uesa = require "uesa"

local MU, L, TOL = 1, 100, 1e-8
local SOLVES = { [10] = 2000, [50] = 500, [200] = 100 }
local INSTANCES = 10

---@class bench.Game
---@field Q number[][]
---@field c number[]

---@param n integer
---@param size number
---@return number[] uniform in [-size, size]
local function random_list(n, size)
  local list = {}
  for j = 1, n do list[j] = size * (2 * math.random() - 1) end
  return list
end

---Q's eigenvalues run geometrically from MU to L, and n reflections mix its axes.
---@param n integer
---@return bench.Game
local function random_game(n)
  local Q = {}
  for i = 1, n do
    Q[i] = uesa.vector(n):totable()
    Q[i][i] = MU * (L / MU) ^ ((i - 1) / (n - 1))
  end
  for _ = 1, n do
    local u = uesa.vector(random_list(n, 1))
    u:scale(1 / u:norm())
    local w = uesa.matrix(Q):mul(u)
    w, u = w:axpy(-w:dot(u), u):totable(), u:totable()
    for i, row in ipairs(Q) do
      for j = 1, n do row[j] = row[j] - 2 * (u[i] * w[j] + w[i] * u[j]) end
    end
  end
  return { Q = Q, c = random_list(n, 20) }
end

---Returns ACUESA on the box [-1, 1]^n, with one product an iteration and no garbage. It continues
---from its last answer, and returns the value.
---@param Q number[][]
---@return fun(c: number[]): number
local function plain_solver(Q)
  local n, alpha, kappa = #Q, math.sqrt(MU / L), L / MU
  local beta = 1 / (1 + alpha)
  local x, Qx, v, Qv, y, Qy = {}, {}, {}, {}, {}, {}
  for j = 1, n do x[j], Qx[j] = 0.0, 0.0 end
  return function(c)
    local weight, phi = 1.0, 0.0 -- the first bound stands alone
    table.move(x, 1, n, 1, v)
    table.move(Qx, 1, n, 1, Qv)
    while true do
      for j = 1, n do
        local yj, Qyj = beta * x[j] + (1 - beta) * v[j], beta * Qx[j] + (1 - beta) * Qv[j]
        local z = yj - (Qyj + c[j]) / L
        x[j], y[j], Qy[j] = z > 1.0 and 1.0 or z < -1.0 and -1.0 or z, yj, Qyj
      end
      local value, step, apart = 0.0, 0.0, 0.0
      for i = 1, n do
        local row, sum = Q[i], 0.0
        for j = 1, n do sum = sum + row[j] * x[j] end
        local move = y[i] - x[i]
        local toward = y[i] - kappa * move - v[i]
        value = value + x[i] * (sum / 2 + c[i])
        step, apart = step + move * move, apart + toward * toward
        v[i], Qx[i] = v[i] + weight * toward, sum
        Qv[i] = Qv[i] + weight * (Qy[i] - kappa * (Qy[i] - sum) - Qv[i])
      end
      phi = (1 - weight) * (phi + weight * MU / 2 * apart)
        + weight * (value + L * (1 - kappa) / 2 * step)
      if value - phi <= TOL then return value end
      weight = alpha
    end
  end
end

---@param game bench.Game
---@param method string
---@return uesa.Solver
---@return uesa.Loss
local function new_solver(game, method)
  local f = uesa.loss.quadratic { Q = game.Q, c = game.c }
  return uesa.solver { f = f, h = uesa.prox.box(-1, 1), tol = TOL, method = method }, f
end

---Each contestant is a pair of functions that solve a game and return the value: cold, and warm.
---@param method string
---@return fun(game: bench.Game): number
---@return fun(game: bench.Game): number
local function contestant(method)
  local solver, f, solve
  local change = {}
  if method == "plain Lua" then
    return function(game)
      solve = plain_solver(game.Q)
      return solve(game.c)
    end, function(game) return solve(game.c) end
  end
  local function finish()
    assert(solver:run() == "certified")
    return solver.value
  end
  return function(game)
    solver, f = new_solver(game, method)
    return finish()
  end, function(game)
    change.c = game.c
    f.set(change)
    return finish()
  end
end

---@param times number[]
---@param share number
---@return number microseconds
local function percentile(times, share)
  table.sort(times)
  return 1e6 * times[math.ceil(share * #times)]
end

---Times one contestant on the games, and checks its values against `values`, or records them.
---@param games bench.Game[]
---@param method string
---@param values number[]
---@return table<"cold"|"warm", number[]> seconds
local function measure(games, method, values)
  local cold, warm = contestant(method)
  local times, count = { cold = {}, warm = {} }, 0
  local function time(solve, game, list)
    local start = clock()
    local value = solve(game)
    list[#list + 1], count = clock() - start, count + 1
    values[count] = values[count] or value
    assert(math.abs(value - values[count]) <= 2 * TOL, "the solvers disagree")
  end
  math.randomseed(2)
  collectgarbage()
  for _, game in ipairs(games) do
    local repeats, moved = SOLVES[#game.c] // #games, { c = {} }
    for _ = 1, repeats do time(cold, game, times.cold) end
    table.move(game.c, 1, #game.c, 1, moved.c)
    for _ = 1, repeats do
      for j, entry in ipairs(moved.c) do moved.c[j] = entry * (0.99 + 0.02 * math.random()) end
      time(warm, moved, times.warm)
    end
  end
  return times
end

print("| n | Start | Solver | Median, µs | 99th percentile, µs | Times as fast, by the median |")
print("| ---: | --- | --- | ---: | ---: | ---: |")
for _, n in ipairs { 10, 50, 200 } do
  math.randomseed(1)
  local games, values, times = {}, {}, {}
  for k = 1, INSTANCES do games[k] = random_game(n) end
  local methods = { "plain Lua", "acuesa", "auto" }
  for k, method in ipairs(methods) do times[k] = measure(games, method, values) end
  for _, start in ipairs { "cold", "warm" } do
    for k, method in ipairs(methods) do
      local median = percentile(times[k][start], 0.5)
      print(("| %d | %s | %s | %.1f | %.1f | %.1f |"):format(n, start, method, median,
        percentile(times[k][start], 0.99), percentile(times[1][start], 0.5) / median))
    end
  end
end
