-- Serials as scanners, people and spreadsheets give them. A serial is always text.
local epd = require "epdlab"
local internal = require "epdlab.internal"
local need = require("epdlab.procedure").need

local serials = { MAX_BYTES = 128, MAX_LINES = 1 << 20 }
-- More is no serial with blanks around it, and would take long to trim.
local MAX_UNTRIMMED_BYTES = 4096
local MAX_LINE_BYTES = 1 << 20

-- No-break space, zero-width space and the byte-order mark.
local UNSEEN = { "\u{A0}", "\u{200B}", "\u{FEFF}" }
local HEADINGS = { serials = true, serialnumber = true, serialnumbers = true, serialno = true,
  sn = true }

---Drops the blanks and control codes, such as a scanner's STX and ETX, around the text.
---@param text string
---@return string
function serials.trim(text)
  local before
  while text ~= before and #text <= MAX_UNTRIMMED_BYTES do
    before = text
    text = text:match("[^%c ].*") or ""
    text = text:match(".*[^%c ]") or ""
    for _, mark in ipairs(UNSEEN) do
      text = text:gsub("^" .. mark, ""):gsub(mark .. "$", "")
    end
  end
  return text
end

---@param text string
---@return string? serial trimmed; nil if the text is none
---@return string? why
function serials.clean(text)
  -- Inside a GS1 code, the group separator ends a field. It is kept, as Unicode's picture of it.
  local serial = serials.trim(text)
  serial = #serial > MAX_UNTRIMMED_BYTES and serial or serial:gsub("\29", "\u{241D}")
  if serial == "" then
    return nil, "the serial is empty"
  elseif #serial > serials.MAX_BYTES then
    return nil, ("the serial has %d bytes, and the limit is %d"):format(#serial, serials.MAX_BYTES)
  elseif not utf8.len(serial) then
    return nil, "the serial is not UTF-8: check the scanner's and the terminal's encoding"
  elseif serial:find("%c") or serial:find("\xC2[\x80-\x9F]") then
    return nil, "the serial holds a control code, such as an arrow key's"
  end
  return serial
end

---@class epdlab.station.Job
---@field serial string
---@field sim_set? string[] settings of this unit's virtual panel
---@field place? string FILE:LINE

local function add(jobs, place, text, sim_set)
  text = text:match('^="(.*)"$') or text -- how spreadsheets are told to keep leading zeros
  local serial, why = serials.clean(text)
  need(serial, ("%s: %s"):format(place, why))
  need(not serial:find("^%d[.,]%d+[Ee]%+%d+$"), ("%s: %s is a number that a spreadsheet has "
    .. "rounded: format the column as text, and enter the serials again"):format(place, serial))
  need(not serial:find("^```"), place .. ": this is a Markdown fence: delete the line")
  local job = { serial = serial, place = place }
  for setting in (sim_set or ""):gsub("\u{A0}", " "):gmatch("%S+") do
    need(epd.simulated, place .. ": sim_set is for the virtual bench: add --sim, or empty it")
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
    if number > serials.MAX_LINES then
      need(false, ("%s has over %d lines: split the list"):format(path, serials.MAX_LINES))
    elseif ending - start > MAX_LINE_BYTES then
      need(false, ("%s:%d: the line is over 1 MiB: check the file"):format(path, number))
    end
    start = ending + 1
  end
end

-- The same bytes are other letters in each code page, and a wrong serial names another unit.
local function refuse_guesses(jobs)
  for _, job in ipairs(jobs) do
    need(not job.serial:find("[\x80-\xFF]"), job.place .. ": the serial goes beyond ASCII, and "
      .. "the file is not Unicode, so its letters are unknown: save it as UTF-8")
  end
end

local function has_header(text)
  for cell in text:sub(1, 16384):gmatch("[^,;|\t\n]+") do
    if serials.trim(cell:gsub('"', "")):lower() == "serial" then
      return true
    end
  end
  return false
end

local function read_table(path, jobs)
  epd.read_csv(path, function(row, line, columns)
    for _, column in ipairs(#jobs == 0 and columns or {}) do
      local name = serials.trim(column):lower()
      need(name == "sim_set" or name:gsub("%A", "") ~= "simset",
        ("%s: the column '%s' is not sim_set: rename it"):format(path, column))
    end
    local cells = {}
    for name, value in pairs(row) do
      cells[serials.trim(name)] = value
    end
    if tostring(cells.serial):lower() ~= "serial" then -- the header again, where lists were joined
      add(jobs, ("%s:%d"):format(path, line), cells.serial or "", cells.sim_set)
    end
  end, { serial = true, sim_set = true }, "serial")
end

local function read_lines(path, text, jobs)
  local number = 0
  for line in text:gmatch("([^\n]*)\n?") do
    number = number + 1
    local place, serial = ("%s:%d"):format(path, number), serials.trim(line)
    need(not serial:find("[,;\t]") and (#jobs > 0 or not HEADINGS[serial:lower():gsub("%W", "")]),
      place .. ": this looks like a table, but no column is headed `serial`: name one so")
    if serial ~= "" then
      local quoted = serial:match('^"(.*)"$')
      add(jobs, place, quoted and quoted:gsub('""', '"') or serial)
    end
  end
end

---Reads a whole list: one serial a line, or a CSV with a `serial` column.
---@param path string
---@return epdlab.station.Job[]
function serials.read(path)
  local text, is_code_page = internal.line.read_text(path)
  local jobs = {}
  check_length(path, text)
  if has_header(text) then
    read_table(path, jobs)
  else
    read_lines(path, text, jobs)
  end
  refuse_guesses(is_code_page and jobs or {})
  need(#jobs > 0, path .. " holds no serials: write one on each line")
  return jobs
end

return serials
