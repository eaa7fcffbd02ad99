-- Runs a plan on one unit, and decides whose fault a failure is.
local epd = require "epdlab"
local internal = require "epdlab.internal"
local measurement = require "epdlab.station.measurement"
local Unit = require "epdlab.station.unit"

-- An interrupted script has one second, and the record must still be written.
local TEARDOWN_AFTER_INTERRUPT_S = 0.3

local sequence = {}

---@class epdlab.station.RunOptions
---@field serial string
---@field attended? boolean
---@field accept_unverified? boolean
---@field out? string the folder of the pictures, the OTP journal and the backups
---@field on_event? fun(event: table) `kind`, `step`, and the fields of the step or measurement
---@field before_burn? fun(unit: epdlab.station.Unit) raises an error to stop the burn
---@field after_burn? fun(unit: epdlab.station.Unit) unless the step raised an error
---@field is_burned? fun(serial: string): boolean some panel was burned under it
---@field check_serial? fun(unit: epdlab.station.Unit) ends the step if another panel has the serial

---@class epdlab.station.Result
---@field outcome "PASS"|"FAIL"|"ERROR"|"ABORTED"
---@field cause? string the first step that did not pass
---@field reason? string in an operator's words
---@field detail? string for an engineer
---@field marginal boolean it passed, with a measurement in a marginal band
---@field steps table[]
---@field plan { name: string, sha256: string, arguments: table? }
---@field limits? { file: string, sha256: string }
---@field image_sha256? string
---@field otp_journal? table[]
---@field otp? { before: string, after: string?, outcome: string? } what a burn found and left
---@field pictures? { name: string, step: string, file: string }[]
---@field defects? epdlab.Defect[]
---@field waived? string[] checks that were not made

local IS_BAD = { FAIL = true, ERROR = true, ABORTED = true }

-- The operator gets these reasons. The library's message goes in `detail`, for an engineer.
local PLAIN_REASONS = {
  device = "the adapter, the panel or the meter does not answer as it should: check the cables, "
    .. "and that the panel is seated",
  failed = "a safety check has stopped the test: call an engineer",
  system = "the station's computer has a fault, such as a full disk: call an engineer",
}

-- `failed` is ERROR too: the library also uses it for a refusal, which is not the panel's fault.
local function verdict_of_error(raised)
  local fields = type(raised) == "table" and raised or {}
  if fields.status == "interrupted" then
    return { outcome = "ABORTED", reason = "interrupted", is_interrupt = true }
  end
  if fields.status == nil or fields.status == "input" then
    return { outcome = "ERROR", reason = "the test is set up wrongly, so call an engineer: "
      .. tostring(fields.message or raised) }
  end
  local text = tostring(fields.reason or fields.message or raised)
  local plain = fields.reason and PLAIN_REASONS[fields.status]
  return { outcome = fields.status == "unsupported" and "NOT_APPLICABLE" or "ERROR",
    reason = plain or text, detail = plain and text }
end
sequence.verdict_of_error = verdict_of_error

-- `return value < limit` must not pass. `return unit:measure(...)` has been judged already.
local function check_returned(unit, returned)
  for _, entry in pairs(unit.attempt.entries) do
    if IS_BAD[entry.outcome] then
      return
    end
  end
  if returned == false then
    unit:error("the step returned false, which judges nothing: call unit:fail(reason)")
  end
end

local function call(unit, step, timeout_s)
  local how, raised = internal.plan.within(timeout_s, function()
    if step.burns and unit.options.before_burn then
      unit.options.before_burn(unit)
    end
    local returned = step.run(unit)
    if step.burns and unit.options.after_burn then
      unit.options.after_burn(unit)
    end
    check_returned(unit, returned)
  end)
  if how == "late" then
    return { outcome = step.on_timeout,
      reason = ("the step took too long: it timed out after %g s"):format(timeout_s) }
  elseif how == "raised" then
    local verdict = verdict_of_error(raised)
    return verdict.is_interrupt and verdict or unit.attempt.verdict or verdict
  end
  return unit.attempt.verdict
end

local function unmeasured_entry(spec, verdict)
  if not verdict then
    return measurement.entry(spec, "ERROR", spec.name .. " was declared but not measured")
  end
  return measurement.entry(spec, IS_BAD[verdict.outcome] and "SKIPPED" or verdict.outcome,
    verdict.reason)
end

local function first(entries, outcome)
  for _, entry in ipairs(entries) do
    if entry.outcome == outcome then
      return entry
    end
  end
end

-- A station's fault puts the same attempt's values in doubt, so ERROR comes before FAIL.
local function combine_verdicts(verdict, entries)
  if verdict and (verdict.outcome == "ABORTED" or verdict.outcome == "ERROR") then
    return verdict
  end
  return first(entries, "ERROR") or verdict and verdict.outcome == "FAIL" and verdict
    or first(entries, "FAIL") or first(entries, "PASS") or verdict or entries[1]
    or { outcome = "PASS" }
end

local function attempt(unit, step, record, timeout_s)
  unit.attempt = { step = step, entries = {} }
  record.attempts = record.attempts + 1
  unit:announce("step", { name = step.name, attempt = record.attempts })
  local verdict = call(unit, step, timeout_s)
  unit.interrupted = unit.interrupted or verdict and verdict.is_interrupt
  local entries = {}
  for i, spec in ipairs(step.measures) do
    entries[i] = unit.attempt.entries[spec.name] or unmeasured_entry(spec, verdict)
  end
  verdict = combine_verdicts(verdict, entries)
  record.outcome, record.reason, record.measurements = verdict.outcome, verdict.reason, entries
  record.detail = verdict.detail
end

local function run_step(unit, step, record, timeout_s)
  local start = epd.now()
  attempt(unit, step, record, timeout_s)
  while record.attempts <= step.retries and (record.outcome == "FAIL" or record.outcome == "ERROR")
  do
    record.earlier = record.earlier or {}
    table.insert(record.earlier,
      { outcome = record.outcome, reason = record.reason, measurements = record.measurements })
    attempt(unit, step, record, timeout_s)
  end
  record.duration_s = math.floor((epd.now() - start) * 1000 + 0.5) / 1000
end

-- The first bad step decides, except that an interrupt always shows.
local function apply_verdict(result, name, verdict)
  if IS_BAD[verdict.outcome] and result.outcome ~= "ABORTED"
    and (result.outcome == "PASS" or verdict.outcome == "ABORTED") then
    result.outcome, result.cause, result.reason = verdict.outcome, name, verdict.reason
    result.detail = verdict.detail
  end
end

-- Catches what goes wrong around a step too: an interrupt, or an error of the listener.
local function guard(unit, record, work, ...)
  local ok, raised = pcall(work, ...)
  if not ok then
    local verdict = verdict_of_error(raised)
    unit.interrupted = unit.interrupted or verdict.is_interrupt
    if verdict.is_interrupt or not IS_BAD[record.outcome] then
      record.outcome, record.reason = verdict.is_interrupt and "ABORTED" or "ERROR", verdict.reason
      record.detail = verdict.detail
    end
  end
  apply_verdict(unit.result, record.name, record)
end

local function skipped(step)
  local record = { name = step.name, outcome = "SKIPPED", attempts = 0, duration_s = 0,
    measurements = {} }
  for i, spec in ipairs(step.measures) do
    record.measurements[i] = measurement.entry(spec, "SKIPPED")
  end
  return record
end

local function run_and_tell(unit, step, record, timeout_s)
  run_step(unit, step, record, timeout_s)
  unit:announce("step_done", record)
end

local function run_steps(plan, unit)
  local result = unit.result
  for i, step in ipairs(plan.steps) do
    local record = result.steps[i]
    if step.burns and result.outcome ~= "PASS" then
      return
    end
    guard(unit, record, run_and_tell, unit, step, record, step.timeout_s)
    if IS_BAD[record.outcome] and (record.outcome ~= "FAIL" or step.stop_on_fail) then
      return
    end
  end
end

local function tear_down(plan, unit)
  if plan.last then
    local record = unit.result.steps[#plan.steps + 1]
    guard(unit, record, run_and_tell, unit, plan.last, record,
      unit.interrupted and TEARDOWN_AFTER_INTERRUPT_S or plan.last.timeout_s)
  end
end

local function power_off(unit)
  local result, record = unit.result, { name = "teardown", outcome = "PASS" }
  guard(unit, record, internal.plan.power_off)
  if record.outcome == "ERROR" and result.reason ~= record.reason then
    result.detail = ("%sthen: %s"):format(result.detail and result.detail .. "; " or "",
      record.detail or record.reason)
  end
end

local function sum_up(result, step_count)
  local has_tested = false
  for i, step in ipairs(result.steps) do
    has_tested = has_tested or i <= step_count and step.outcome == "PASS"
    for _, entry in ipairs(step.measurements) do
      result.marginal = result.marginal or entry.marginal and result.outcome == "PASS"
    end
  end
  if not has_tested then
    apply_verdict(result, result.steps[1].name,
      { outcome = "ERROR", reason = "no step was applicable, so nothing was tested" })
  end
end

---Tests the panel that is on the bench, and leaves its high voltage off. Faults are results.
---@param plan epdlab.station.Plan
---@param options epdlab.station.RunOptions
---@return epdlab.station.Result
function sequence.run(plan, options)
  local result = { outcome = "PASS", marginal = false, steps = {}, limits = plan.limits,
    plan = { name = plan.name, sha256 = plan.sha256, arguments = plan.args } }
  for i, step in ipairs(plan.steps) do
    result.steps[i] = skipped(step)
  end
  result.steps[#plan.steps + 1] = plan.last and skipped(plan.last)

  local unit = Unit.new(options, result)
  guard(unit, { name = plan.steps[1].name }, run_steps, plan, unit)
  guard(unit, { name = "teardown" }, tear_down, plan, unit)
  guard(unit, { name = "teardown" }, power_off, unit)
  guard(unit, { name = "teardown" }, sum_up, result, #plan.steps)
  return result
end

return sequence
