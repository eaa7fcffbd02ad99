-- The panel as a grid of patches that a camera reads. Patches that show the same pictures make a
-- lane, and each lane is spread over the panel, so that what is left of the shading cancels.
local epd = require "epdlab"
local stats = require "epdlab.stats"

local MOST_PATCHES, LEAST_PATCHES = 72, 24 -- the least gives every lane two
local LEAST_SIDE_PX = 4 -- of the part that is read
local EDGE_PX = 2 -- ink differs this near an outline
local OUTLIER, LEAST_OUTLIER_L_STAR = 6, 0.5 -- times the usual distance from a lane's median

local function median(values)
  local sorted = { table.unpack(values) }
  table.sort(sorted)
  return (sorted[(#sorted + 1) // 2] + sorted[#sorted // 2 + 1]) / 2
end

---@class epdlab.TunePatches
---@field private list { area: integer[], region: integer[], row: integer, gain: number }[]
local Patches = {}
Patches.__index = Patches

---@param width integer
---@param height integer
---@param blur_px number
---@return epdlab.TunePatches
function Patches.new(width, height, blur_px)
  local margin = EDGE_PX + math.ceil(3 * blur_px)
  local side = math.max(math.sqrt(width * height / MOST_PATCHES), 2 * margin + LEAST_SIDE_PX)
  local columns, rows = math.floor(width / side), math.floor(height / side)
  if columns * rows < LEAST_PATCHES then
    error({ status = "device", message = ("blur: edges spread by %.1f pixels, which leaves no room "
      .. "for the tuner's patches: focus the camera, or move it nearer"):format(blur_px) }, 0)
  end
  local list = {}
  for row = 0, rows - 1 do
    for column = 0, columns - 1 do
      local x, y = column * width // columns, row * height // rows
      local across, down = (column + 1) * width // columns - x, (row + 1) * height // rows - y
      table.insert(list, { area = { x, y, across, down }, row = row, gain = 1,
        region = { x + margin, y + margin, across - 2 * margin, down - 2 * margin } })
    end
  end
  return setmetatable({ list = list, columns = columns }, Patches)
end

-- From 1. Where the lanes would fall into columns, each row is shifted.
---@private
function Patches:lane_of(index, lanes)
  local shift = self.columns % lanes == 0 and self.list[index].row or 0
  return (index + shift) % lanes + 1
end

---@param inks string[] one for each lane
---@return epdlab.Image
function Patches:picture(inks)
  local image = epd.image.new()
  for i, patch in ipairs(self.list) do
    local x, y, width, height = table.unpack(patch.area)
    image:fill(x, y, width, height, inks[self:lane_of(i, #inks)])
  end
  return image
end

---@private
function Patches:read_all(photo)
  return photo:read_all(stats.column(self.list, "region"))
end

---Takes out the panel's own unevenness, which would read as a ghost.
---@param photo epdlab.Photo
---@param inks string[] that the lanes show; only the white ones are levelled
function Patches:level(photo, inks)
  local whites = {}
  for i, reading in ipairs(self:read_all(photo)) do
    self.list[i].gain = 1
    if inks[self:lane_of(i, #inks)] == "white" then
      table.insert(whites, { patch = self.list[i], pct = reading.reflectance_pct })
    end
  end
  local usual = median(stats.column(whites, "pct"))
  for _, white in ipairs(whites) do
    white.patch.gain = usual / white.pct
  end
end

-- A dead line or dust spoils a patch, and is no fault of the waveform.
local function without_outliers(patches)
  local middle, offs, kept = median(stats.column(patches, "l_star")), {}, {}
  for i, patch in ipairs(patches) do
    offs[i] = math.abs(patch.l_star - middle)
  end
  local most = math.max(OUTLIER * median(offs), LEAST_OUTLIER_L_STAR)
  for i, patch in ipairs(patches) do
    kept[#kept + 1] = offs[i] <= most and patch or nil
  end
  return kept
end

---@param photo epdlab.Photo
---@param lanes integer
---@return { l_star: number, a_star: number, variance: number }[] means of each lane's patches, with
---the variance of that mean
function Patches:read(photo, lanes)
  local found = {}
  for i, reading in ipairs(self:read_all(photo)) do
    local lane = self:lane_of(i, lanes)
    found[lane] = found[lane] or {}
    table.insert(found[lane], { a_star = reading.a_star,
      l_star = epd.colour.l_star(reading.reflectance_pct * self.list[i].gain) })
  end
  for lane, patches in ipairs(found) do
    local kept = without_outliers(patches)
    local l_stars = stats.column(kept, "l_star")
    found[lane] = { l_star = stats.mean(l_stars), a_star = stats.mean(stats.column(kept, "a_star")),
      variance = stats.deviation(l_stars) ^ 2 / #kept }
  end
  return found
end

return Patches
