-- The JSON files of a lot, one for each attempt: their names, their text, and reading them back.
local epd = require "epdlab"
local errors = require "epdlab.errors"
local internal = require "epdlab.internal"
local yield = require "epdlab.station.records.yield"

local files = { FORMAT = 1 }

local RECORD = { id = "string", serial = "string", attempt = "number", outcome = "string",
  steps = "table", duration_s = "number", finished = "string", started = "string",
  cause = "string", reason = "string", panel = "string", plan = "table", limits = "table",
  detail = "string", otp = "table", otp_journal = "table", waived = "table", pictures = "table",
  defects = "table" }
local STEP = { name = "string", outcome = "string", measurements = "table", duration_s = "number" }
local MEASUREMENT = { name = "string", min = "number", max = "number", marginal_min = "number",
  marginal_max = "number" }

---@param path string
---@return integer? bytes nil if there is no such file
function files.size(path)
  local file <close> = io.open(path, "rb")
  return file and file:seek("end")
end

---The start of a unit's file names. The hash keeps serials apart if the file system ignores case.
---@param serial string
---@return string
function files.unit(serial)
  local readable = serial:gsub("[^0-9A-Za-z]+", "_"):sub(1, 32):match("^_?(.-)_?$")
  return ("%s-%s"):format(readable == "" and "unit" or readable,
    internal.disk.sha256(internal.disk.json(serial)):sub(1, 16))
end

---A copy that JSON can hold, so that no value can stop the record from being written.
---@param value any
---@param depth? integer
---@return any
function files.plain(value, depth)
  depth = depth or 0
  if math.type(value) then
    return math.abs(value) < math.huge and value or nil
  elseif type(value) == "boolean" or value == nil then
    return value
  elseif type(value) ~= "table" or depth > 12 then
    return (tostring(value):gsub("\0", "\u{2400}"))
  end
  local copy = {}
  for _, item in ipairs(value) do
    copy[#copy + 1] = files.plain(item, depth + 1)
  end
  for key, item in pairs(copy[1] == nil and value or {}) do
    copy[tostring(key)] = files.plain(item, depth + 1)
  end
  return copy
end

---@param record table
---@return string
function files.text(record)
  local text = internal.disk.json(record)
  -- Lua cannot tell an empty list from an empty object.
  for _, list in ipairs { "steps", "measurements", "otp_journal" } do
    text = text:gsub(('"%s": {}'):format(list), ('"%s": []'):format(list))
  end
  return text .. "\n"
end

local function bad_key(value, types, required)
  if type(value) ~= "table" or value[required] == nil then
    return required
  end
  for key, wanted in pairs(types) do
    if value[key] ~= nil and type(value[key]) ~= wanted then
      return key
    end
  end
end

local function damaged_key(record)
  local key = bad_key(record, RECORD, "serial") or not record.id and "id"
    or math.type(record.attempt) ~= "integer" and "attempt"
    or not yield.OUTCOMES[record.outcome] and "outcome"
  for _, step in ipairs(not key and record.steps or {}) do
    key = key or bad_key(step, STEP, "name")
    for _, measurement in ipairs(not key and step.measurements or {}) do
      key = key or bad_key(measurement, MEASUREMENT, "name")
    end
  end
  return key
end

---@param folder string the lot's
---@param id string
---@return table? record
---@return string? fault a sentence that names the file
function files.read(folder, id)
  local ok, record = errors.protect(epd.read_json, ("%s/records/%s.json"):format(folder, id))
  local key = ok and damaged_key(record)
  local fault = not ok and "cannot be read as JSON"
    or record.format ~= files.FORMAT and "is not a record of format 1"
    or key and ("has a damaged `%s`"):format(key)
    or record.id ~= id and "is a copy, or was renamed"
  if fault then
    return nil, ("records/%s.json %s, and is left out"):format(id, fault)
  end
  return record
end

---@param folder string
---@param ending string a pattern
---@return string[] ids sorted
function files.list(folder, ending)
  local ids = {}
  for _, name in ipairs(epd.read_folder(folder) or {}) do
    ids[#ids + 1] = name:match("^(.*)%." .. ending .. "$")
  end
  table.sort(ids)
  return ids
end

---@param records table[] put in order of time
function files.sort(records)
  table.sort(records, function(a, b)
    if a.finished ~= b.finished then
      return (a.finished or "") < (b.finished or "")
    end
    return a.attempt < b.attempt or a.attempt == b.attempt and a.id < b.id
  end)
end

---@param folder string the lot's
---@return table[] records in order of time
---@return string[] faults
function files.read_all(folder)
  local records, faults = {}, {}
  for _, id in ipairs(files.list(folder .. "/records", "json")) do
    records[#records + 1], faults[#faults + 1] = files.read(folder, id)
  end
  files.sort(records)
  return records, faults
end

return files
