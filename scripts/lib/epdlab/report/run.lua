-- One log with its run record, and the judgement of its rows.
local epd = require "epdlab"
local limits = require "epdlab.limits"
local read_record = require "epdlab.report.run_record"
local read_rows = require "epdlab.report.rows"

---@class epdlab.Run
---@field path string
---@field name string the file's
---@field record table empty if there is none
---@field damaged boolean there is one, but it cannot be used
---@field kind epdlab.Kind
---@field columns string[]
---@field rows integer
---@field numbers table<string, integer> how many cells of each column are numbers
---@field words table<string, integer> and how many are not
---@field origin table<string, string[]> the first few values of each column that says where
---@field waveforms { name: string, sha256?: string }[] in order of first use
---@field pictures epdlab.Row[] the first row that names each photo
---@field first_time? string
---@field last_time? string
---@field simulated boolean
---@field relative? boolean a camera that was not calibrated gave some rows
---@field profile? epdlab.Profile
---@field limits table<string, epdlab.Limit>
---@field sample epdlab.Row[] the first rows
---@field lacks? string a column that was chosen for the plots, and that this log does not have
---@field plots epdlab.Plot[]
---@field temperature_c? number
---@field table? table as in epdlab.Summary
---@field curve? epdlab.Row[] as in epdlab.Summary
---@field checks epdlab.Check[]
---@field notes string[]
---@field verdict epdlab.Overall
local Run = {}
Run.__index = Run

---@param format string
---@param ... any
function Run:note(format, ...)
  table.insert(self.notes, format:format(...))
end

local function find_profile(run)
  local panels = run.origin.panel
  if panels[2] then
    run:note("The rows are from several panels (%s), so no sheet's limits apply.",
      table.concat(panels, ", "))
    return nil
  elseif run.record.profile then
    return run.record.profile
  end
  for _, profile in ipairs(epd.profiles()) do
    if panels[1] and profile.name:lower() == panels[1]:lower() then
      return profile
    end
  end
  if run.kind.summarise then
    run:note("The sheet's limits are unknown: %s, and there is no run record.",
      panels[1] and "no shipped profile is called " .. panels[1] or "the rows name no panel")
  end
end

local function add_notes(run, notes)
  local has = {}
  for _, note in ipairs(run.notes) do
    has[note] = true
  end
  for _, note in ipairs(notes) do
    run.notes[#run.notes + 1] = not has[note] and tostring(note) or nil
  end
end

-- Only the user's script knows how its figures follow from its rows.
local function take_recorded_checks(run)
  for i, check in ipairs(run.record.checks or {}) do
    local value = math.type(check.value) and check.value or nil
    local verdict = limits.judge(value, check)
    if check.verdict == "fail" or check.verdict == "not measured" then
      verdict = check.verdict
    end
    run.checks[i] = { name = check.name, label = tostring(check.label), value = value,
      min = check.min, typical = check.typical, max = check.max, verdict = verdict }
  end
  if run.checks[1] then
    run:note("These figures are as the script recorded them, and not worked out from the rows.")
  end
end

local function judge(run, rows)
  run.checks, run.verdict = {}, "no limit"
  if run.kind.summarise then
    local summary = run.kind.summarise(run.profile or {}, rows, run.record)
    run.checks, run.temperature_c = summary.checks, summary.temperature_c
    run.table, run.curve = summary.table, summary.curve
    add_notes(run, summary.notes)
  else
    take_recorded_checks(run)
  end
  add_notes(run, { run.relative and limits.RELATIVE_NOTE or nil })
  add_notes(run, run.record.notes or {})
  for _, check in ipairs(run.checks) do
    run.verdict = limits.combine(run.verdict, check.verdict)
  end
  local unfinished = run.record.complete == false
  if unfinished then
    table.insert(run.notes, 1, "This run did not finish: the page shows the rows that it logged.")
  elseif run.kind.summarise and run.record.complete == nil then
    run:note("Without its run record, it is not known whether this run finished.")
  end
  local unknown = run.kind.summarise and (run.damaged or not run.profile)
  if unfinished or unknown or run.rows == 0 then
    run.verdict = limits.combine(run.verdict, "incomplete")
  end
end

---@param path string a CSV file
---@param choice? epdlab.PlotChoice
---@return epdlab.Run
function Run.read(path, choice)
  -- Without a usable record the report has no settings, but still has the rows.
  local record, fault = read_record(path)
  if fault then
    epd.notice(fault)
  end
  local run = setmetatable({ path = path, name = path:match("[^/]*$"), record = record,
    damaged = fault ~= nil, simulated = record.simulated == true, notes = { fault }, rows = 0,
    numbers = {}, words = {}, origin = {}, waveforms = {}, plots = {}, sample = {},
    pictures = {} }, Run)
  local judged = read_rows(run, choice)
  run.profile = find_profile(run)
  run.limits = limits.usable(run.profile or {}, run.relative or run.record.camera and false)
  judge(run, judged)
  return run
end

return Run
