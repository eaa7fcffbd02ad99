-- Draws a GDEW0102I4FC on a desk as a PGM file, and shares nothing with the virtual camera.
-- White reflects 35% and black 3.5%. Places are in panel pixels, and each has 2 x 2 of the file's.
local WIDTH, HEIGHT, LEFT, TOP = 480, 400, 140, 36
local DOT_ROWS = { 2, 4, 1, 5, 0, 3 }

local is_black = {
  half = function(_, y) return y < 64 end,
  chart = function(x, y)
    local column, row = x // 10, math.max(0, math.min(11, (y - 4) // 10))
    local across, down = x - 10 * column, y - 4 - 10 * row
    local in_dot = DOT_ROWS[column] == row - 3 and math.min(across, down) >= 3
      and math.max(across, down) < 7
    return ((column + row) % 2 == 1) ~= in_dot
  end,
}

local function reflectance(picture, scene, x, y)
  local outside = math.max(-x, x - 79, -y, y - 127)
  if outside <= 0 then
    local glare = (scene.glare or 0) * math.exp(-((x - 30) ^ 2 + (y - (scene.at or 0)) ^ 2) / 300)
    return (is_black[picture](x, y) and 0.035 or 0.35) + glare
  elseif scene.board and x >= -130 and x < -40 and y >= 0 and y < 130 then
    return (x // 10 + y // 10) % 2 * 0.55 + 0.01
  end
  return outside <= 10 and (scene.margin or 0.4) or scene.ground or 0.2
end

return function(path, picture, scene)
  local codes = {}
  for i = 0, WIDTH * HEIGHT - 1 do
    local x, y = i % WIDTH // 2 - LEFT, i // WIDTH // 2 - TOP
    local is_shaded = scene.shadow and x > 50 and x < 92 and y > 0 and y < 128
    local light = reflectance(picture, scene, x, y) * (scene.gain or 1.6) * (is_shaded and 0.8 or 1)
    light = math.min(1, light)
    codes[i] = scene.linear and light or 1.055 * light ^ (1 / 2.4) - 0.055
  end
  local file <close> = assert(io.open(path, "wb"))
  file:write(("P5 %d %d 255\n"):format(WIDTH, HEIGHT))
  for i = 0, WIDTH * HEIGHT - 1 do
    local code = codes[i]
    for _, step in ipairs(scene.sharpened and { -4, 4, -4 * WIDTH, 4 * WIDTH } or {}) do
      code = code + 0.2 * (codes[i] - (codes[i + step] or codes[i]))
    end
    code = math.max(0, math.min(1, code))
    file:write(string.char(math.floor(0.5 + (scene.limited and 16 + 219 * code or 255 * code))))
  end
end
