-- The harmless checks of `epdlab probe --report`, and when each is safe.
local epd = require "epdlab"
local procedure = require "epdlab.procedure"

local TOLERANCE_PCT = 5
local REGISTERS = {
  status = true,
  revision = true,
  read_options = true,
  read_user_id = true,
  read_initial_code = true,
}

---@class epdlab.probe.Seen what the steps so far have found
---@field results table<string, table> by step
---@field timings table[]

local steps = {}

---@param bytes string
---@return string
local function hex(bytes)
  return (bytes:gsub(".", function(byte) return ("%02X"):format(byte:byte()) end))
end

---@param seen epdlab.probe.Seen
---@param name string
---@param measured_ms? number
---@param predicted_ms? number
---@param basis string where the prediction comes from
local function add_timing(seen, name, measured_ms, predicted_ms, basis)
  local timing = { name = name, measured_ms = measured_ms, predicted_ms = predicted_ms }
  timing.basis = predicted_ms and basis or "no prediction"
  if measured_ms and predicted_ms and predicted_ms > 0 then
    timing.error_pct = math.floor((measured_ms / predicted_ms - 1) * 1e4 + 0.5) / 100
    timing.agrees = math.abs(timing.error_pct) <= TOLERANCE_PCT
  end
  table.insert(seen.timings, timing)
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
local function power(seen)
  local panel = epd.panel()
  local on_ms, off_ms = panel:known_power_ms()
  add_timing(seen, "power_on", panel:power_on(), on_ms, "GxEPD2's measurement")
  local status = panel:command("status")
  add_timing(seen, "power_off", panel:power_off(), off_ms, "GxEPD2's measurement")
  return { status = status }
end

---@return table result, string? reason
local function refresh(seen)
  local wave = procedure.full_waveform()
  local findings, passed = wave:lint()
  local result = { waveform = wave.name, waveform_sha256 = wave.sha256, findings = findings }
  if not passed then return result, "the waveform has lint errors, and was not used" end
  local shown = epd.panel():show("white", { waveform = wave })
  add_timing(seen, "refresh", shown.busy_ms, shown.predicted_ms, "the waveform's frames")
  add_timing(seen, "engine_clock", shown.busy_ms, shown.host_ms, "the host's clock")
  result.refresh = shown
  return result
end

---@return table
local function refresh_otp(seen)
  local range = epd.panel():read_waveforms().ranges[1]
  local shown = epd.panel():show("white")
  add_timing(seen, "refresh_otp", shown.busy_ms, range.busy_ms, "the frames read from OTP")
  return { range = range, refresh = shown }
end

-- Each of these says why a step would not be safe, or gives nil.

---@return string?
local function unknown_panel(seen)
  local found = seen.results.identity
  if not found or not found.passed then return "the wiring or the controller is not confirmed" end
  if not found.matches then return "it is not safe on an unknown panel: pass --panel" end
end

---@return string?
local function unfit_for_power(seen)
  if unknown_panel(seen) then return unknown_panel(seen) end
  if not seen.results.checks then return "the checks did not finish" end
  for _, check in ipairs(seen.results.checks.checks) do
    local is_supply = check.name == "hv_ready" or check.name == "low_supply"
    if is_supply and check.verdict == "fail" then return "the check " .. check.name .. " failed" end
  end
end

---@return string?
local function unfit_for_refresh(seen)
  if unfit_for_power(seen) then return unfit_for_power(seen) end
  local celsius = seen.results.temperature and seen.results.temperature.celsius
  local limits = epd.profile().temperature_c or {}
  if celsius and (celsius < (limits.min or celsius) or celsius > (limits.max or celsius)) then
    return ("%g C is outside the panel's operating range"):format(celsius)
  end
end

---@return string?
local function unfit_for_otp_refresh(seen)
  if unfit_for_refresh(seen) then return unfit_for_refresh(seen) end
  local content = seen.results.otp and seen.results.otp.content
  if not content or content.blank or not content.plausible or not content.ranges[1] then
    return "no waveform was read from OTP"
  end
end

-- In order of risk: nothing before `checks` turns the high voltage on.
---@type { [1]: string, [2]: function, [3]: string, [4]: function? }[] name, action, operations of
---the evidence table, and objection
steps.LIST = {
  { "identity", identity, "reset data_line status" },
  { "registers", registers, "status", unknown_panel },
  { "temperature", temperature, "internal_sensor", unknown_panel },
  { "otp", otp, "read_otp read_waveform", unknown_panel },
  { "checks", checks, "data_line status panel_break hv_ready low_supply ram", unknown_panel },
  { "power", power, "hv_ready status", unfit_for_power },
  { "refresh", refresh, "refresh_registers", unfit_for_refresh },
  { "refresh_otp", refresh_otp, "refresh_otp read_waveform", unfit_for_otp_refresh },
}

---@param seen epdlab.probe.Seen
---@return boolean confirmed the wiring and the controller are as the profile says
function steps.is_confirmed(seen)
  return not unknown_panel(seen)
end

return steps
