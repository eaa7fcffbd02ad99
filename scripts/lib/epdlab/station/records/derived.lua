-- What follows from a lot's JSON records: lot.csv, junit/ID.xml and the running totals.
--
-- The tally says that they are up to date: a commit removes it first and writes it last, so whoever
-- finds none repairs them. Callers hold the folder's lock.
local epd = require "epdlab"
local files = require "epdlab.station.records.files"
local internal = require "epdlab.internal"
local junit = require "epdlab.station.records.junit"
local rows = require "epdlab.station.records.rows"
local yield = require "epdlab.station.records.yield"

local disk = internal.disk

local CSV, TWIN, TALLY = "/lot.csv", "/.station/lot.twin", "/.station/tally.json"
-- A CSV that is this much longer than its records is set aside unread.
local MAX_EXCESS_BYTES = 16 << 20

local derived = {}

---@class epdlab.Tally
---@field totals epdlab.Totals
---@field files integer in records/, with the damaged ones
---@field csv_bytes integer

---@param folder string the lot's
---@return epdlab.Tally? tally nil unless the CSV is as the last commit left it
function derived.tally(folder)
  local ok, tally = pcall(epd.read_json, folder .. TALLY)
  return ok and type(tally.totals) == "table" and tally.totals.outcomes
    and tally.csv_bytes == files.size(folder .. CSV) and tally or nil
end

---Removes the tally, so that the files are repaired if this process dies now.
---@param folder string the lot's
function derived.mark_stale(folder)
  os.remove(folder .. TALLY)
end

local function save_tally(folder, tally)
  tally.csv_bytes = files.size(folder .. CSV)
  disk.replace(folder .. TALLY, disk.json(tally))
end

local function xml_path(folder, record)
  return ("%s/junit/%s.xml"):format(folder, record.id)
end

local function report_edits(path, kept)
  epd.notice(("%s differs from the records: it is kept as %s, and written afresh")
    :format(path, kept))
end

-- Keeps a copy of a CSV with lines that no record has: they may be edits, or a lost unit's rows.
local function set_aside_edits(path, text)
  local size = files.size(path) or 0
  if size > #text + MAX_EXCESS_BYTES then
    local kept = ("%s.%d-%d.bak"):format(path, os.time(), size)
    assert(os.rename(path, kept))
    return report_edits(path, kept)
  end
  local file <close> = io.open(path, "rb")
  local old, known = file and file:read("a") or "", {}
  for line in text:gmatch("[^\n]+") do
    known[line] = true
  end
  for line, ending in old:gmatch("([^\n]+)(\n?)") do
    if not known[line] and (ending ~= "" or not text:find(line, 1, true)) then
      local kept = ("%s.%s.bak"):format(path, disk.sha256(old):sub(1, 8))
      disk.replace(kept, old)
      return report_edits(path, kept)
    end
  end
end

---Writes them afresh from the records, and removes what a kill left half written.
---@param folder string the lot's
function derived.repair(folder)
  derived.mark_stale(folder)
  os.remove(folder .. TWIN)
  for _, below in ipairs { "", "/junit", "/.station" } do
    disk.sweep(folder .. below)
  end
  local all, faults = files.read_all(folder)
  local parts = { rows.header() }
  for _, fault in ipairs(faults) do
    epd.notice(folder .. "/" .. fault)
  end
  for i, record in ipairs(all) do
    parts[i + 1] = rows.text(record)
    if not files.size(xml_path(folder, record)) then
      disk.replace(xml_path(folder, record), junit(record))
    end
  end
  local text = table.concat(parts)
  set_aside_edits(folder .. CSV, text)
  disk.replace(folder .. CSV, text)
  save_tally(folder, { totals = yield.of(all), files = #all + #faults })
end

---Repairs them if they are behind, or files were added or deleted by hand, or lost with the power.
---@param folder string the lot's
function derived.check(folder)
  local tally = derived.tally(folder)
  if not tally or tally.files ~= #files.list(folder .. "/records", "json")
    or tally.totals.attempts > #files.list(folder .. "/junit", "xml") then
    derived.repair(folder)
  end
end

---Adds a record that has just been written.
---@param folder string the lot's
---@param id string
---@param earlier table[] the same unit's attempts before it
---@param tally? epdlab.Tally from before it; without one, everything is written afresh
function derived.add(folder, id, earlier, tally)
  local record = tally and files.read(folder, id)
  if not record then
    return derived.repair(folder)
  end
  disk.replace(xml_path(folder, record), junit(record))
  disk.append(folder .. CSV, folder .. TWIN, rows.text(record))
  yield.add(tally.totals, record, earlier)
  tally.files = tally.files + 1
  save_tally(folder, tally)
end

return derived
