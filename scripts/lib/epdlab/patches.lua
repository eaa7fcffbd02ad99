-- What a camera reads from one photo: every transition, the ghost of an edge, and uniformity.
--
-- The panel is cut into tiles. Each ends as one colour, but before that only one half had that
-- colour. So both halves, and the edge that was between them, lie side by side in the same light.
local epd = require "epdlab"
local stats = require "epdlab.stats"
local tour = require "epdlab.tour"

local HALF_PX, LEAST_MARGIN_PX, LEAST_READ_PX = 20, 3, 4
local EDGE_PX = 2 -- an edge's ghost is given as if it lay on one pixel to each side
local AREAS = 5 -- each way, for uniformity
local AXES = { "reflectance_pct", "a_star", "b_star" }

local patches = { FRAMES = 2 }

---@class epdlab.Tile
---@field from string the colour that one half had before
---@field to string
---@field area epdlab.Region
---@field changed epdlab.Region that half
---@field reads epdlab.Region[] the half that stays, the half that changes, and the edge

---@class epdlab.Layout
---@field colours string[]
---@field tiles epdlab.Tile[]
---@field margin integer pixels that blur and an edge's ghost may reach

local function margin_for(blur_px)
  return math.max(LEAST_MARGIN_PX, math.ceil(3 * (blur_px or 0)) + 1)
end

local function new_tile(change, x, y, half, height, margin, is_flipped)
  local stays, changes = x + (is_flipped and half or 0), x + (is_flipped and 0 or half)
  local function inside(left, width)
    return { left, y + margin, width, height - 2 * margin }
  end
  return { from = change.from, to = change.to, area = { x, y, 2 * half, height },
    changed = { changes, y, half, height },
    reads = { inside(stays + margin, half - 2 * margin),
      inside(changes + margin, half - 2 * margin), inside(x + half - margin, 2 * margin) } }
end

---Each pair of colours gets tiles all over the panel, and every second one is mirrored.
---@param colours string[]
---@param blur_px? number the camera's
---@return epdlab.Layout? layout nil if the panel is too small for one
function patches.lay_out(colours, blur_px)
  local profile, margin, changes, tiles = epd.profile(), margin_for(blur_px), {}, {}
  for _, to in ipairs(colours) do
    for _, from in ipairs(colours) do
      changes[#changes + 1] = from ~= to and { from = from, to = to, count = 0 } or nil
    end
  end
  local side = math.max(HALF_PX, math.min(profile.width, profile.height) // 8,
    2 * margin + LEAST_READ_PX)
  local columns, rows = profile.width // (2 * side), profile.height // side
  if columns * rows < 2 * #changes then
    return nil
  end
  local half, height = profile.width // (2 * columns), profile.height // rows
  for i = 0, columns * rows - 1 do
    local column, row = i % columns, i // columns
    local change = changes[(row * columns + (column + row) % columns) % #changes + 1]
    change.count = change.count + 1
    tiles[i + 1] = new_tile(change, 2 * half * column, height * row, half, height, margin,
      change.count % 2 == 0)
  end
  return { colours = colours, tiles = tiles, margin = margin }
end

local function fill(image, region, ink)
  image:fill(region[1], region[2], region[3], region[4], ink)
end

---@param layout epdlab.Layout
---@return epdlab.Image before
---@return epdlab.Image after
function patches.draw(layout)
  local before, after = epd.image.new(), epd.image.new()
  for _, tile in ipairs(layout.tiles) do
    fill(after, tile.area, tile.to)
    fill(before, tile.area, tile.to)
    fill(before, tile.changed, tile.from)
  end
  return before, after
end

-- Without the highest and lowest quarters, where a defect or dust would be.
local function middle_mean(values)
  table.sort(values)
  local skipped = (#values + 1) // 4
  return stats.mean(table.move(values, skipped + 1, #values - skipped, 1, {}))
end

local function rounded(value)
  return math.floor(value * 1000 + 0.5) / 1000
end

-- The light that the strip has more than its two sides does not depend on the blur.
local function edge_ghost(readings, margin)
  local sides = (readings[1].reflectance_pct + readings[2].reflectance_pct) / 2
  local excess = (readings[3].reflectance_pct - sides) * 2 * margin / EDGE_PX
  return epd.colour.l_star(math.max(sides + excess, 0)) - epd.colour.l_star(sides)
end

---A row has `from`, `to` and a reading; between two colours also `edge_l_star`.
---@param layout epdlab.Layout
---@param photo epdlab.Photo
---@return table[] rows for figures.of
function patches.read(layout, photo)
  local readings, rows = {}, {}
  for i, tile in ipairs(layout.tiles) do
    readings[i] = photo:read_all(tile.reads)
  end
  local function over_tiles(from, to, value_of)
    local values = {}
    for i, tile in ipairs(layout.tiles) do
      if tile.to == to and (tile.from == from or from == to) then
        table.insert(values, value_of(readings[i]))
      end
    end
    return middle_mean(values)
  end
  for _, to in ipairs(layout.colours) do
    for _, from in ipairs(layout.colours) do
      local row = { from = from, to = to, relative = photo.relative }
      for _, axis in ipairs(AXES) do
        row[axis] = rounded(over_tiles(to, to, function(read) return read[1][axis] end)
          + (from == to and 0
            or over_tiles(from, to, function(read) return read[2][axis] - read[1][axis] end)))
      end
      row.l_star = rounded(epd.colour.l_star(row.reflectance_pct))
      row.edge_l_star = from ~= to
        and rounded(over_tiles(from, to, function(read) return edge_ghost(read, layout.margin) end))
        or nil
      table.insert(rows, row)
    end
  end
  return rows
end

---@class epdlab.PatchBench
---@field show fun(picture: epdlab.Image|string): table with the waveform under test; starts a row
---@field take fun(): epdlab.Photo

---Measures every transition on a panel that was just cleared to white. It ends on white, which
---leaves no charge with a differential waveform.
---@param bench epdlab.PatchBench
---@param layout epdlab.Layout
---@return table[] rows for figures.of
---@return epdlab.Photo photo for the caller to close
function patches.measure(bench, layout)
  local before, after = patches.draw(layout)
  bench.show(before)
  epd.sleep(tour.SETTLE_S)
  local refresh = bench.show(after)
  epd.sleep(tour.SETTLE_S)
  local photo = bench.take()
  local rows = patches.read(layout, photo)
  for _, row in ipairs(rows) do
    for key, value in pairs(refresh) do
      row[key] = value
    end
  end
  bench.show("white")
  return rows, photo
end

---@param width integer
---@param height integer
---@param blur_px? number
---@return epdlab.Region[] areas 5 by 5, which cover the panel but for its rim
function patches.areas(width, height, blur_px)
  local margin, areas = margin_for(blur_px), {}
  local across, down = (width - 2 * margin) // AREAS, (height - 2 * margin) // AREAS
  for i = 0, AREAS * AREAS - 1 do
    areas[i + 1] = { (width - AREAS * across) // 2 + i % AREAS * across,
      (height - AREAS * down) // 2 + i // AREAS * down, across, down }
  end
  return areas
end

---@param photo epdlab.Photo of a plain picture
---@return table row the areas' mean reading, and `spread_l_star` from the darkest to the lightest
---@return epdlab.Region[] those two areas
function patches.uniformity(photo)
  local areas = patches.areas(photo.width, photo.height, photo.blur_px)
  local readings, darkest, lightest = photo:read_all(areas), 1, 1
  for i, reading in ipairs(readings) do
    darkest = reading.l_star < readings[darkest].l_star and i or darkest
    lightest = reading.l_star > readings[lightest].l_star and i or lightest
  end
  local row = { relative = photo.relative,
    spread_l_star = rounded(readings[lightest].l_star - readings[darkest].l_star) }
  for _, axis in ipairs(AXES) do
    row[axis] = rounded(stats.mean(stats.column(readings, axis)))
  end
  row.l_star = rounded(epd.colour.l_star(row.reflectance_pct))
  return row, { areas[darkest], areas[lightest] }
end

return patches
