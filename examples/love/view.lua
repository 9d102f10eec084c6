-- Draws the game.
local ship = require "ship"

local graphics, view = love.graphics, {}

local SCALE = 100 -- pixels in a unit of the world, whose origin is the window's center
local CHART = { left = 66, top = 84, width = 240, height = 90, least = -7, most = 2 } -- exponents
local WHITE, GREY = { 0.93, 0.95, 1 }, { 0.55, 0.61, 0.74 }
local BLUE, AMBER, GREEN = { 0.35, 0.72, 1 }, { 1, 0.68, 0.26 }, { 0.36, 0.88, 0.62 }

local stars, large, small = {}, nil, nil

---@param color number[]
---@param opacity? number
local function paint(color, opacity) graphics.setColor(color[1], color[2], color[3], opacity) end

---@param x number
---@param y number
---@return number, number
local function to_screen(x, y)
  return graphics.getWidth() / 2 + SCALE * x, graphics.getHeight() / 2 + SCALE * y
end

---@param x number
---@param y number
---@return number, number
function view.to_world(x, y)
  return (x - graphics.getWidth() / 2) / SCALE, (y - graphics.getHeight() / 2) / SCALE
end

function view.load()
  graphics.setBackgroundColor(0.05, 0.07, 0.13)
  large, small = graphics.newFont(20), graphics.newFont(13)
  local random = love.math.random
  for k = 1, 120 do
    stars[k] = { random(graphics.getWidth()), random(graphics.getHeight()), size = random() }
  end
end

---Returns the index in the game's rings of the frame that is `age` frames old.
---@param game Game
---@param age integer
---@return integer
local function frame(game, age) return (game.newest - 1 - age) % #game.gaps + 1 end

---@param game Game
local function draw_trail(game)
  graphics.setLineWidth(2)
  for age = 1, #game.xs - 1 do
    local from, to = frame(game, age), frame(game, age - 1)
    local x, y = to_screen(game.xs[from], game.ys[from])
    paint(GREY, 0.6 * (1 - age / #game.xs) ^ 2)
    graphics.line(x, y, to_screen(game.xs[to], game.ys[to]))
  end
end

---@type fun(step: integer, x: number, y: number, thrust_x: number, thrust_y: number)
local function draw_step(step, x, y, thrust_x, thrust_y)
  local opacity, length = 1 - 0.6 * step / ship.STEPS, 22 / ship.MOST_THRUST
  x, y = to_screen(x, y)
  graphics.setLineWidth(1)
  paint(AMBER, 0.7 * opacity)
  graphics.line(x, y, x + length * thrust_x, y + length * thrust_y)
  paint(BLUE, opacity)
  graphics.circle("fill", x, y, 3, 12)
end

local heading = 0

local function draw_ship()
  local plan = ship.planner.x
  local power = math.sqrt(plan[1] ^ 2 + plan[2] ^ 2) / ship.MOST_THRUST
  local turn = (math.atan2(plan[2], plan[1]) - heading + math.pi) % (2 * math.pi) - math.pi
  heading = heading + turn * math.min(1, 25 * power * love.timer.getDelta())
  graphics.push()
  graphics.translate(to_screen(ship.position[1], ship.position[2]))
  graphics.rotate(heading)
  paint(AMBER)
  graphics.polygon("fill", -7, -6, -7, 6, -8 - power * love.math.random(24, 32), 0)
  paint(WHITE)
  graphics.polygon("fill", 18, 0, -12, 11, -6, 0)
  graphics.polygon("fill", 18, 0, -12, -11, -6, 0)
  graphics.pop()
end

---@param gap number
---@return number
local function bar_height(gap)
  local share = (math.log(gap) / math.log(10) - CHART.least) / (CHART.most - CHART.least)
  return CHART.height * math.max(0.02, math.min(1, share))
end

---@param game Game
local function draw_chart(game)
  local bottom, width = CHART.top + CHART.height, CHART.width / #game.gaps
  for power = CHART.least + 1, CHART.most, 3 do
    local y = bottom - bar_height(10 ^ power)
    paint(GREY)
    graphics.printf("1e" .. power, 0, y - 8, CHART.left - 8, "right")
    paint(GREY, 0.25)
    graphics.rectangle("fill", CHART.left, y, CHART.width, 1)
  end
  for age = 0, #game.gaps - 1 do
    local gap = game.gaps[frame(game, age)]
    local left, height = CHART.left + CHART.width - (age + 1) * width, bar_height(gap)
    paint(gap <= ship.TOLERANCE and GREEN or AMBER, 0.85)
    graphics.rectangle("fill", left, bottom - height, width, height)
  end
end

---@param game Game
local function draw_readings(game)
  local planner = ship.planner
  graphics.setFont(large)
  paint(planner.status == "certified" and GREEN or AMBER)
  graphics.print(("Within %.1e of the best plan"):format(1.05 * planner.gap), 24, 20) -- rounded up
  graphics.setFont(small)
  paint(GREY)
  graphics.print(("%d of at most %d iterations, %.2f ms a frame"):format(planner.iterations,
    game.budget.max_iterations, 1000 * game.seconds), 24, 50)
  graphics.printf("Mouse: the target      Up and down: the budget      Space: wander", 0,
    graphics.getHeight() - 30, graphics.getWidth(), "center")
end

---@param game Game
function view.draw(game)
  for _, star in ipairs(stars) do
    paint(WHITE, 0.1 + 0.35 * star.size)
    graphics.circle("fill", star[1], star[2], 0.6 + star.size, 8)
  end
  draw_trail(game)
  local x, y = to_screen(game.target[1], game.target[2])
  paint(GREEN, 0.12)
  graphics.circle("fill", x, y, 24 + 3 * math.sin(4 * love.timer.getTime()), 48)
  paint(GREEN)
  graphics.circle("line", x, y, 15, 48)
  ship.foresee(draw_step)
  draw_ship()
  draw_readings(game)
  draw_chart(game)
end

return view
