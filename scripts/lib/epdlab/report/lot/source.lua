-- Finds a lot's attempts: in its JSON records, or in its CSV alone, even after a spreadsheet.
local epd = require "epdlab"
local errors = require "epdlab.errors"
local files = require "epdlab.station.records.files"
local util = require "epdlab.util"
local yield = require "epdlab.station.records.yield"

local TEXT = util.set [[time serial id outcome cause row step measurement unit row_outcome reason
  panel plan station slot operator bench plan_sha256 limits_sha256]]

local source = {}

local function is_lot_csv(path)
  local has = {}
  pcall(epd.read_csv, path, function(_, _, columns)
    for _, name in ipairs(columns) do
      has[name:lower()] = true
    end
    error("the header is enough")
  end, TEXT)
  return has.serial and has.outcome and has.row and has.attempt and has.id
end

-- A spreadsheet turns 007 into 7 and 1-2 into a date, but the hash in the id shows the original.
local function true_serial(row, unit)
  local readable = unit:match("^(.*)%-") or ""
  for _, serial in ipairs { row.serial or "", readable, readable:gsub("_", "-") .. "",
    readable:gsub("_", ".") .. "", readable:gsub("_", "/") .. "" } do
    if files.unit(serial):lower() == unit:lower() then
      return serial
    end
  end
  return row.serial or unit
end

local function row_fault(row)
  if not yield.OUTCOMES[(row.outcome or ""):upper()] then
    return "outcome", "PASS, FAIL, ERROR or ABORTED"
  elseif math.type(row.attempt) ~= "integer" then
    return "attempt", "a whole number"
  end
  for _, key in ipairs { "min", "max", "duration_s", (row.min or row.max) and "value" } do
    if row[key] ~= nil and not math.type(row[key]) then
      return key, "a number without its unit"
    end
  end
end

local function from_csv(path)
  local records, faults, by_id = {}, {}, {}
  epd.read_csv(path, function(row, line)
    row.duration_s = row.duration_s or row["duration s"]
    local unit = (row.id or ""):match("^(.+)%-%d+$")
    if not unit then
      faults[#faults + 1] = ("line %d has no id, and is left out"):format(line)
      return
    end
    local key, wanted = row_fault(row)
    if key then
      errors.refuse("%s:%d: %s is '%.80s': write %s", path, line, key, tostring(row[key] or ""),
        wanted)
    end
    local id, kind = row.id:lower(), (row.row or ""):lower()
    if not by_id[id] then
      by_id[id] = { id = id, serial = true_serial(row, unit), attempt = row.attempt, steps = {},
        outcome = row.outcome:upper(), cause = row.cause, finished = row.time, panel = row.panel,
        plan = { name = row.plan }, station = row.station, slot = row.slot,
        operator = row.operator, bench = row.bench and row.bench:gsub("^[Ss][Ii][Mm]$", "sim") }
      table.insert(records, by_id[id])
    end
    local record = by_id[id]
    if kind == "attempt" then
      record.reason, record.duration_s = row.reason, row.duration_s
      record.marginal, record.plan.sha256 = row.marginal == true, row.plan_sha256
      record.limits = row.limits_sha256 and { sha256 = row.limits_sha256 }
    elseif kind == "waiver" and row.step then
      record.waived = record.waived or {}
      table.insert(record.waived, row.step)
    elseif kind == "measurement" and row.measurement then
      table.insert(record.steps, { name = row.step or "", measurements = { { name = row.measurement,
        value = row.value, unit = row.unit, min = row.min, max = row.max,
        marginal = row.marginal == true } } })
      if row.measurement == "otp_outcome" and row.value then
        record.otp = { outcome = tostring(row.value) }
      end
    end
  end, TEXT)
  files.sort(records)
  return records, faults
end

---@param path string a folder or a file
---@return table[]? records in order of time; nil if `path` is not a station's
---@return string[]? faults what was left out
function source.read(path)
  local names = epd.read_folder(path)
  if names and epd.read_folder(path .. "/records") and (epd.read_folder(path .. "/.station")
    or files.list(path .. "/records", "json")[1]) then
    return files.read_all(path)
  end
  local csv = names and path .. "/lot.csv" or path
  if is_lot_csv(csv) then
    return from_csv(csv)
  end
end

return source
