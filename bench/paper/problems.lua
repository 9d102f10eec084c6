-- The paper's problems, with its values of λ.
local uesa = require "uesa"

---@class paper.Problem
---@field name string
---@field title string
---@field origin string
---@field f uesa.Loss
---@field h? uesa.Prox

local problems = { TOLERANCE = 1e-8 }

-- The count ends a method that is too slow to finish, the same way on any machine. The time is
-- for large data.
local MOST_ITERATIONS, MOST_SECONDS = 30000, 60

local SMOOTH = {
  { role = "a1a", loss = "squared_hinge", lambda = 1e-4 },
  { role = "rcv1", loss = "logistic", lambda = 1e-4 },
  { role = "covtype", loss = "squared_hinge", lambda = 1e-5 },
}
local ELASTIC_NET = {
  { role = "a1a", lambda1 = 1e-4, lambda2 = 1e-4 },
  { role = "rcv1", lambda1 = 1e-4, lambda2 = 1e-5 },
  { role = "covtype", lambda1 = 1e-4, lambda2 = 1e-6 },
}

---@param set paper.DataSet
---@param loss string
---@param lambda number
---@return paper.Problem
local function smooth(set, loss, lambda)
  local name = set.name .. ", " .. loss:gsub("_", " ")
  return { name = name, title = ("%s, λ = %.0e"):format(name, lambda), origin = set.origin,
    f = uesa.loss[loss] { A = set.A, y = set.y, l2 = lambda } }
end

---@param sets table<string, paper.DataSet>
---@return paper.Problem[]
function problems.smooth(sets)
  local list = {}
  for k, case in ipairs(SMOOTH) do list[k] = smooth(sets[case.role], case.loss, case.lambda) end
  return list
end

---@param sets table<string, paper.DataSet>
---@return paper.Problem[]
function problems.both_losses(sets)
  local list = {}
  for _, loss in ipairs { "logistic", "squared_hinge" } do
    for _, case in ipairs(SMOOTH) do
      list[#list + 1] = smooth(sets[case.role], loss, case.lambda)
    end
  end
  return list
end

---The paper's penalty is (λ₁/2)‖x‖² + (λ₂/2)‖x‖₁.
---@param sets table<string, paper.DataSet>
---@return paper.Problem[]
function problems.elastic_net(sets)
  local list = {}
  for k, case in ipairs(ELASTIC_NET) do
    local set = sets[case.role]
    local name = set.name .. ", elastic net"
    list[k] = {
      name = name,
      title = ("%s, λ₁ = %.0e, λ₂ = %.0e"):format(name, case.lambda1, case.lambda2),
      origin = set.origin,
      f = uesa.loss.least_squares { A = set.A, y = set.y, l2 = case.lambda1 },
      h = uesa.prox.l1(case.lambda2 / 2),
    }
  end
  return list
end

---Returns a solver's fields. μ is λ, as in the paper, and no run pays for finding L.
---@param problem paper.Problem
---@param method string
---@return uesa.Problem
function problems.fields(problem, method)
  return { f = problem.f, h = problem.h, method = method, tol = problems.TOLERANCE, threads = 1,
    L = not method:find("+", 1, true) and problem.f.L or nil,
    max_iterations = MOST_ITERATIONS, max_time = MOST_SECONDS }
end

---Returns F(x_k) − φ_k* from k = 0, by the method's own φ_k*: `lower` is the best one so far.
---@param fields uesa.Problem
---@return number[] gaps, uesa.Result result
function problems.solve(fields)
  local s = uesa.solver(fields)
  s:run { max_iterations = 0 }
  local gaps = { s.value - s.phi }
  repeat
    local has_more = s:step()
    gaps[s.iterations + 1] = s.value - s.phi
  until not has_more
  return gaps, s:result()
end

---Returns F*, certified far more closely than any error that is measured against it.
---@param problem paper.Problem
---@return number
function problems.optimum(problem)
  local result = uesa.minimize { f = problem.f, h = problem.h, tol = 1e-13, threads = 1 }
  assert(result.gap <= problems.TOLERANCE / 100, result.message)
  return result.value
end

return problems
