-- What the shipped scripts share besides the recorder.
local epd = require "epdlab"

local procedure = {}

---Refuses an argument, with exit status 2, unless the condition holds.
---@param condition any
---@param message string
function procedure.need(condition, message)
  if not condition then
    error({ status = "input", message = message }, 0)
  end
end

---Calls something that this controller or meter may be unable to do. Faults are still raised.
---@param call function
---@param ... any
---@return any result nil if it was refused
---@return string? why
function procedure.try(call, ...)
  local ok, result = pcall(call, ...)
  if ok then
    return result
  elseif result.status == "unsupported" or result.status == "input" and result.reason then
    return nil, result.reason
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
