-- A real photograph of a UC8151 gives the ladder of the reference material.
-- EPDLAB_UC8151_PHOTO names a checkout of github.com/antirez/uc8151_micropython at cc2a0de.
-- needs: shared
local check = require "check"
local epd = require "epdlab"
local stats = require "epdlab.stats"

local WIDTH, HEIGHT = 128, 296
-- The top corners, and where the shoulders leave the picture; model-labelled.
local POINTS = { { 0, 0, 456, 198 }, { 128, 0, 848, 211 }, { 128, 200.5, 831, 823 },
  { 0, 194, 436, 793 } }

local folder = os.getenv("EPDLAB_UC8151_PHOTO")
if not folder then
  print("skipped: EPDLAB_UC8151_PHOTO is not set")
  return
end
local photo = epd.load_photo(folder .. "/images/badger2040_dama_greyscale.jpg",
  { points = POINTS, width = WIDTH, height = HEIGHT })
local bitmap = check.read(folder .. "/png2gs8/dama.gs8"):sub(5)
local light = photo:pixels { axis = "reflectance_pct" }

local function level_at(x, y)
  return (255 - bitmap:byte(y * WIDTH + x + 1)) >> 4
end

-- The pixels that are in view and like their eight neighbours, by level.
local levels = {}
for y = 1, HEIGHT - 2 do
  for x = 1, WIDTH - 2 do
    local level, pct = level_at(x, y), light[y * WIDTH + x + 1]
    local is_flat = pct > 0
    for i = 0, 8 do
      is_flat = is_flat and level_at(x + i % 3 - 1, y + i // 3 - 1) == level
    end
    if is_flat then
      levels[level] = levels[level] or {}
      table.insert(levels[level], { x = x, y = y, log = math.log(pct) })
    end
  end
end

-- The plane in the light's logarithm that best explains the scatter within the levels.
local xx, xy, yy, xl, yl, all = 0, 0, 0, 0, 0, {}
for _, pixels in pairs(levels) do
  local x0, y0 = stats.mean(stats.column(pixels, "x")), stats.mean(stats.column(pixels, "y"))
  for _, pixel in ipairs(pixels) do
    local x, y = pixel.x - x0, pixel.y - y0
    xx, xy, yy = xx + x * x, xy + x * y, yy + y * y
    xl, yl = xl + x * pixel.log, yl + y * pixel.log
    table.insert(all, pixel)
  end
end
local determinant = xx * yy - xy * xy
local across, down = (xl * yy - yl * xy) / determinant, (yl * xx - xl * xy) / determinant
local x0, y0 = stats.mean(stats.column(all, "x")), stats.mean(stats.column(all, "y"))

local function median_l_star(pixels, share_of_plane)
  local logs = {}
  for i, pixel in ipairs(pixels) do
    logs[i] = pixel.log - share_of_plane * (across * (pixel.x - x0) + down * (pixel.y - y0))
  end
  table.sort(logs)
  return epd.colour.l_star(math.exp(logs[#logs // 2 + 1]))
end

local squares, plain_squares, count = 0, 0, 0
local ladder = os.getenv("TEST_SHARED_DIR")
  .. "/reference/optics/uc8151-badger2040-photo-ladder.csv"
for level, fitted, plain in check.read(ladder):gmatch("\n(%d+),%d+,%d+,([%d.]+),[%d.]+,([%d.]+)") do
  local pixels = levels[tonumber(level)]
  squares = squares + (median_l_star(pixels, 1) - tonumber(fitted)) ^ 2
  plain_squares = plain_squares + (median_l_star(pixels, 0) - tonumber(plain)) ^ 2
  count = count + 1
end
check.equal(count, 16)
print(("%.2f L* rms from the ladder, and %.2f without the lighting plane; blur %.2f px"):format(
  math.sqrt(squares / count), math.sqrt(plain_squares / count), photo.blur_px))
check.near(math.sqrt(squares / count), 0, 2)
check.near(math.sqrt(plain_squares / count), 0, 2)
