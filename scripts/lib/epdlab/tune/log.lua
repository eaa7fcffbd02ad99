-- A tuning run on disk: a row of tune.csv for each trial, its waveform, and the run record.
local epd = require "epdlab"
local Journal = require "epdlab.journal"
local Recorder = require "epdlab.recorder"

local COLUMNS = {
  "set_c", "candidate", "verdict", "limited_by",
  "white_reflectance_pct", "contrast", "ghosting_l_star", "grey_error_l_star",
  "light_grey_l_star", "dark_grey_l_star", "red_a_star",
  "drive_frames", "shake_frames", "light_grey_frames", "dark_grey_frames", "red_frames",
  "refreshes", "readings", "noise_l_star",
}
-- A log of release 0.1.0 lacks these, and is continued without them.
local MORE_COLUMNS = { "white_l_star", "black_l_star", "red_l_star", "growth_l_star",
  "red_ghost_a_star" }

---@class epdlab.TuneLog
---@field path string
---@field summary epdlab.TuneSummary of every search so far
---@field private recorder epdlab.Recorder
---@field private columns string[]
---@field private earlier epdlab.TuneResult[] from before an interruption
local Log = {}
Log.__index = Log

---@class epdlab.TuneSummary : epdlab.Summary
---@field results epdlab.TuneResult[]
---@field candidates integer
---@field refreshes integer
---@field csv string

-- What the run that is being resumed had found, by its name in the record.
local function earlier_waveforms(resumed)
  local waveforms = {}
  for part, described in pairs(resumed and resumed.waveforms or {}) do
    waveforms[part] = Journal.kept(described.sha256)
  end
  return waveforms
end

---@param notes string[] what was assumed
---@param original? epdlab.Wave the one to shorten, which must be the same in a resumed run
---@return epdlab.TuneLog
function Log.new(notes, original)
  local resumed = epd.run.info().resume and epd.run.load_record("tune.json")
  local columns = { table.unpack(COLUMNS) }
  if not resumed or resumed.folder then
    table.move(MORE_COLUMNS, 1, #MORE_COLUMNS, #columns + 1, columns)
  end
  local waveforms = earlier_waveforms(resumed)
  waveforms.original = original
  local recorder = Recorder.new("tune.csv", epd.panel(), epd.meter(),
    { columns = columns, waveforms = waveforms })
  local summary = {
    panel = epd.profile().name, simulated = epd.simulated, csv = recorder.path, verdict = "pass",
    results = {}, checks = {}, notes = { table.unpack(notes) }, candidates = 0, refreshes = 0,
  }
  local earlier = recorder.journal.record.results or {}
  return setmetatable({ recorder = recorder, path = recorder.path, summary = summary,
    earlier = earlier, columns = columns }, Log)
end

---What a search found before an interruption.
---@param set_c? integer
---@return epdlab.TuneResult? result nil unless it was finished
---@return epdlab.Wave? wave its winner or best attempt
function Log:recall(set_c)
  for _, result in ipairs(self.earlier) do
    if result.set_c == set_c then
      return result, result.waveform_sha256 and Journal.kept(result.waveform_sha256)
    end
  end
end

---@return number? celsius
function Log:temperature()
  return self.recorder:temperature()
end

---Each trial is a step, and is on disk at once. A search that was cut short keeps its rows.
---@param row table by column
---@param wave epdlab.Wave
function Log:row(row, wave)
  Journal.keep(wave)
  local values = { busy_ms = row.busy_ms, temperature_c = row.temperature_c }
  for _, column in ipairs(self.columns) do
    values[column] = row[column]
  end
  self.recorder:step("trial " .. #self.recorder.journal.rows + 1, function()
    self.recorder:log(row.test, values, wave)
  end)
end

---Adds one search to the summary and the run record.
---@param result epdlab.TuneResult
---@param wave? epdlab.Wave its winner or best attempt
---@param last boolean no more searches are planned
function Log:add(result, wave, last)
  local summary, journal = self.summary, self.recorder.journal
  local at = result.set_c and (" at %d C"):format(result.set_c) or ""
  for _, check in ipairs(result.checks) do
    table.insert(summary.checks, { name = check.name, label = check.label .. at,
      value = check.value, min = check.min, max = check.max, verdict = check.verdict })
  end
  table.move(result.notes, 1, #result.notes, #summary.notes + 1, summary.notes)
  table.insert(summary.results, result)
  summary.candidates = summary.candidates + result.candidates
  summary.refreshes = summary.refreshes + result.refreshes
  summary.verdict = result.verdict == "pass" and summary.verdict or "fail"

  if #summary.results <= #self.earlier then
    return -- it is in the record, and perhaps later ones are
  end
  local record = journal.record
  for _, key in ipairs { "checks", "notes", "verdict", "results", "candidates", "refreshes" } do
    record[key] = summary[key]
  end
  record.waveforms[(result.verdict == "pass" and "tuned" or "best attempt") .. at] =
    wave and { name = wave.name, sha256 = wave.sha256 }
  record.complete = last
  journal:save()
end

function Log:close()
  if self.summary.results[1] and not self.recorder.journal.record.complete then
    epd.notice("the same command with --resume keeps the temperatures that are finished")
  end
  self.recorder.journal:close()
end

return Log
