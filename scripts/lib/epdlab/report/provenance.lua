-- What is needed to repeat a run.
local command = require "epdlab.command"
local epd = require "epdlab"
local html = require "epdlab.report.html"
local internal = require "epdlab.internal"
local util = require "epdlab.util"

local tag = html.tag

-- No run overwrites another, so the results go to a name beside the log that is not in use.
local function add_results(words, run)
  local folder = command.absolute(run.path, internal.command_line().folder):match("^.*/") or ""
  local is_tune = words[1] == "lut"
  local ending = is_tune and tostring((run.record.arguments or {}).output):match("%.[Oo][Tt][Pp]$")
    or ".lut"
  local path, number = folder .. "again", 1
  while util.exists(path .. (is_tune and "-tune" or "/" .. run.name))
    or util.exists(path .. ending) do
    number = number + 1
    path = folder .. "again" .. number
  end
  table.insert(words, is_tune and "-o" or "--out")
  table.insert(words, is_tune and path .. ending or path)
end

local function is_shipped_panel(name)
  for _, profile in ipairs(epd.profiles()) do
    if profile.name == name then
      return true
    end
  end
  return false
end

local function how_to_repeat(run)
  local record, words, remarks = run.record, {}, {}
  for i, word in ipairs(record.command or {}) do
    words[i] = tostring(word)
  end
  if not words[1] and record.script and record.script ~= "shell" then
    local name = (record.profile or {}).name
    words = command.of_old_record(record, is_shipped_panel(name) and name or "PROFILE",
      record.script == run.kind.name)
    remarks[1] = "This record names no folder, so run the command where the first was started."
    remarks[2] = not is_shipped_panel(name) and " Put the profile's path in place of PROFILE."
      or nil
  elseif not words[1] then
    return tag("p", { "The command is not known: only a script that logs through ",
      tag("code", { "epdlab.recorder" }), " keeps it, in its run record." })
  end
  for _, word in ipairs(words) do
    remarks[#remarks + 1] = word == "--allow-otp" and "It may burn OTP, which cannot be undone."
      or nil
  end
  add_results(words, run)
  return { tag("pre", command.for_shell(words, record.folder)),
    remarks[1] ~= nil and tag("p", remarks) }
end

-- A table's values by name, those of inner tables too, without its lists.
local function described(values)
  local parts = {}
  for key, value in pairs(values) do
    local text = type(value) ~= "table" and ("%s %s"):format(key, value) or described(value)
    parts[#parts + 1] = type(key) == "string" and text ~= "" and text or nil
  end
  table.sort(parts)
  return table.concat(parts, ", ")
end

---@param run epdlab.Run
---@return table
return function(run)
  local record, profile, rows = run.record, run.profile or {}, {}
  local function add(name, value)
    if value and value ~= "" then
      table.insert(rows, { name, value })
    end
  end
  local function seen(key)
    return table.concat(run.origin[key], ", ")
  end
  add("Log", ("%s, %d row%s"):format(run.name, run.rows, run.rows == 1 and "" or "s"))
  add("First and last row", run.first_time and run.first_time .. " to " .. run.last_time)
  add("Panel", seen("panel") .. (profile.chip and (", on %s"):format(profile.chip) or ""))
  add("Limits from", run.checks[1] and run.profile and (record.profile and "the run record"
    or "the profile shipped with epdlab " .. epd.version))
  add("Bench", run.simulated and seen("bench") .. " (simulated)" or seen("bench"))
  add("Meter", seen("meter") .. (run.relative and " (relative)" or ""))
  add("Camera", type(record.camera) == "table" and described(record.camera))
  add("epdlab version", seen("epdlab_version"))
  return {
    how_to_repeat(run),
    html.table({}, rows, "facts"),
  }
end
