-- Turns the logs of `response` and `temperature` into trials for epd.film.fit.
local epd = require "epdlab"
local errors = require "epdlab.errors"
local log = require "epdlab.report.log"
local names_simulation = require("epdlab.record").names_simulation
local read_record = require "epdlab.report.run_record"
local seconds = require("epdlab.record").seconds

local refuse = errors.refuse

local MAX_ROWS, USUAL_REST_S, SENSOR_DOUBT_C, RED_A_STAR = 5000, 1, 8, 10

-- The sign of each test's pulse, which is positive towards black.
local FIRST = { pulse = -1, darken = 1 }
local BACK = { pulse_back = "pulse", darken_back = "darken" }
local START = "pulse_start" -- the reading just before a pulse
local WHOLE = { reference = true, temperature = true } -- round trips with the run's waveform

---@class epdlab.FilmPoint a reading, and how to plot it
---@field trial integer
---@field refresh integer
---@field l_star number
---@field kind "pulse"|"darken"|"temperature"|"other"
---@field ms? number
---@field volts? number
---@field celsius number
---@field place string its file and line

---@class epdlab.FilmData
---@field trials epdlab.FilmTrial[]
---@field points epdlab.FilmPoint[]
---@field logs string[]
---@field notes string[]
---@field panel? string
---@field simulated? boolean
---@field relative? boolean the figures are a camera's, with no tile to scale them

local function note(data, format, ...)
  local text = format:format(...)
  if not data.notes[text] then
    data.notes[text] = true
    table.insert(data.notes, text)
  end
end

-- The rows that may be of use, or nil for the log of another script.
local function read_rows(path)
  local rows, is_ours = {}, false
  log.each_row(path, function(row, line)
    if row.test and (FIRST[row.test] or BACK[row.test] or WHOLE[row.test] or row.test == START) then
      log.refuse_words(path, row, line)
      row.place = ("%s:%d"):format(path, line)
      is_ours = is_ours or row.set_c or row.pulse_ms or row.test == "reference"
      if #rows == MAX_ROWS then
        refuse("%s has over %d readings, which is the most for a fit", path, MAX_ROWS)
      end
      table.insert(rows, row)
    end
  end)
  return is_ours and rows or nil
end

local function l_star_of(row)
  local l_star = row.l_star or row.reflectance_pct and epd.colour.l_star(row.reflectance_pct)
  if l_star and not (l_star >= 0 and l_star <= 150) then
    refuse("%s: an L* of %g cannot be right: mend the row, or delete it", row.place, l_star)
  end
  return l_star
end

local function celsius_of(data, row)
  local read, set = row.temperature_c, row.set_c or row.forced_temperature_c
  if read and row.set_c and math.abs(read - set) > SENSOR_DOUBT_C then
    note(data, "The panel's sensor is over %d C from set_c in places: there set_c is used.",
      SENSOR_DOUBT_C)
    read = nil
  elseif not (read or set) then
    note(data, "Readings without a temperature are taken to be at 25 C.")
  end
  local celsius = read or set or 25
  if math.abs(celsius) > 100 then
    refuse("%s: %g C cannot be right: mend the row, or delete it", row.place, celsius)
  end
  return celsius
end

-- `temperature` has no columns for a pulse's length and voltage, so they are in its name.
local function pulse_of(row)
  local ms, volts = (row.waveform or ""):lower():match("^([%d.]+) ms pulse at ([%d.]+) v$")
  ms, volts = row.pulse_ms or tonumber(ms), row.volts or tonumber(volts)
  if ms and volts and not (ms > 0 and ms <= 1e6 and volts > 0 and volts <= 100) then
    refuse("%s: a pulse of %g ms at %g V cannot be right: mend the row, or delete it",
      row.place, ms, volts)
  end
  return volts and ms, volts
end

---@class epdlab.FilmLog one log while it is read
---@field data epdlab.FilmData
---@field path string
---@field red boolean
---@field gates? integer
---@field waves table<string, epdlab.Wave|false> by SHA-256
---@field last? epdlab.Row the row before, if a trial may go on from it
local Log = {}
Log.__index = Log

function Log:begin(row, from)
  table.insert(self.data.trials,
    { from = from, temperature_c = celsius_of(self.data, row), red = self.red, refreshes = {} })
  self.last = nil
end

-- A row's time is that of its reading, so the rest after one refresh lasts until the next starts.
function Log:add(row, steps, point)
  local trial = self.data.trials[#self.data.trials]
  local before, now = self.last and seconds(self.last.time), seconds(row.time)
  if before and now and now > before then
    trial.refreshes[#trial.refreshes].rest_s = math.max(now - before - (row.busy_ms or 0) / 1000, 0)
  end
  table.insert(trial.refreshes, { steps = steps, l_star = l_star_of(row), rest_s = USUAL_REST_S })
  point.trial, point.refresh = #self.data.trials, #trial.refreshes
  point.l_star, point.celsius, point.place = l_star_of(row), trial.temperature_c, row.place
  self.data.points[#self.data.points + 1] = point.l_star and point
  self.last = row
end

function Log:pulse(row)
  local ms, volts = pulse_of(row)
  local first = BACK[row.test] or row.test
  if not ms then
    return note(self.data, "Pulses whose length or voltage is not in the log are left out.")
  elseif FIRST[row.test] then
    local start = self.last and self.last.test == START and self.last.set_c == row.set_c
    self:begin(row, start and l_star_of(self.last) or FIRST[first] < 0 and "black" or "white")
    self:add(row, { { ms = ms, volts = FIRST[first] * volts } },
      { kind = row.set_c and "temperature" or first, ms = ms, volts = volts })
  elseif self.last and self.last.test == first and self.last.pulse_ms == ms
    and self.last.volts == volts then
    self:add(row, { { ms = ms, volts = -FIRST[first] * volts } }, { kind = "other" })
  else
    note(self.data, "A %s row that does not follow its %s row is left out.", row.test, first)
  end
end

-- What the waveform that the run kept did to the row's pixels; nil if that is not known.
function Log:steps_of(row)
  local sha256 = row.waveform_sha256
  if sha256 and self.waves[sha256] == nil then
    local path = self.path:gsub("[^/]*$", "", 1) .. "waveforms/" .. sha256:sub(1, 12) .. ".lut"
    local ok, wave = errors.protect(epd.wave.load, path)
    self.waves[sha256] = ok and wave.sha256 == sha256 and wave
  end
  local wave = sha256 and self.waves[sha256]
  if not wave then
    return nil
  end
  local name = wave.kind == "differential" and row.from .. "_to_" .. row.to or row.to
  local ok, steps = errors.protect(wave.steps, wave, name, { gates = self.gates })
  return ok and steps or nil
end

function Log:round_trip(row)
  local is_plain = row.from == "white" and row.to == "black"
    or row.from == "black" and row.to == "white"
  local steps = is_plain and self:steps_of(row)
  if steps then
    local goes_on = self.last and self.last.test == row.test and self.last.set_c == row.set_c
      and self.last.to == row.from
    if not goes_on and row.from == "white" then
      self:begin(row, "white")
    end
    if goes_on or row.from == "white" then
      self:add(row, steps, { kind = "other" })
    end
  elseif is_plain and row.waveform_sha256 then
    note(self.data, "Readings after %s are left out: its file is not in waveforms/ beside the log, "
      .. "or its volts or frame rate are not known.", row.waveform or "a waveform")
  elseif is_plain and row.test == "reference" then
    self:begin(row, row.to) -- the panel's own waveform is taken to reach the ends of the swing
    self:add(row, {}, { kind = "other" })
  else
    self.is_opaque = true
  end
end

local function check_same(data, key, value, place, format)
  if data[key] == nil then
    data[key] = value
  elseif value ~= nil and tostring(data[key]):lower() ~= tostring(value):lower() then
    refuse("%s: " .. format, place, data[key], value)
  end
end

local function is_red(rows, record)
  if record.profile then
    return record.profile.red == true
  end
  for _, profile in ipairs(epd.profiles()) do
    if profile.name:lower() == (rows[1].panel or ""):lower() then
      return profile.red
    end
  end
  for _, row in ipairs(rows) do
    if (row.a_star or 0) > RED_A_STAR then
      return true
    end
  end
  return false
end

local function add_log(data, path, rows)
  local record, fault = read_record(path)
  if fault then
    note(data, "%s", fault)
  end
  local self = setmetatable({ data = data, path = path, red = is_red(rows, record), waves = {},
    gates = record.profile and math.tointeger(record.profile.height) }, Log)
  local had = #data.points
  for _, row in ipairs(rows) do
    check_same(data, "panel", row.panel, row.place,
      "the logs are of two panels, %s and %s: fit each by itself")
    check_same(data, "simulated", row.bench and names_simulation(row.bench), row.place,
      "simulated and real readings are mixed: fit each by themselves")
    check_same(data, "relative", log.is_true(row.relative), row.place,
      "a camera's relative figures are mixed with absolute ones: use one meter for all the logs")
    if WHOLE[row.test] then
      self:round_trip(row)
    elseif row.test == START then
      self.last = row
    else
      self:pulse(row)
    end
  end
  if self.is_opaque and #data.points == had then
    note(data, "%s has no pulses, and the waveform in OTP is not known, so it says nothing of the "
      .. "ink's speed: run temperature again.", path)
  elseif #data.points == had then
    note(data, "%s has no reading that can be used: was it run with a meter?", path)
  end
  table.insert(data.logs, path)
end

---@param sources string[] CSV files, or folders of them
---@return epdlab.FilmData
return function(sources)
  local data, seen = { trials = {}, points = {}, logs = {}, notes = {} }, {}
  for _, source in ipairs(sources) do
    local found = false
    for _, path in ipairs(log.find(source)) do
      local rows = read_rows(path)
      -- A copy would put the readings that are left out back into the fit.
      local first = rows and ("%s %s %s %d"):format(rows[1].time, rows[1].l_star,
        rows[#rows].l_star, #rows)
      if rows and seen[first] then
        note(data, "%s repeats %s, and is left out.", path, seen[first])
      elseif rows then
        seen[first] = path
        add_log(data, path, rows)
      end
      found = found or rows ~= nil
    end
    if not found then
      refuse("%s has no rows of `run response` or `run temperature`: give the --out folder of one, "
        .. "or its CSV file", source)
    end
  end
  data.notes = table.move(data.notes, 1, #data.notes, 1, {})
  return data
end
