-- epdlab probe --report: every harmless check, with what each says about our assumptions.
local epd = require "epdlab"
local internal = require "epdlab.internal"
local probe_steps = require "epdlab.probe.steps"

local args = epd.args { report = "", trace = "" }
local results = {}
local seen = { results = results, timings = {} }

---Copies what JSON can hold. An empty table goes too, as it would not be known for a list.
---@param value any
---@return any
local function plain(value)
  if type(value) ~= "table" then
    if type(value) == "userdata" then return nil end
    return value
  end
  local copy = {}
  for key, member in pairs(value) do copy[key] = plain(member) end
  return next(copy) and copy or nil
end

---@param operations string their names, with spaces between
---@return table[] entries for the controller that answered
local function evidence_of(operations)
  local chip, entries = results.identity and results.identity.chip, {}
  for _, entry in ipairs(chip and epd.chip.evidence(chip) or {}) do
    if (" " .. operations .. " "):find(" " .. entry.operation .. " ", 1, true) then
      entries[#entries + 1] = entry
    end
  end
  return entries
end

---@param name string
---@param action function
---@return table step
local function attempt(name, action)
  local started_s = epd.now()
  local finished, result, reason, status = pcall(action, seen)
  local step = { name = name, duration_s = math.floor((epd.now() - started_s) * 1e3) / 1e3 }
  if finished then
    results[name], step.result, step.reason = result, result, reason
    step.outcome, step.status = reason and "failed" or "done", reason and (status or "failed")
    return step
  end
  step.reason = result.reason or tostring(result)
  if result.status == "unsupported" then
    step.outcome = "unsupported"
  else
    step.outcome, step.status = "error", result.status or "input"
  end
  return step
end

local steps, first_fault, interrupt = {}, nil, nil
for row in epd.progress(probe_steps.LIST, "probing") do
  local name, action, operations, objection = table.unpack(row)
  local why_not = objection and objection(seen)
  local step = why_not and { name = name, outcome = "left_out", reason = why_not }
    or attempt(name, action)
  step.evidence = evidence_of(operations)
  steps[#steps + 1] = step
  if step.status == "interrupted" then
    interrupt = step
    break
  end
  local never_began = step.status ~= "device" or epd.run.info().bench == "none"
  if name == "identity" and step.outcome == "error" and never_began then
    error { status = step.status, message = step.reason } -- no adapter, or no room for the trace
  end
  if step.status then first_fault = first_fault or step end
  -- A step that broke off may have left the high voltage on. Closing the bench tries again.
  if step.outcome == "error" and probe_steps.is_confirmed(seen) then
    pcall(function() epd.panel():power_off() end)
  end
end

local info = epd.run.info()
local has_profile, profile = pcall(epd.profile)
local report = plain {
  format = 1,
  time = info.time,
  epdlab_version = epd.version,
  versions = info.versions,
  bench = info.bench,
  simulated = epd.simulated,
  settings = info.settings,
  profile = has_profile and profile or nil,
  chip = results.identity and results.identity.chip,
  trace = args.trace,
  complete = not interrupt,
  passed = not (interrupt or first_fault),
  steps = steps,
  timings = seen.timings,
}
epd.save(args.report, internal.disk.json(report) .. "\n")

local fault = interrupt or first_fault
if fault then
  error { status = fault.status, message = fault.name .. ": " .. fault.reason, result = report }
end
return report
