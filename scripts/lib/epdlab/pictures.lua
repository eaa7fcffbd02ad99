-- The photos that a run or a lot keeps in its folder. A name ends with its content's hash, so none
-- replaces another, and a report can tell one that was changed.
local internal = require "epdlab.internal"

local disk = internal.disk

local MAX_BYTES = 16 << 20
local SMALL_PX = 200 -- a panel with a shorter side is enlarged, so that marks stay thin

local pictures = {}

local function hash_of(png)
  return disk.sha256(png):sub(1, 12)
end

---@param photo epdlab.Photo
---@param marks? epdlab.Region[]
---@return string png
function pictures.draw(photo, marks)
  return photo:png { marks = marks,
    zoom = marks and marks[1] and math.min(photo.width, photo.height) < SMALL_PX and 2 or 1 }
end

---@param folder string
---@param label string starts the file's name
---@param png string
---@return string name within the folder
function pictures.keep(folder, label, png)
  local name = ("pictures/%s-%s.png"):format(label:gsub("[^%w_]+", "-"), hash_of(png))
  disk.make_folder(folder .. "/pictures")
  disk.replace(folder .. "/" .. name, png)
  return name
end

---@param folder string
---@param name any as a log or a record has it
---@return string? png nil if it is missing, or is not what was kept
function pictures.read(folder, name)
  local hash = tostring(name):match("^pictures/[%w_-]*%-(%x+)%.png$")
  local file <close> = hash and io.open(folder .. "/" .. name, "rb")
  local png = file and file:read(MAX_BYTES)
  return png and hash_of(png) == hash and png or nil
end

return pictures
