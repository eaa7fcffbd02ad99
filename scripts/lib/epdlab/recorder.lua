-- Shows pictures, measures the panel, and logs rows with what it takes to repeat and resume that.
local epd = require "epdlab"
local Glass = require "epdlab.glass"
local internal = require "epdlab.internal"
local Journal = require "epdlab.journal"
local limits = require "epdlab.limits"
local patches = require "epdlab.patches"
local pictures = require "epdlab.pictures"
local procedure = require "epdlab.procedure"
local record = require "epdlab.record"
local tour = require "epdlab.tour"

local FIRST = { "time", "bench", "panel", "test", "from", "to" }
local REFRESH = { "forced_temperature_c", "busy_ms", "power_on_ms", "power_off_ms", "stalled" }
local READING = { "reflectance_pct", "l_star", "a_star", "b_star" }
local WHOLE = { "edge_l_star", "spread_l_star", "shading", "picture" }
local LAST = { "waveform", "waveform_sha256", "meter", "epdlab_version", "step", "step_rows" }

---@class epdlab.Recorder
---@field path string where the log is
---@field resumes { time: string, rows: integer }[] each time that the run was continued
---@field private profile epdlab.Profile
---@field private glass epdlab.Glass
---@field private meter epdlab.Meter
---@field private camera? epdlab.Camera
---@field sees_whole boolean a camera reads the whole panel, and not just its middle
---@field journal epdlab.Journal
---@field private notes string[]
---@field private pending? table[] the rows of the step that is under way
local Recorder = {}
Recorder.__index = Recorder

local function joined(lists)
  local all = {}
  for _, list in ipairs(lists) do
    table.move(list, 1, #list, #all + 1, all)
  end
  return all
end

local function copy(row, source, keys)
  for _, key in ipairs(keys) do
    row[key] = source[key]
  end
end

---@class epdlab.RecorderOptions
---@field columns? string[] the script's own
---@field waveforms? table<string, epdlab.Wave> to keep with the run; by default --lut
---@field whole_panel? boolean a camera is to read all transitions at once, and keep its photos

---@param name string the CSV file, under --out
---@param panel epdlab.Panel
---@param meter epdlab.Meter
---@param options? epdlab.RecorderOptions
---@return epdlab.Recorder
function Recorder.new(name, panel, meter, options)
  options = options or {}
  local waveforms = options.waveforms or { lut = epd.lut() }
  local camera = meter.name:find("^camera") and epd.camera() or nil
  local sees_whole = camera ~= nil and options.whole_panel == true
  local columns = joined { FIRST, options.columns or {}, { "frames", "temperature_c" }, REFRESH,
    READING, { camera and "relative" }, sees_whole and WHOLE or {}, LAST }
  local journal = Journal.open(name, columns, record.new(meter, waveforms))
  for _, waveform in pairs(waveforms) do
    if waveform.sha256 then -- a hidden one has no table
      Journal.keep(waveform)
    end
  end
  return setmetatable({ profile = panel.profile, meter = meter, journal = journal,
    path = journal.path, resumes = journal.record.resumes, notes = {}, camera = camera,
    sees_whole = sees_whole,
    glass = Glass.new(panel, journal.rows[1] and journal.rows[1].temperature_c ~= nil) }, Recorder)
end

function Recorder:__close()
  self.journal:close()
  if self.pending and self.journal.rows[1] then
    epd.notice(("%d rows are in %s: the same command with --resume continues from there"):format(
      #self.journal.rows, self.path))
  end
end

---Does the work unless an earlier command did. Its rows reach the log together when it returns,
---and may be changed until then. It must not count on what the step before left on the panel.
---@param key string|number names the step within the run
---@param work fun()
---@return table[] rows of this step, old or new
function Recorder:step(key, work)
  assert(not self.pending, "steps cannot be nested")
  key = tostring(key)
  local rows = self.journal:claim(key)
  if rows then
    epd.run.skip_step()
    return rows
  end
  rows = {}
  self.pending = rows
  work()
  self.journal:write(rows, key)
  self.pending = nil
  return rows
end

---@param match? table the values that a row must have
---@return table[] rows of the whole run, from before an interruption too
function Recorder:rows(match)
  local found = {}
  for _, row in ipairs(self.journal.rows) do
    local matches = true
    for column, value in pairs(match or {}) do
      matches = matches and row[column] == value
    end
    found[#found + 1] = matches and row or nil
  end
  return found
end

---Adds a line to the summary.
---@param text string a format, if there are more arguments
---@param ... any
function Recorder:note(text, ...)
  table.insert(self.notes, select("#", ...) > 0 and text:format(...) or text)
end

---Nil, after one notice, if the controller has no sensor or its data line is not wired.
---@return number? celsius
function Recorder:temperature()
  return self.glass:temperature()
end

---Shows the picture without logging it, unless it is there already.
---@param picture string
---@param waveform? epdlab.Wave nil for the one that clears the panel
function Recorder:prepare(picture, waveform)
  if not self.journal.finished then
    self.glass:prepare(picture, waveform)
  end
end

---Makes the next prepare() drive the panel, as it must after a waveform that stops part way.
function Recorder:forget()
  self.glass.showing = nil
end

---Assumes that the panel still shows this picture, from before an interruption.
---@param picture string
function Recorder:assume(picture)
  procedure.need(not self.camera or self.camera:holds(), "the camera, its lamp or the panel is "
    .. "not as it was, and a chart would replace the picture: put it back, or start again")
  self.glass:assume(picture)
end

---Shows the picture even if it is there, to clear what came before.
---@param picture string
---@return epdlab.Wave? waveform that did it: nil for the one in OTP, or `full` if that is blank
function Recorder:clean(picture)
  self:forget()
  self:prepare(picture)
  return self.glass.clearing
end

---The run's record keeps the rig and the locked controls, from the first row that has them.
---@private
---@return boolean? relative
function Recorder:note_camera()
  local info = self.camera and self.camera:info()
  if not (info and info.ready) then
    return nil
  elseif not self.journal.record.camera then
    self.journal.record.camera = info
    self.journal:save()
  end
  return info.relative
end

---Logs a row as it is, with the columns that every row has.
---@param test string names the kind of row
---@param values? table by column
---@param waveform? epdlab.Wave nil for the one in OTP
---@return table row
function Recorder:log(test, values, waveform)
  Glass.check_type(waveform)
  local row = {
    time = epd.run.info().time,
    test = test,
    frames = waveform and waveform.frames,
    waveform = waveform and waveform.name or "otp",
    waveform_sha256 = waveform and waveform.sha256,
    meter = self.meter.name,
    relative = self:note_camera(),
    epdlab_version = epd.version,
  }
  for column, value in pairs(values or {}) do
    row[column] = value
  end
  if self.pending then
    table.insert(self.pending, row)
  else
    self.journal:write { row }
  end
  return internal.watch_fields(row, self.journal.columns)
end

---@private
---@param test string
---@param row table
---@param values? table
---@param waveform? epdlab.Wave
---@return table row
function Recorder:log_reading(test, row, values, waveform)
  copy(row, self.meter:read(), READING)
  for column, value in pairs(values or {}) do
    row[column] = value
  end
  return self:log(test, row, waveform)
end

---Measures the panel as it is.
---@param test string
---@param values? table for the script's own columns
---@param waveform? epdlab.Wave the one that drew the picture
---@return table row
function Recorder:read(test, values, waveform)
  self.glass:check_waveform(waveform)
  local row = { to = self.glass.showing, temperature_c = self:temperature() }
  return self:log_reading(test, row, values, waveform)
end

---Shows the picture and measures it.
---@param test string
---@param picture string
---@param waveform? epdlab.Wave nil for the one in OTP
---@param values? table for the script's own columns
---@return table row
function Recorder:measure(test, picture, waveform, values)
  local row = { from = self.glass.showing, to = picture, temperature_c = self:temperature() }
  copy(row, self.glass:show(picture, waveform), REFRESH)
  return self:log_reading(test, row, values, waveform)
end

---Shows the picture and logs a row for each reading during the refresh, with its `ms`. If the meter
---is too slow for that, it says so and only shows the picture.
---@param test string
---@param picture string
---@param waveform? epdlab.Wave nil for the one in OTP
function Recorder:trace(test, picture, waveform)
  local from = self.glass.showing
  local refresh, why = procedure.try(self.glass.show, self.glass, picture, waveform, true)
  if not refresh then
    epd.notice("no trace: " .. why)
    self.glass:show(picture, waveform)
  end
  for _, sample in ipairs(refresh and refresh.trace or {}) do
    self:log(test, { from = from, to = picture, ms = sample.ms, l_star = sample.l_star,
      reflectance_pct = sample.reflectance_pct }, waveform)
  end
end

---Measures black and then white, from white. That leaves no charge with a differential waveform.
---@param test string
---@param waveform? epdlab.Wave nil for the one in OTP
---@param values? table for the script's own columns
---@return table white
---@return table black
function Recorder:round_trip(test, waveform, values)
  self:prepare("white")
  local black = self:measure(test, "black", waveform, values)
  return self:measure(test, "white", waveform, values), black
end

local function keep_photo(label, photo, marks)
  return pictures.keep(epd.run.info().out, label, pictures.draw(photo, marks))
end

---@private
---@param test string
---@param bench epdlab.TourBench
---@param colours string[]
---@return table[]? rows nil unless a camera can read them all from one refresh
function Recorder:patches(test, bench, colours)
  local layout = self.sees_whole and patches.lay_out(colours, self.camera:info().blur_px)
  if not layout then
    return nil
  end
  local rows, photo <close> = patches.measure({ show = bench.show,
    take = function() return self.camera:take { frames = patches.FRAMES } end }, layout)
  local name = keep_photo(test, photo)
  for _, row in ipairs(rows) do
    row.picture = name
  end
  return rows
end

---Logs how even black and white are, as the test "uniformity". It needs `sees_whole`.
---@param waveform? epdlab.Wave nil for the one in OTP
function Recorder:uniformity(waveform)
  self:clean("white")
  for _, colour in ipairs { "black", "white" } do
    local from, celsius = self.glass.showing, self:temperature()
    local refresh = self.glass:show(colour, waveform)
    epd.sleep(tour.SETTLE_S)
    local photo <close> = self.camera:take { frames = patches.FRAMES }
    local row, marks = patches.uniformity(photo)
    copy(row, refresh, REFRESH)
    row.from, row.to, row.temperature_c = from, colour, celsius
    row.shading, row.picture = self.camera:info().shading, keep_photo(colour, photo, marks)
    self:log("uniformity", row, waveform)
  end
end

---Clears the panel and measures each transition once, as the tuner and the station do.
---@param test string
---@param waveform? epdlab.Wave nil for the one in OTP
---@param values? table for the script's own columns
---@return table[] rows for limits.summarise
function Recorder:transitions(test, waveform, values)
  local colours = procedure.colours(waveform)
  local bench = { red = colours[3] ~= nil, meter = self.meter }
  function bench.clean()
    self:clean("white")
  end
  function bench.show(picture)
    local row = { temperature_c = self:temperature() }
    copy(row, self.glass:show(picture, waveform), REFRESH)
    row.time = epd.run.info().time
    return row
  end
  bench.clean()
  local rows = self:patches(test, bench, colours) or tour.measure(bench, self.profile)
  for i, row in ipairs(rows) do
    for column, value in pairs(values or {}) do
      row[column] = value
    end
    rows[i] = self:log(test, row, waveform)
  end
  return rows
end

---Leaves the panel white, as the sheets ask for storage, completes the record and prints the
---summary. A verdict of "fail" ends the run with exit status 1.
---@param summary? epdlab.Summary
---@return epdlab.Summary summary for the script to return
function Recorder:finish(summary)
  summary = summary or limits.summarise(self.profile, self:rows())
  summary.notes, summary.csv = joined { summary.notes, self.notes }, self.path
  if self.resumes[1] then
    table.insert(summary.notes, ("The run was interrupted and resumed %s."):format(
      self.resumes[2] and #self.resumes .. " times" or "once"))
  end
  self:prepare("white")
  local run = self.journal.record
  run.cleared_with = self.glass.clearing and self.glass.clearing.name or run.cleared_with
  if run.cleared_with then
    table.insert(summary.notes, ("The OTP is blank, so %s cleared the panel."):format(
      run.cleared_with))
  end
  if not self.journal.finished then
    copy(run, summary, { "checks", "notes", "verdict", "table", "temperature_c" })
    run.complete = true
    self.journal:save()
  end
  print(limits.format(summary))
  print("Results: " .. self.path)
  if summary.verdict == "fail" then
    epd.fail("the panel is outside its sheet's limits: " .. limits.failures(summary), summary)
  end
  return summary
end

return Recorder
