-- Reads the run record beside a log, and checks the type of every field that is used.
local epd = require "epdlab"
local errors = require "epdlab.errors"

local function is_limit(limit)
  for _, bound in ipairs { "min", "typical", "max" } do
    if type(limit) ~= "table" or limit[bound] ~= nil and not math.type(limit[bound]) then
      return false
    end
  end
  return true
end

local function record_fault(record)
  if record.format ~= 1 then
    return "is not a run record of format 1"
  end
  for key, wanted in pairs { script = "string", arguments = "table", settings = "table",
    profile = "table", checks = "table", notes = "table", complete = "boolean",
    command = "table", folder = "string" } do
    if record[key] ~= nil and type(record[key]) ~= wanted then
      return ("has a damaged `%s`"):format(key)
    end
  end
  for _, list in ipairs { record.checks or {}, record.profile or {} } do
    for key, limit in pairs(list) do
      if (math.type(key) or type(limit) == "table") and not is_limit(limit) then
        return "has a damaged limit"
      end
    end
  end
end

---@param log string the path of the CSV file
---@return table record empty if there is none that can be used
---@return string? fault a sentence, if there is one that cannot
return function(log)
  local path = log:gsub("%.[^./]*$", "") .. ".json"
  local file <close> = io.open(path)
  if not file then
    return {}
  end
  local ok, record = errors.protect(epd.read_json, path)
  local fault = not ok and "cannot be read as JSON" or record_fault(record)
  if fault then
    return {}, ("%s %s, so it was left out."):format(path:match("[^/]*$"), fault)
  end
  return record
end
