function love.conf(game)
  game.window.title, game.window.width, game.window.height = "uesa: steering", 880, 550
  game.window.msaa = 4
  game.modules.audio, game.modules.sound = false, false
end
