-- Defects of shapes that the virtual bench does not make, in pictures that are drawn here.
local check = require "check"
local epd = require "epdlab"

local WIDTH, HEIGHT, ZOOM, MARGIN = 96, 72, 2, 4
local PCT = { white = 35, black = 3.5 }
local POINTS = {}
for i, corner in ipairs { { 0, 0 }, { WIDTH, 0 }, { WIDTH, HEIGHT }, { 0, HEIGHT } } do
  POINTS[i] = { corner[1], corner[2], ZOOM * (corner[1] + MARGIN), ZOOM * (corner[2] + MARGIN) }
end

-- A mark is { x, y, width, height, reflectance in %, or a function of the sound one }.
local function photo_of(colour, marks)
  local bytes, width, height = {}, ZOOM * (WIDTH + 2 * MARGIN), ZOOM * (HEIGHT + 2 * MARGIN)
  for i = 0, width * height - 1 do
    local x, y, pct = i % width // ZOOM - MARGIN, i // width // ZOOM - MARGIN, PCT[colour]
    for _, mark in ipairs(marks) do
      if x >= mark[1] and x < mark[1] + mark[3] and y >= mark[2] and y < mark[2] + mark[4] then
        pct = math.type(mark[5]) and mark[5] or mark[5](pct)
      end
    end
    local light = pct / 100 * (1 - 0.002 * x)
    bytes[i + 1] = string.char((255 * (1.055 * light ^ (1 / 2.4) - 0.055) + math.random()) // 1)
  end
  local file <close> = assert(io.open(colour .. ".pgm", "wb"))
  assert(file:write(("P5 %d %d 255\n"):format(width, height), table.concat(bytes)):flush())
  return epd.load_photo(colour .. ".pgm", { points = POINTS, width = WIDTH, height = HEIGHT })
end

local function find(...)
  local white <close> = photo_of("white", { ... })
  local black <close> = photo_of("black", { ... })
  return epd.find_defects(white, black)
end

local function only(found, kind, on)
  check.equal(#found.defects, 1)
  check.equal(found.defects[1].kind, kind)
  check.equal(found.defects[1].on, on)
  return found.defects[1]
end

math.randomseed(1)
check.equal(#find().defects, 0)

-- Lines: on the very rim, grey, in part, and side by side.
check.equal(only(find { 0, 0, WIDTH, 1, PCT.black }, "line", "white").y, 0)
check.equal(only(find { WIDTH - 1, 0, 1, HEIGHT, PCT.white }, "line", "black").x, WIDTH - 1)
check.equal(find { 40, 0, 1, HEIGHT, 18 }.dead_lines, 1)
check.equal(only(find { 29, 30, 36, 1, PCT.white }, "line", "black").y, 30)
check.equal(find { 20, 0, 8, HEIGHT, PCT.black }.dead_lines, 8)

-- A piece too short for a line is a cluster.
check.near(find { 31, 30, 13, 1, PCT.black }.cluster_pixels, 13, 1)
check.equal(find { 50, 20, 1, 1, PCT.white }.cluster_pixels, 1)
check.equal(find({ 50, 20, 2, 1, PCT.black }, { 52, 21, 1, 2, PCT.black }).cluster_pixels, 4)
assert(find { 0, 0, 2, 2, PCT.black }.cluster_pixels >= 4)

-- What lies on the glass or on the lens is not the panel's.
only(find { 50, 20, 3, 3, 18 }, "dust", "white")
only(find { 40, 20, 20, 20, function(pct) return 0.85 * pct end }, "shadow", "white")

-- A broad band is counted. With most of the panel dead, nothing shows what a sound pixel is.
for _, pct in pairs(PCT) do
  check.equal(find { 0, 0, 30, HEIGHT, pct }.dead_lines, 30)
  check.raises("contrast:", find, { 0, 0, 70, HEIGHT, pct })
end
