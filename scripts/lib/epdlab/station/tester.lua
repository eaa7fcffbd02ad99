-- One unit from a fresh panel to its record on disk. Callers hold interrupts off, with
-- internal.line.protect, so that only the plan is ever cut short.
local burns = require "epdlab.station.burns"
local epd = require "epdlab"
local errors = require "epdlab.errors"
local internal = require "epdlab.internal"
local need = require("epdlab.procedure").need
local plans = require "epdlab.station.plan"
local records = require "epdlab.station.records"
local sequence = require "epdlab.station.sequence"
local waivers = require "epdlab.station.waivers"
local yield = require "epdlab.station.records.yield"

local tester = {}

---@class epdlab.station.Setup what the command line asks for
---@field test string
---@field arguments string[]
---@field out string
---@field station string
---@field operator? string
---@field limits? string
---@field meter? string
---@field serial_pattern? string
---@field accept_unverified boolean
---@field attended boolean
---@field slot? integer

---@class epdlab.station.Tester
---@field setup epdlab.station.Setup
---@field plan epdlab.station.Plan
---@field records epdlab.Records
---@field rules epdlab.station.SerialRules
---@field package claim? epdlab.Lock on the serial in hand, from its burn until its record is saved
---@field package halted? any the error that stops the line
local Tester = {}
Tester.__index = Tester

---Raises an error for a setting that the virtual bench does not take, before any unit is tested.
---@param jobs epdlab.station.Job[]
function tester.check_settings(jobs)
  -- A state file would be made with the first settings that are tried.
  if not epd.simulated or epd.run.info().settings.sim_state or not pcall(epd.profile) then
    return
  end
  internal.line.swap_panel {}
  local seen = { [""] = true }
  for _, job in ipairs(jobs) do
    local settings = table.concat(job.sim_set or {}, " ")
    if not seen[settings] then
      seen[settings] = true
      local ok, raised = pcall(internal.line.swap_panel, job.sim_set)
      if not ok then
        errors.refuse("%s: %s", job.place, errors.reason(raised))
      end
    end
  end
end

---Loads the plan, and opens the lot's folder.
---@param setup epdlab.station.Setup
---@return epdlab.station.Tester
function tester.new(setup)
  epd.profile()
  local ok, plan = internal.line.protect(false, function()
    return plans.load(setup.test, { limits = setup.limits, arguments = setup.arguments })
  end)
  if not ok then
    -- Exit status 1 is a verdict on a panel, which a refused recipe must not look like.
    if type(plan) == "table" and plan.status == "failed" then
      errors.refuse("%s", errors.reason(plan))
    end
    error(plan, 0)
  end
  need(not plan.unverified or setup.accept_unverified,
    ("%s: pass --accept-unverified to risk the panels"):format(plan.unverified))
  return setmetatable({ setup = setup, plan = plan,
    rules = { pattern = setup.serial_pattern or plan.pattern, burns = plan.burns },
    records = records.open(setup.out, { station = setup.station }) }, Tester)
end

---Raises an error for what would make every unit an ERROR: no adapter, or no meter.
function Tester:check_bench()
  local has_meter = (self.setup.meter or ""):lower() ~= "none"
  if not epd.simulated then -- a virtual bench is made anew for each unit
    internal.line.check_adapter()
    has_meter = self.plan.needs_meter and epd.meter().present
  end
  local slot = self.setup.slot
  need(has_meter or not self.plan.needs_meter, ("the plan %s needs a meter: %s%s"):format(
    self.plan.name, slot and ("name one in slot %d's station file"):format(slot) or "pass --meter",
    self.plan.args.meter and ", or pass meter=no to test without one" or ""))
end

-- Without a seed of the user's, each virtual panel gets noise of its own, by its serial.
local function settings_of(job, attempt)
  if not epd.simulated then
    return {}
  end
  local seed = attempt
  for i = 1, #job.serial do
    seed = (seed * 16777619 ~ job.serial:byte(i)) & 0xFFFFFFFF
  end
  local settings = { "seed=" .. seed, table.unpack(job.sim_set or {}) }
  for _, setting in ipairs(epd.run.info().settings.sim_set or {}) do
    if setting:lower():find("^%s*seed%s*=") then
      return job.sim_set or {}
    end
  end
  return settings
end

---What a record of this unit says before it is tested: enough for an ERROR if the test never ends.
---@param serial string
---@return table record
function Tester:blank(serial)
  local setup, plan, info = self.setup, self.plan, epd.run.info()
  local earlier, attempt = self.records:attempts(serial)
  return { format = 1, serial = serial, attempt = attempt, retest = attempt > 1,
    retest_reason = yield.retest_reason(earlier[#earlier]), waived = waivers.given(),
    station = setup.station, slot = setup.slot, operator = setup.operator, bench = info.bench,
    simulated = epd.simulated, panel = epd.profile().name, started = info.time,
    epdlab_version = epd.version, marginal = false, steps = {}, limits = plan.limits,
    plan = { name = plan.name, sha256 = plan.sha256 } }
end

local function before_burn(self, unit)
  local ok, raised = internal.line.protect(true, function() self.records:reserve() end)
  if not ok then
    self.halted = raised
    error(raised, 0)
  elseif self.claim then -- a plan may burn in several steps
    return
  end
  self.claim = self.records:claim(unit.serial)
  if not self.claim then
    unit:error(("another station is burning the serial %s now: check this panel's label")
      :format(unit.serial))
  end
  burns.check(unit, self.records)
  unit.result.otp = { before = burns.state(unit.panel).id }
end

local function camera_info()
  local camera = epd.camera()
  return camera and camera:info()
end

local function run_plan(self, job, record, on_event)
  internal.line.swap_panel(settings_of(job, record.attempt))
  return self.plan:run { serial = job.serial, attended = self.setup.attended,
    accept_unverified = self.setup.accept_unverified, out = self.setup.out, on_event = on_event,
    is_burned = function(serial) return burns.earlier(self.records, serial)[1] ~= nil end,
    check_serial = function(unit) burns.check(unit, self.records) end,
    before_burn = function(unit) before_burn(self, unit) end,
    after_burn = function(unit) unit.result.otp.after = burns.state(unit.panel).id end }
end

-- Notes wait for the end of the table of results.
local function hold_notes(notes, hold)
  for _, note in ipairs(internal.line.hold_notes(hold)) do
    notes[#notes + 1] = note
  end
end

---Tests a unit, and leaves the panel released.
---@param job epdlab.station.Job
---@param record table from `blank`; it is filled in
---@param on_event fun(event: table)
---@return string? danger why the high voltage may still be on
---@return string[] notes
function Tester:test(job, record, on_event)
  local start, step, notes = epd.now(), "station", {}
  hold_notes(notes, true)
  local ok, result = internal.line.protect(false, function()
    return run_plan(self, job, record, function(event)
      step = event.step or step
      hold_notes(notes, true)
      if event.kind == "step_done" then -- kept in case the plan is cut short
        table.insert(record.steps, { name = event.name, outcome = event.outcome,
          attempts = event.attempts, duration_s = event.duration_s, reason = event.reason,
          measurements = event.measurements })
      end
      on_event(event)
    end)
  end)
  if not ok then
    local verdict = sequence.verdict_of_error(result)
    result = { outcome = internal.line.is_stopping() and "ABORTED" or "ERROR", cause = step,
      reason = verdict.reason, detail = verdict.detail }
  end
  for key, value in pairs(result) do
    record[key] = value
  end

  local has_camera, camera = pcall(camera_info) -- a fault of the camera is a step's to report
  record.camera = has_camera and camera or nil
  local is_off, raised = pcall(internal.line.release_panel)
  local danger = not is_off and errors.reason(raised) or nil
  if danger and record.outcome == "PASS" then
    record.outcome, record.cause, record.detail = "ERROR", "teardown", danger
    record.reason = "the panel could not be switched off: check the adapter's USB cable"
  end
  hold_notes(notes, false)
  local info = epd.run.info()
  record.bench, record.finished = info.bench, info.time
  record.duration_s = math.floor((epd.now() - start) * 1000 + 0.5) / 1000
  return danger, notes
end

---Puts a record on disk, or raises the error that stops the line.
---@param lot epdlab.Records
---@param record table
---@return table record as it was written
function tester.commit(lot, record)
  local ok, result = pcall(lot.commit, lot, record)
  if not ok then
    error({ status = "system", message = ("the line is stopped, and %s must be tested again: %s")
      :format(record.serial, errors.reason(result)) }, 0)
  end
  return result
end

---Puts the record of the current unit on disk, and lets other stations have its serial.
---@param record table
---@return table record as it was written
function Tester:save(record)
  local _ <close> = self.claim
  self.claim = nil
  return tester.commit(self.records, record)
end

---Raises the error that stops the line, if the last unit found no room for its record.
function Tester:check_halted()
  if self.halted then
    error(self.halted, 0)
  end
end

return tester
