-- A lot's folder, which any number of stations may share.
--
-- records/ID.json is the truth; lot.csv and junit/ID.xml follow from it. The tally says that they
-- are up to date: a commit removes it first and writes it last, so whoever finds none repairs them.
local epd = require "epdlab"
local internal = require "epdlab.internal"
local files = require "epdlab.station.records.files"
local junit = require "epdlab.station.records.junit"
local rows = require "epdlab.station.records.rows"
local yield = require "epdlab.station.records.yield"

local disk = internal.disk

local LOCK_WAIT_S, MAX_WRITERS = 120, 1024
-- A record takes a few KiB. The headroom is for what a burn writes: its backup and its journal.
local RESERVE_BYTES, HEADROOM_BYTES = 256 << 10, 256 << 10
-- So many of a unit's records in a row may have been deleted, and its numbers still go on.
local MAX_GAP = 8
local TWIN = ".station/lot.twin"

local records = {}

---@class epdlab.Records
---@field folder string
---@field station string
local Records = {}
Records.__index = Records

local function size_of(path)
  local file <close> = io.open(path, "rb")
  return file and file:seek("end")
end

-- Gives the message of an error. An interruption goes on its way.
local function failure_of(action, ...)
  local ok, fault = pcall(action, ...)
  if not ok and type(fault) == "table" and fault.status == "interrupted" then
    error(fault, 0)
  end
  return not ok and (type(fault) == "table" and (fault.reason or fault.message) or fault) or nil
end

local function fail(format, ...)
  local message = format:format(...)
  error({ status = "system", message = message, reason = message }, 0)
end

function Records:path(format, ...)
  return self.folder .. "/" .. format:format(...)
end

function Records:lock()
  return disk.lock(self:path(".station/lock"), LOCK_WAIT_S)
    or fail("another station has held %s for %d s: resume it or end it", self.folder, LOCK_WAIT_S)
end

-- Nil unless the CSV is as the last commit left it.
function Records:tally()
  local ok, tally = pcall(epd.read_json, self:path(".station/tally.json"))
  return ok and type(tally.totals) == "table" and tally.totals.outcomes
    and tally.csv_bytes == size_of(self:path("lot.csv")) and tally or nil
end

function Records:save_tally(tally)
  tally.csv_bytes = size_of(self:path("lot.csv"))
  disk.replace(self:path(".station/tally.json"), disk.json(tally))
  return tally
end

-- A CSV with lines that no record accounts for holds somebody's work, or the last trace of a unit.
function Records:set_aside_edits(text)
  local path = self:path("lot.csv")
  local file <close> = io.open(path, "rb")
  local old, known = file and file:read("a") or "", {}
  for line in text:gmatch("[^\n]+") do
    known[line] = true
  end
  for line, ending in old:gmatch("([^\n]+)(\n?)") do
    if not known[line] and (ending ~= "" or not text:find(line, 1, true)) then
      local kept = ("%s.%s.bak"):format(path, disk.sha256(old):sub(1, 8))
      disk.replace(kept, old)
      return epd.notice(("%s differs from the records: it is kept as %s, and written afresh")
        :format(path, kept))
    end
  end
end

function Records:repair()
  os.remove(self:path(".station/tally.json"))
  os.remove(self:path(TWIN))
  for _, folder in ipairs { ".", "junit", ".station" } do
    disk.sweep(self:path(folder))
  end
  local all, faults = files.read_all(self.folder)
  local parts = { rows.header() }
  for _, fault in ipairs(faults) do
    epd.notice(self:path("%s", fault))
  end
  for i, record in ipairs(all) do
    parts[i + 1] = rows.text(record)
    if not size_of(self:path("junit/%s.xml", record.id)) then
      disk.replace(self:path("junit/%s.xml", record.id), junit(record))
    end
  end
  local text = table.concat(parts)
  self:set_aside_edits(text)
  disk.replace(self:path("lot.csv"), text)
  return self:save_tally { totals = yield.of(all), files = #all + #faults }
end

---@param serial string
---@return table[] records of its earlier attempts, by any station, oldest first
---@return integer number of the next, which also counts damaged ones
function Records:attempts(serial)
  local unit, found, last, number = files.unit(files.plain(serial)), {}, 0, 1
  while number <= last + MAX_GAP + 1 do
    local id = ("%s-%d"):format(unit, number)
    if size_of(self:path("records/%s.json", id)) then
      found[#found + 1], last = files.read(self.folder, id), number
    end
    number = number + 1
  end
  return found, last + 1
end

-- The first spare file that no living process holds.
function Records:spare()
  local number = 0
  while not self.held do
    number = number + 1
    if number > MAX_WRITERS then
      fail("over %d slots are writing to %s: give some another --out", MAX_WRITERS, self.folder)
    end
    self.held = disk.lock(self:path(".station/spare-%d", number))
  end
  return self.held
end

---Secures the room for the next record, or raises an error. Call it before touching a panel.
function Records:reserve()
  local failure = failure_of(function()
    local _ <close> = self:lock()
    if not self:tally() then
      self:repair()
    end
    self:spare():allocate(self.reserve_bytes + HEADROOM_BYTES)
    self:spare():allocate(self.reserve_bytes)
  end)
  if failure then
    fail("the line is stopped, because %s cannot take another record: %s", self.folder, failure)
  end
end

-- The name is taken exclusively, so even a stale view of an NFS folder overwrites nothing.
function Records:publish(record, number)
  record.attempt, record.retest = number, number > 1
  record.id = ("%s-%d"):format(files.unit(files.plain(record.serial)), number)
  local path, text = self:path("records/%s.json", record.id), files.text(files.plain(record))
  local spare = self:spare()
  self.held, self.reserve_bytes = nil, math.max(self.reserve_bytes, 4 * #text)
  local failure = failure_of(spare.publish, spare, path, text)
  if failure and failure:find("exists already", 1, true) then
    return self:publish(record, number + 1)
  elseif failure then
    fail("the record of %s (%s) is not saved: %s", record.serial, record.outcome, failure)
  end
  return path
end

function Records:follow(id, earlier, tally)
  local record = tally and files.read(self.folder, id)
  if not record then
    return self:repair()
  end
  disk.replace(self:path("junit/%s.xml", id), junit(record))
  disk.append(self:path("lot.csv"), self:path(TWIN), rows.text(record))
  yield.add(tally.totals, record, earlier)
  tally.files = tally.files + 1
  return self:save_tally(tally)
end

---Puts an attempt on disk, and sets its `format`, `id`, `attempt`, `retest` and `station`.
---Raises an error only if the JSON was not saved: any other trouble stops the next `reserve`.
---@param record table with at least `serial` and `outcome`
---@return table record
---@return string path of its JSON
function Records:commit(record)
  assert(type(record.serial) == "string" and yield.OUTCOMES[record.outcome],
    "a record needs a serial, and an outcome of PASS, FAIL, ERROR or ABORTED")
  record.format, record.station = files.FORMAT, record.station or self.station
  record.epdlab_version = record.epdlab_version or epd.version

  -- A station that hangs with the lock must not cost this unit its record.
  local lock <close> = disk.lock(self:path(".station/lock"), LOCK_WAIT_S)
  local tally, earlier, number = self:tally(), self:attempts(record.serial)
  os.remove(self:path(".station/tally.json"))
  local path = self:publish(record, number)
  local failure = not lock and "another station holds the folder"
    or failure_of(self.follow, self, record.id, earlier, record.attempt == number and tally)
  if failure then
    epd.notice(("%s is saved, but the CSV and XML must catch up later: %s"):format(path, failure))
  end
  return record, path
end

---@return epdlab.Totals totals of the whole lot, from every station
function Records:totals()
  local _ <close> = disk.lock(self:path(".station/lock"), LOCK_WAIT_S)
  local tally = self:tally()
  return tally and tally.totals or (yield.of((files.read_all(self.folder))))
end

---Gives back the room that `reserve` took.
function Records:close()
  local held <close> = self.held
  self.held = nil
  if held then
    pcall(held.allocate, held, 0)
  end
end
Records.__close = Records.close

-- Files may also have been added or deleted by hand, or lost with the power.
function Records:check()
  for _, name in ipairs { "records", "junit", ".station" } do
    disk.make_folder(self:path(name))
  end
  local _ <close> = self:lock()
  local tally = self:tally()
  if not tally or tally.files ~= #files.list(self:path("records"), "json")
    or tally.totals.attempts > #files.list(self:path("junit"), "xml") then
    self:repair()
  end
end

---Opens a lot's folder, which is made if need be, and repairs what an earlier run left behind.
---@param folder string
---@param options? { station?: string } the station's name is the computer's by default
---@return epdlab.Records
function records.open(folder, options)
  local self = setmetatable({ folder = folder:gsub("(.)/+$", "%1"), reserve_bytes = RESERVE_BYTES,
    station = options and options.station or disk.host() }, Records)
  local failure = failure_of(self.check, self)
  if failure then
    fail("the line cannot start, because %s cannot take records: %s", self.folder, failure)
  end
  return self
end

return records
