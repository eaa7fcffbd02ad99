-- epdlab probe --report: every harmless check, with what each says about our assumptions.
local epd = require "epdlab"
local internal = require "epdlab.internal"
local args = epd.args { report = "", trace = "" }

local TOLERANCE_PCT = 5
local REGISTERS = {
  status = true,
  revision = true,
  read_options = true,
  read_user_id = true,
  read_initial_code = true,
}

-- Power on and off in ms, as GxEPD2 measured them. No datasheet gives either.
local POWER_MS = {
  uc8151 = { off = 39 }, -- at 50 Hz; power on took from 37 to 58
  ssd1673 = { on = 73, off = 136 },
  ssd1675 = { on = 91, off = 173 },
  ssd1675b = { on = 90, off = 230 },
  ssd1680 = { on = 95, off = 140 },
}

local results, timings = {}, {}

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

---@param bytes string
---@return string
local function hex(bytes)
  return (bytes:gsub(".", function(byte) return ("%02X"):format(byte:byte()) end))
end

---@param name string
---@param measured_ms? number
---@param predicted_ms? number
---@param basis string where the prediction comes from
local function add_timing(name, measured_ms, predicted_ms, basis)
  local timing = { name = name, measured_ms = measured_ms, predicted_ms = predicted_ms }
  timing.basis = predicted_ms and basis or "no prediction"
  if measured_ms and predicted_ms and predicted_ms > 0 then
    timing.error_pct = math.floor((measured_ms / predicted_ms - 1) * 1e4 + 0.5) / 100
    timing.agrees = math.abs(timing.error_pct) <= TOLERANCE_PCT
  end
  timings[#timings + 1] = timing
end

-- A step gives its result, then a reason and a status if it found something wrong.

---@return table result, string? reason, string? status
local function identity()
  local found = epd.probe()
  for _, finding in ipairs(found.findings) do
    if finding.fault then
      return found, ("%s is %s: %s"):format(finding.check, finding.observed, finding.advice),
        "device"
    end
  end
  if found.passed then return found end
  if not found.chip then return found, "cannot tell which controller this is: " .. found.reason end
  return found, ("the controller is the %s, but the %s has the %s: see --panel and --chip"):format(
    found.chip, found.panel, found.expected_chip)
end

---@return table
local function registers()
  local replies = {}
  for _, command in ipairs(epd.chip.commands()) do
    if REGISTERS[command.name] then replies[command.name] = epd.panel():command(command.name) end
  end
  return replies
end

---@return table
local function temperature()
  return { celsius = epd.panel():temperature() }
end

---@return table result, string? reason
local function otp()
  local image = epd.panel():read_otp()
  local result = { origin = image.origin, sha256 = image:sha256(), bytes = hex(image:bytes()) }
  local decoded, content = pcall(image.decode, image)
  if not decoded then return result, content.reason end
  result.content = content
  if content.blank or content.plausible then return result end
  return result, "the OTP does not fit the layout that we take it to have"
end

---@return table result, string? reason
local function checks()
  local result, failed = epd.panel():check(), {}
  for _, check in ipairs(result.checks) do
    if check.verdict == "fail" then failed[#failed + 1] = check.name .. ": " .. check.detail end
  end
  return result, failed[1] and table.concat(failed, "; ")
end

---@return table
local function power()
  local panel, known = epd.panel(), POWER_MS[epd.profile().chip] or {}
  add_timing("power_on", panel:power_on(), known.on, "GxEPD2's measurement")
  local status = panel:command("status")
  add_timing("power_off", panel:power_off(), known.off, "GxEPD2's measurement")
  return { status = status }
end

---@return table result, string? reason
local function refresh()
  local has_starter, wave = pcall(epd.wave.load, "full")
  if not has_starter or wave.chip ~= epd.profile().chip then wave = epd.wave.generate("full") end
  local findings, passed = wave:lint()
  local result = { waveform = wave.name, waveform_sha256 = wave.sha256, findings = findings }
  if not passed then return result, "the waveform has lint errors, and was not used" end
  local shown = epd.panel():show("white", { waveform = wave })
  add_timing("refresh", shown.busy_ms, shown.predicted_ms, "the waveform's frames")
  add_timing("engine_clock", shown.busy_ms, shown.host_ms, "the host's clock")
  result.refresh = shown
  return result
end

---@return table
local function refresh_otp()
  local range = epd.panel():read_waveforms().ranges[1]
  local shown = epd.panel():show("white")
  add_timing("refresh_otp", shown.busy_ms, range.busy_ms, "the frames read from OTP")
  return { range = range, refresh = shown }
end

-- Each of these says why a step would not be safe, or gives nil.

---@return string?
local function unknown_panel()
  local found = results.identity
  if not found or not found.passed then return "the wiring or the controller is not confirmed" end
  if not found.matches then return "it is not safe on an unknown panel: pass --panel" end
end

---@return string?
local function unfit_for_power()
  if unknown_panel() then return unknown_panel() end
  if not results.checks then return "the checks did not finish" end
  for _, check in ipairs(results.checks.checks) do
    local is_supply = check.name == "hv_ready" or check.name == "low_supply"
    if is_supply and check.verdict == "fail" then return "the check " .. check.name .. " failed" end
  end
end

---@return string?
local function unfit_for_refresh()
  if unfit_for_power() then return unfit_for_power() end
  local celsius = results.temperature and results.temperature.celsius
  local limits = epd.profile().temperature_c or {}
  if celsius and (celsius < (limits.min or celsius) or celsius > (limits.max or celsius)) then
    return ("%g C is outside the panel's operating range"):format(celsius)
  end
end

---@return string?
local function unfit_for_otp_refresh()
  if unfit_for_refresh() then return unfit_for_refresh() end
  local content = results.otp and results.otp.content
  if not content or content.blank or not content.plausible or not content.ranges[1] then
    return "no waveform was read from OTP"
  end
end

-- In order of risk: nothing before `checks` turns the high voltage on.
local STEPS = {
  { "identity", identity, "reset data_line status" },
  { "registers", registers, "status", unknown_panel },
  { "temperature", temperature, "internal_sensor", unknown_panel },
  { "otp", otp, "read_otp read_waveform", unknown_panel },
  { "checks", checks, "data_line status panel_break hv_ready low_supply ram", unknown_panel },
  { "power", power, "hv_ready status", unfit_for_power },
  { "refresh", refresh, "refresh_registers", unfit_for_refresh },
  { "refresh_otp", refresh_otp, "refresh_otp read_waveform", unfit_for_otp_refresh },
}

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
  local finished, result, reason, status = pcall(action)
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
for row in epd.progress(STEPS, "probing") do
  local name, action, operations, objection = table.unpack(row)
  local why_not = objection and objection()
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
  if step.outcome == "error" and not unknown_panel() then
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
  timings = timings,
}
epd.save(args.report, internal.disk.json(report) .. "\n")

local fault = interrupt or first_fault
if fault then
  error { status = fault.status, message = fault.name .. ": " .. fault.reason, result = report }
end
return report
