-- What the shipped scripts share besides the recorder.
local epd = require "epdlab"
local errors = require "epdlab.errors"

-- Shorter than any waveform that could move the ink from end to end.
local BLANK_REFRESH_MS = 50

local procedure = {}

---Refuses an argument, with exit status 2, unless the condition holds.
---@param condition any
---@param message string
function procedure.need(condition, message)
  if not condition then
    errors.refuse("%s", message)
  end
end

---Calls something that this controller or meter may be unable to do. Faults are still raised.
---@param call function
---@param ... any
---@return any result nil if it was refused
---@return string? why
---@return string? cause the error's field of that name, if it has one
function procedure.try(call, ...)
  local ok, result = pcall(call, ...)
  if ok then
    return result
  elseif result.status == "unsupported" or result.status == "input" and result.reason then
    return nil, result.reason, result.cause
  end
  error(result, 0)
end

---The pictures that a waveform can show on this panel.
---@param waveform? epdlab.Wave nil for the one in OTP
---@return string[]
function procedure.colours(waveform)
  local red = epd.profile().red and (not waveform or waveform.colours == "bwr")
  return { "white", "black", red and "red" or nil }
end

---The panel's starter `full`.
---@return epdlab.Wave
function procedure.full_waveform()
  return epd.wave.load("full")
end

---Opens the waveform that a script's argument names.
---@param name string a file, "full", "fast" or one of the profile's hidden waveforms
---@return epdlab.Wave|epdlab.HiddenWaveform
function procedure.waveform(name)
  return (epd.profile().hidden_waveforms or {})[name:lower()] or epd.wave.load(name)
end

---Whether a refresh from OTP found it blank. Then it ends at once, or BUSY never moves. A loose
---wire or a temperature outside every range can look the same, so the OTP is read if it can be.
---@param panel epdlab.Panel
---@param refresh epdlab.Refresh|table what the refresh returned or raised
---@return boolean
function procedure.was_blank(panel, refresh)
  local is_short = (refresh.busy_ms or math.huge) < BLANK_REFRESH_MS
  if not is_short and refresh.status ~= "device" then
    return false
  end
  local ok, image = errors.protect(panel.read_otp, panel)
  return ok and image:decode().blank or not ok and is_short
end

---The values in rising order, each once.
---@param values number[]
---@return number[]
function procedure.sorted(values)
  local seen, list = {}, {}
  for _, value in ipairs(values) do
    list[#list + 1] = not seen[value] and value or nil
    seen[value] = true
  end
  table.sort(list)
  return list
end

---How long a pulse drives, in the whole frames that it was rounded to.
---@param pulse epdlab.Wave
---@return number? ms nil where the frame rate is undocumented
function procedure.length_ms(pulse)
  local hz = pulse:info().frame_hz
  return hz and math.floor(pulse.frames * 1e4 / hz + 0.5) / 10
end

---@param operation string as `epdlab chip evidence` names it
---@return boolean known a datasheet or a public driver shows that this panel's controller does it
function procedure.is_known(operation)
  for _, entry in ipairs(epd.chip.evidence(epd.profile().chip)) do
    if entry.operation == operation then
      return entry.evidence == "datasheet" or entry.evidence == "public drivers"
    end
  end
  return false
end

return procedure
