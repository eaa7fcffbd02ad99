-- A lot's folder, which any number of stations may share. records/ID.json is the source, and the
-- other files are derived from it.
local derived = require "epdlab.station.records.derived"
local epd = require "epdlab"
local errors = require "epdlab.errors"
local files = require "epdlab.station.records.files"
local internal = require "epdlab.internal"
local yield = require "epdlab.station.records.yield"

local disk = internal.disk

local LOCK_WAIT_S, MAX_WRITERS = 120, 1024
-- A record takes a few KiB. The headroom is for what a burn writes: its backup and its journal.
local RESERVE_BYTES, HEADROOM_BYTES = 256 << 10, 256 << 10
-- The largest gap in a unit's attempt numbers (deleted records) that the search looks past.
local MAX_GAP = 8

local records = {}

---@class epdlab.Records
---@field folder string
---@field station string
local Records = {}
Records.__index = Records

local function failure_of(action, ...)
  local ok, fault = errors.protect(action, ...)
  return not ok and errors.reason(fault) or nil
end

local function fail(format, ...)
  local message = format:format(...)
  error({ status = "system", message = message, reason = message }, 0)
end

---@package
---@param format string
---@param ... any
---@return string path in the folder
function Records:path(format, ...)
  return self.folder .. "/" .. format:format(...)
end

---@package
---@return epdlab.Lock lock on the whole folder
function Records:lock()
  return disk.lock(self:path(".station/lock"), LOCK_WAIT_S)
    or fail("another station has held %s for %d s: resume it or end it", self.folder, LOCK_WAIT_S)
end

---@param serial string
---@return table[] records of its earlier attempts, by any station, oldest first
---@return integer number of the next, which also counts damaged ones
function Records:attempts(serial)
  local unit, found, last, number = files.unit(files.plain(serial)), {}, 0, 1
  while number <= last + MAX_GAP + 1 do
    local id = ("%s-%d"):format(unit, number)
    if files.size(self:path("records/%s.json", id)) then
      found[#found + 1], last = files.read(self.folder, id), number
    end
    number = number + 1
  end
  return found, last + 1
end

---Keeps every other slot and station from burning this serial, until the lock is closed.
---@param serial string
---@return epdlab.Lock? lock nil if another has it
function Records:claim(serial)
  disk.make_folder(self:path(".station/serials"))
  return disk.lock(self:path(".station/serials/%s", files.unit(files.plain(serial))))
end

---The first spare file that no living process holds.
---@package
---@return epdlab.Lock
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

---Reserves disk space for the next record, or raises an error. Call it before touching a panel.
function Records:reserve()
  local failure = failure_of(function()
    local _ <close> = self:lock()
    if not derived.tally(self.folder) then
      derived.repair(self.folder)
    end
    self:spare():allocate(self.reserve_bytes + HEADROOM_BYTES)
    self:spare():allocate(self.reserve_bytes)
  end)
  if failure then
    fail("the line is stopped, because %s cannot take another record: %s", self.folder, failure)
  end
end

---The name is taken exclusively, so even a stale view of an NFS folder overwrites nothing.
---@package
---@param record table
---@param number integer of the attempt, unless that is taken
---@return string path
function Records:publish(record, number)
  record.attempt, record.retest = number, number > 1
  record.id = ("%s-%d"):format(files.unit(files.plain(record.serial)), number)
  local path, text = self:path("records/%s.json", record.id), files.text(files.plain(record))
  local spare = self:spare()
  self.held, self.reserve_bytes = nil, math.max(self.reserve_bytes, 4 * #text)
  local ok, raised = errors.protect(spare.publish, spare, path, text)
  if not ok and raised.code == "exists" then
    return self:publish(record, number + 1)
  elseif not ok then
    fail("the record of %s (%s) is not saved: %s", record.serial, record.outcome,
      errors.reason(raised))
  end
  return path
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

  -- The record is written even if another station hangs while it holds the lock.
  local lock <close> = disk.lock(self:path(".station/lock"), LOCK_WAIT_S)
  local tally, earlier, number = derived.tally(self.folder), self:attempts(record.serial)
  derived.mark_stale(self.folder)
  local path = self:publish(record, number)
  local failure = not lock and "another station holds the folder"
    or failure_of(derived.add, self.folder, record.id, earlier, record.attempt == number and tally)
  if failure then
    epd.notice(("%s is saved, but the CSV and XML must catch up later: %s"):format(path, failure))
  end
  return record, path
end

---@return table figures of the whole lot, from every station, as its report has them
function Records:totals()
  local _ <close> = disk.lock(self:path(".station/lock"), LOCK_WAIT_S)
  local tally = derived.tally(self.folder)
  return yield.figures(tally and tally.totals or (yield.of((files.read_all(self.folder)))))
end

---Frees the disk space that `reserve` took.
function Records:close()
  local held <close> = self.held
  self.held = nil
  if held then
    pcall(held.allocate, held, 0)
  end
end
Records.__close = Records.close

local function prepare(self)
  for _, name in ipairs { "records", "junit", ".station" } do
    disk.make_folder(self:path(name))
  end
  local _ <close> = self:lock()
  derived.check(self.folder)
end

---Opens a lot's folder, which is made if need be, and repairs what an earlier run left behind.
---@param folder string
---@param options? { station?: string } the station's name is the computer's by default
---@return epdlab.Records
function records.open(folder, options)
  local self = setmetatable({ folder = folder:gsub("(.)/+$", "%1"), reserve_bytes = RESERVE_BYTES,
    station = options and options.station or disk.host() }, Records)
  local failure = failure_of(prepare, self)
  if failure then
    fail("the line cannot start, because %s cannot take records: %s", self.folder, failure)
  end
  return self
end

return records
