-- A list of serials, as people and spreadsheets keep it.
local epd = require "epdlab"
local errors = require "epdlab.errors"
local serials = require "epdlab.station.serials"
local sheet = require "epdlab.station.sheet"

local serial_list = {}

local MAX_LINES, MAX_LINE_BYTES = 1 << 20, 1 << 20
-- With this many serials of one form, a line of another form is not taken for a serial.
local ENOUGH_ALIKE = 3

---@class epdlab.station.Job
---@field serial string
---@field sim_set? string[] settings of this unit's virtual panel
---@field place? string FILE:LINE, or --serial
---@field has_heading? boolean

local function refuse(place, format, ...)
  errors.refuse("%s: " .. format, place, ...)
end

local function add(jobs, place, text, sim_set)
  text = text:match('^="(.*)"$') or text -- how spreadsheets are told to keep leading zeros
  local serial, why = serials.clean(text)
  if not serial then
    refuse(place, "%s: correct the line, or delete it", why)
  elseif serial:find("^%d[.,]?%d*[Ee]%+%d+$") then
    refuse(place, "%s is a number that a spreadsheet has rounded: format the column as text, and "
      .. "enter the serials again", serial)
  elseif serial:find("^```") then
    refuse(place, "this is a Markdown fence: delete the line")
  end
  local job = { serial = serial, place = place }
  for setting in (sim_set or ""):gsub("\u{A0}", " "):gmatch("%S+") do
    if not epd.simulated then
      refuse(place, "sim_set is for the virtual bench: add --sim, or empty it")
    end
    job.sim_set = job.sim_set or {}
    table.insert(job.sim_set, setting)
  end
  jobs[#jobs + 1] = job
end

-- This comes first, so that a list that is too long is refused before it fills the memory.
local function check_length(path, text)
  local start, number = 1, 0
  while start <= #text do
    local ending = text:find("\n", start, true) or #text + 1
    number = number + 1
    if number > MAX_LINES then
      errors.refuse("%s has over %d lines: split the list", path, MAX_LINES)
    elseif ending - start > MAX_LINE_BYTES then
      errors.refuse("%s:%d: the line is over 1 MiB: check the file", path, number)
    end
    start = ending + 1
  end
end

-- The same bytes are other letters in each code page, and a wrong serial names another unit.
local function refuse_guesses(jobs)
  for _, job in ipairs(jobs) do
    if job.serial:find("[\x80-\xFF]") then
      refuse(job.place, "the serial goes beyond ASCII, and the file is not Unicode, so its letters "
        .. "are unknown: save it as UTF-8")
    end
  end
end

-- Counted serials keep their pattern of letters and digits; hexadecimal ones only their length.
local function forms(serial)
  return serial:gsub("[%a\128-\255]+", "A"):gsub("%d+", "9"), (serial:gsub("%w", "x"))
end

local function are_alike(a, b)
  local runs_a, places_a = forms(a)
  local runs_b, places_b = forms(b)
  return runs_a == runs_b or places_a == places_b
end

-- A total has a label, and beside it nothing but numbers.
local function is_total(cells, column)
  local own = cells[column] or ""
  for i, cell in ipairs(cells) do
    if (i == column or own == "" or i < column and own:find("^[%d.,]+$"))
      and serials.is_total(cell) then
      return true
    end
  end
  return false
end

local function is_skipped(place, cells, column)
  if is_total(cells, column) then
    epd.notice(place .. " is a total, and is left out")
    return true
  end
  return cells[1]:find("^#%s") ~= nil
end

local function serial_columns(cells)
  local found = {}
  for i, cell in ipairs(cells) do
    if cell:lower() == "serial" then
      return { i }
    end
    found[#found + 1] = serials.is_heading(cell) and i or nil
  end
  return found
end

local function read_table(path, header, jobs)
  local column, other = table.unpack(serial_columns(header.cells))
  local top, settings = ("%s:%d"):format(path, header.line), nil
  for i, name in ipairs(header.cells) do
    settings = sheet.key(name) == "simset" and i or settings
    other = other or i ~= column and name:lower() == "serial" and i
  end
  if other then
    refuse(top, "both '%s' and '%s' may hold the serials: head the right column `serial`, and no "
      .. "other", header.cells[column], header.cells[other])
  end
  local unfilled -- a form's last rows may have only their numbers
  sheet.rows(path, header, function(cells, line)
    local place, serial = ("%s:%d"):format(path, line), cells[column] or ""
    if is_skipped(place, cells, column) then
      return
    end
    sheet.check_width(place, header, cells)
    if serial == "" and jobs[1] and (cells[settings] or "") == "" then
      unfilled = unfilled or place
    elseif not serials.is_heading(serial) then -- where lists were joined
      add(jobs, unfilled or place, unfilled and "" or serial, cells[settings])
      jobs[#jobs].has_heading = true
    end
  end)
  if unfilled then
    epd.notice(unfilled .. ": the rows from here on have no serial, and are left out")
  end
  for _, row in ipairs(jobs[1] and header.above or {}) do
    local cell, first = row.cells[column] or "", jobs[1].serial
    if cell:find("%d") and cell:gsub("%d+", "9") == first:gsub("%d+", "9") and #cell == #first then
      refuse(("%s:%d"):format(path, row.line), "%s stands above the heading on line %d: move the "
        .. "heading to the top", cell, header.line)
    end
  end
end

local function read_lines(path, text, jobs)
  local number = 0
  for line in text:gmatch("([^\n]*)\n?") do
    number = number + 1
    local place, serial = ("%s:%d"):format(path, number), sheet.trim(line)
    local quoted = serial:match('^"(.*)"$')
    serial = quoted and quoted:gsub('""', '"') or serial
    if serial:find("[^,;]") and not is_skipped(place, { serial }, 1) then
      if serial:find("[,;\t]") then
        refuse(place, "this looks like a table, but no column is headed `serial`, `Serial Number` "
          .. "or `S/N`: name one so")
      end
      add(jobs, place, serial)
    end
  end
end

---Reads a whole list: one serial a line, or a table with a column of serials.
---@param path string
---@return epdlab.station.Job[]
function serial_list.read(path)
  local text, is_code_page = sheet.text(path)
  local jobs = {}
  check_length(path, text)
  local header = sheet.header(path, text, function(cells) return serial_columns(cells)[1] end)
  if header then
    read_table(path, header, jobs)
  else
    read_lines(path, text, jobs)
  end
  refuse_guesses(is_code_page and jobs or {})
  if not jobs[1] then
    errors.refuse("%s holds no serials: write one on each line", path)
  end
  return jobs
end

local function looks_like_text(serial, usual)
  local function differs(pattern)
    return serial:find(pattern) and not usual:find(pattern)
  end
  local is_hex = #serial == #usual and (serial .. usual):find("^%x+$")
  return usual:find("%d") and not is_hex and (differs("^%D%D+$") or differs("%s")
    or differs("^%d+([-./])%d+%1%d+$")
    or serials.title(serial) and serials.title(serial) ~= serials.title(usual))
end

-- The serial that most others resemble, and how many do.
local function most_usual(list)
  local counts, best, most = {}, nil, 0
  local last_mask, form, weight
  for _, serial in ipairs(list) do
    local mask = serial:gsub("%d", "9")
    if mask ~= last_mask then
      last_mask, form, weight = mask, forms(serial), serials.title(serial) and 0.5 or 1
    end
    counts[form] = (counts[form] or 0) + weight
    if counts[form] > most or counts[form] == most and not best:find("%d") then
      best, most = serial, counts[form]
    end
  end
  return best, most
end

-- A bare total is the number of serials above it, and does not go on from the line before.
local function is_count(list, place)
  local serial, before = list[place], list[place - 1]
  return before and #serial < #before and serial == tostring(place - 1)
    and tonumber(before) ~= place - 2
end

-- Headings and totals in words that we do not know stand out from the serials by their form. Where
-- nothing is burned, only the ends of a list are looked at.
local function first_outlier(list, burns)
  local usual, alike = most_usual(list)
  local is_uniform = burns and alike >= ENOUGH_ALIKE and alike >= 0.5 * #list
  local is_rare, usual_mask = alike >= #list - 2, usual:gsub("%d", "9")
  local function is_unlike(serial)
    return serial:gsub("%d", "9") ~= usual_mask
      and (looks_like_text(serial, usual) and (burns or is_rare)
        or is_uniform and not are_alike(serial, usual) and (is_rare or serial:find("^%d%d?%d?$")))
  end
  for place, serial in ipairs(list) do
    if (burns or place == 1 or place == #list) and (is_count(list, place) or is_unlike(serial)) then
      return place
    end
  end
end

local function note_repeats(jobs)
  local places = {}
  for _, job in ipairs(jobs) do
    if places[job.serial] then
      return epd.notice(("%s: %s is also at %s; a repeat is a retest, and is not burned into a "
        .. "second panel"):format(job.place, job.serial, places[job.serial]))
    end
    places[job.serial] = job.place
  end
end

---Refuses a list that has a line which the plan must not take for a serial.
---@param jobs epdlab.station.Job[]
---@param rules epdlab.station.SerialRules
function serial_list.check(jobs, rules)
  local list = {}
  for i, job in ipairs(jobs) do
    list[i] = job.serial
  end
  local place, why = list[2] and not rules.pattern and first_outlier(list, rules.burns), nil
  if place then
    why = ("'%s' is unlike the other serials, and may be a heading or a total: delete the line, or "
      .. "state the serials' form with --serial-pattern"):format(list[place])
  elseif list[1] and jobs[1].place == "--serial" then
    -- The user gave it on purpose, so its form is not checked.
    why = select(2, serials.first_refused(list, { pattern = rules.pattern }))
      or rules.burns and serials.other_meaning(list[1])
    place = why and 1
  elseif list[1] then
    place, why = serials.first_refused(list, rules, list[2] ~= nil or jobs[1].has_heading)
  end
  if place then
    refuse(jobs[place].place, "%s", why)
  end
  note_repeats(rules.burns and jobs or {})
end

return serial_list
