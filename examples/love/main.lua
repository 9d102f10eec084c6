-- Steer a ship with the mouse. It solves for its thrust in every frame, and the chart shows how far
-- from the best each plan can be. `make love` runs this; docs/embedding.md has other ways.
local ship = require "ship"
local uesa = require "uesa"
local view = require "view"

local BUDGETS = { 1, 2, 5, 10, 20, 50, 100, 200 } -- iterations in a frame
local LONGEST_FRAME, WANDER_SECONDS, FRAMES_KEPT = 1 / 20, 2.2, 240

local budget, chosen = { max_time = 0.004 }, 6
local until_wandering = 0 -- the target moves by itself until the player moves it

---@class Game
local game = {
  target = { 0, 0 }, budget = budget, seconds = 0,
  -- The last frames, in rings whose latest entry is `newest`.
  gaps = uesa.vector(FRAMES_KEPT), xs = uesa.vector(FRAMES_KEPT), ys = uesa.vector(FRAMES_KEPT),
  newest = 1,
}

---@param by integer
local function change_budget(by)
  chosen = math.max(1, math.min(#BUDGETS, chosen + by))
  budget.max_iterations = BUDGETS[chosen]
end

local function wander()
  local random = love.math.random
  game.target[1] = (game.target[1] > 0 and -1 or 1) * (1.5 + 2 * random())
  game.target[2], until_wandering = 3 * random() - 1.2, WANDER_SECONDS
end

function love.load()
  view.load()
  change_budget(0)
end

function love.update(seconds)
  seconds = math.min(seconds, LONGEST_FRAME)
  until_wandering = until_wandering - seconds
  if until_wandering < 0 then wander() end

  local started = love.timer.getTime()
  ship.plan(game.target, budget)
  game.seconds = game.seconds + 0.05 * (love.timer.getTime() - started - game.seconds)
  ship.fly(seconds)

  local k = game.newest % FRAMES_KEPT + 1
  game.newest, game.gaps[k] = k, ship.planner.gap
  game.xs[k], game.ys[k] = ship.position[1], ship.position[2]
end

function love.draw() view.draw(game) end

function love.mousemoved(x, y, dx, dy)
  if dx == 0 and dy == 0 then return end -- the window has opened under the pointer
  game.target[1], game.target[2] = view.to_world(x, y)
  until_wandering = math.huge
end

function love.wheelmoved(_, up) change_budget(up > 0 and 1 or up < 0 and -1 or 0) end

function love.keypressed(key)
  if key == "up" or key == "down" then change_budget(key == "up" and 1 or -1) end
  if key == "space" then wander() end
  if key == "escape" then love.event.quit() end
end
