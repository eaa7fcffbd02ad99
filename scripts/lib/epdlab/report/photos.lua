-- The camera's photos, in the page of a run, a unit or a lot.
local html = require "epdlab.report.html"
local pictures = require "epdlab.pictures"
local yield = require "epdlab.station.records.yield"

local tag = html.tag

-- A page must stay small enough to mail. The folder has the rest.
local MAX_BYTES, MAX_OF_A_RUN, MAX_UNITS, MAX_CLEAN_UNITS, MAX_NAMED = 8 << 20, 12, 40, 2, 6
local WIDTH_PX, HEIGHT_PX = 500, 520

local photos = {}

local function quiet(text)
  return tag("p", { class = "quiet", text })
end

-- The size on the page is a whole multiple of the picture's, so that no line is lost.
local function figure(folder, name, title, caption, room)
  local png = pictures.read(folder, name)
  if not png or #png < 24 then
    return tag("figure", { tag("figcaption", { tag("strong", { title }), " ", tostring(name),
      " is missing or was changed." }) })
  end
  local width, height = (">I4I4"):unpack(png, 17)
  local zoom = math.max(1,
    math.min(WIDTH_PX // math.max(width, 1), HEIGHT_PX // math.max(height, 1)))
  room.bytes = room.bytes - #png
  return tag("figure", { html.image(png, title, width * zoom),
    tag("figcaption", { tag("strong", { title }), " ", caption }) })
end

local function describe_row(row)
  if row.test == "uniformity" then
    return ("Plain %s."):format(row.to), "The lightest and the darkest area are marked."
  end
  return row.test == "fast" and "Every transition, fast." or "Every transition.",
    "Each tile was two colours before. Ghosts show as a step or a line down its middle."
end

---@param run epdlab.Run
---@return table
function photos.of_run(run)
  local figures, room = { class = "pictures" }, { bytes = MAX_BYTES }
  for i, row in ipairs(run.pictures) do
    if i <= MAX_OF_A_RUN and room.bytes > 0 then
      local title, caption = describe_row(row)
      figures[i] = figure(run.path:match("^(.*)/") or ".", row.picture, title,
        { caption, run.simulated and " Simulated." }, room)
    end
  end
  return { tag("div", figures),
    #figures < #run.pictures and quiet "The folder pictures has the rest." }
end

local NAMES = { line = "dead line", cluster = "dead pixels" }

local function describe_defect(defect)
  local size = math.type(defect.l_star) and ("%.1f L*"):format(defect.l_star)
    or defect.pixels and ("%s px"):format(defect.pixels)
    or ("%s × %s"):format(defect.width, defect.height)
  return ("%s (%s) at %s,%s"):format(NAMES[defect.kind] or defect.kind, size, defect.x, defect.y)
end

local function caption_of(record, picture)
  local named, count = {}, 0
  for _, defect in ipairs(record.defects or {}) do
    if type(defect) == "table" and defect.on == picture.name then
      count = count + 1
      named[count] = count <= MAX_NAMED and describe_defect(defect) or nil
    end
  end
  named[#named + 1] = count > #named and ("%d more"):format(count - #named) or nil
  return { html.badge((record.outcome:lower())), " ", table.concat(named, "; ") }
end

-- Unless `all`, a unit with defects gets only the photos that have them.
local function add_unit(figures, folder, record, room, all)
  local marked = {}
  for _, defect in ipairs(record.defects or {}) do
    marked[type(defect) == "table" and defect.on or ""] = true
  end
  for _, picture in ipairs(record.pictures) do
    if type(picture) == "table" and (all or not record.defects or marked[picture.name]) then
      table.insert(figures, figure(folder, picture.file,
        ("%s, %s"):format(html.shorten(record.serial, 40), picture.name),
        caption_of(record, picture), room))
    end
  end
end

---@param record table one that has pictures
---@param folder string the lot's
---@return table
function photos.of_unit(record, folder)
  local figures = { class = "pictures" }
  add_unit(figures, folder, record, { bytes = MAX_BYTES }, true)
  return tag("div", figures)
end

---Each unit's last judged attempt: first those that did not pass cleanly, and then a few that did.
---@param group { units: table[][] }
---@param folder string the lot's
---@return table|false
function photos.of_lot(group, folder)
  local failed, doubtful, clean = {}, {}, {}
  for _, attempts in ipairs(group.units) do
    local record = select(2, yield.judging(attempts)) or attempts[#attempts]
    if record.pictures then
      table.insert(record.outcome == "FAIL" and failed
        or (record.outcome ~= "PASS" or record.defects) and doubtful or clean, record)
    end
  end
  local figures, room, shown = { class = "pictures" }, { bytes = MAX_BYTES }, 0
  for _, list in ipairs { failed, doubtful, { table.unpack(clean, 1, MAX_CLEAN_UNITS) } } do
    for _, record in ipairs(list) do
      if shown < MAX_UNITS and room.bytes > 0 then
        add_unit(figures, folder, record, room)
        shown = shown + 1
      end
    end
  end
  local left = #failed + #doubtful + #clean - shown
  return shown > 0 and { tag("h3", { "Pictures" }), tag("div", figures),
    left > 0 and quiet(("Units whose pictures are not shown here: %d."):format(left)) }
end

return photos
