-- The run record, NAME.json: what it takes to repeat a run, and whether one may be continued.
local command = require "epdlab.command"
local epd = require "epdlab"
local errors = require "epdlab.errors"

local FORMAT = 1

-- The virtual bench's settings that make it another panel. Faults may come and go.
local FILM = { vcom = true, swing_ms = true, white_pct = true, black_pct = true, chip = true }

-- A release may correct these in a shipped profile. They do not change what a run measures.
local NOT_COMPARED = { description = true, source = true, mirror_x = true, mirror_y = true,
  first_source = true, default_first_source = true, ping_pong = true }

local record = {}

---Whether a bench of this name is virtual: "sim", or a board under `emulate`.
---@param bench any
---@return boolean
function record.names_simulation(bench)
  return bench == "sim" or type(bench) == "string" and bench:sub(1, 4) == "sim "
end

-- In JSON this stays {} while it is empty.
local function object()
  return setmetatable({}, {})
end

---@param meter epdlab.Meter
---@param waveforms table<string, epdlab.Wave> by their part in the run
---@return table
function record.new(meter, waveforms)
  local info, described = epd.run.info(), object()
  for part, waveform in pairs(waveforms) do
    described[part] = { name = waveform.name, sha256 = waveform.sha256 }
  end
  local words, folder = command.of_this_run()
  info.settings.lut, info.settings.meter = info.lut, meter.name
  return {
    format = FORMAT,
    script = (info.path or "shell"):match("[^/]*$"):gsub("%.lua$", ""),
    arguments = info.arguments or object(),
    command = words,
    folder = folder,
    settings = info.settings,
    waveforms = described,
    profile = epd.profile(),
    bench = info.bench,
    simulated = epd.simulated,
    epdlab_version = epd.version,
    started = info.time,
    resumes = {},
    rows = 0,
    complete = false,
  }
end

local function as_text(value)
  if type(value) == "number" then
    return ("%.15g"):format(value)
  elseif type(value) ~= "table" then
    return (value == nil or value == "") and "not given" or tostring(value)
  end
  local parts = {}
  for i, item in ipairs(value) do
    parts[i] = as_text(item)
  end
  if not parts[1] then
    for key, item in pairs(value) do
      table.insert(parts, key .. "=" .. as_text(item))
    end
    table.sort(parts)
  end
  return table.concat(parts, ",")
end

local function compared_fields(run)
  local found = {
    ["the script"] = run.script,
    ["--panel"] = run.profile.name,
    ["--sim"] = run.simulated,
    ["--sim-film"] = run.settings.sim_film and run.settings.sim_film:match("[^/]*$"),
    ["the meter"] = run.settings.meter,
    ["--temperature"] = run.settings.temperature_c,
    ["--vcom"] = run.settings.vcom_v,
  }
  for key, value in pairs(run.arguments) do
    found["the argument " .. key] = value
  end
  for key, value in pairs(run.profile) do
    if not NOT_COMPARED[key] then
      found["the profile's " .. key] = value
    end
  end
  for part, waveform in pairs(run.waveforms) do
    found["the waveform (" .. part .. ")"] = waveform.sha256 and waveform.sha256:sub(1, 12)
      or waveform.name
  end
  for _, setting in ipairs(run.settings.sim_set or {}) do
    local key, value = setting:lower():match("^(.-)=(.*)")
    if FILM[key] then
      found["--sim-set " .. key] = tonumber(value) or value
    end
  end
  return found
end

---Refuses to continue `earlier` as `now` unless they are the same experiment.
---@param earlier table
---@param now table
---@param path string of the record
function record.check(earlier, now, path)
  local readable, was = pcall(compared_fields, earlier)
  if earlier.format ~= FORMAT or not (readable and earlier.resumes and earlier.rows) then
    errors.refuse("%s is not a run record of format %d: use another --out", path, FORMAT)
  end
  local is, changed = compared_fields(now), {}
  for _, side in ipairs { was, is } do
    for key in pairs(side) do
      -- A later release's profiles have more keys.
      local is_new = was[key] == nil and key:find("^the profile's ")
        and earlier.epdlab_version ~= now.epdlab_version
      if not is_new and as_text(was[key]) ~= as_text(is[key]) then
        table.insert(changed, key)
      end
    end
  end
  table.sort(changed)
  if changed[1] then
    errors.refuse("cannot resume %s: %s was %s and is now %s. Repeat the first command with "
      .. "--resume, or use another --out", path, changed[1], as_text(was[changed[1]]),
      as_text(is[changed[1]]))
  end
end

---@param path string of the record
---@return boolean
function record.is_unfinished(path)
  local readable, earlier = errors.protect(epd.read_json, path)
  return readable and type(earlier) == "table" and earlier.complete == false
end

---An unfinished run can be resumed, so its error must not suggest only --force.
---@param path string of the record
function record.refuse_unfinished(path)
  if record.is_unfinished(path) then
    errors.refuse("%s holds an unfinished run: continue it with --resume, start again with "
      .. "--force, or use another --out", epd.run.info().out)
  end
end

---@param time? string as in a log
---@return number? seconds since 1970; nil if it is not such a time
function record.seconds(time)
  local year, month, day, hour, minute, second =
    (time or ""):match("^(%d+)-(%d+)-(%d+)T(%d+):(%d+):([%d.]+)Z$")
  if not year then
    return nil
  end
  -- os.time knows only the local zone. Years start in March here, which puts leap days last.
  year, month = year - (tonumber(month) <= 2 and 1 or 0), (month + 9) % 12
  local days = year * 365 + year // 4 - year // 100 + year // 400 + (153 * month + 2) // 5 + day
  return (days - 719469) * 86400 + hour * 3600 + minute * 60 + second
end

return record
