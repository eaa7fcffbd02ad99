-- The waveform that tuning starts from: where it comes from, and whether it can be measured.
local epd = require "epdlab"
local refuse = require("epdlab.errors").refuse
local procedure = require "epdlab.procedure"

local original = {}

local function from_otp(query)
  local panel = epd.panel()
  local content, why = procedure.try(panel.read_waveforms, panel, query)
  if not content then
    refuse("--from needs a file here, such as a driver's source: %s", why)
  end
  return content.ranges[1].waveform
end

---@param from string|epdlab.Wave|epdlab.HiddenWaveform
---@return boolean
function original.is_factory(from)
  return type(from) == "string" and from:lower() == "factory"
end

---Refuses a waveform that must not touch the panel.
---@param from string|epdlab.Wave|epdlab.HiddenWaveform "factory", or as --lut takes
---@param celsius? number whose factory waveform; by default the panel's own temperature
---@param vcom_v? number that the trials are driven with
---@return epdlab.Wave
function original.open(from, celsius, vcom_v)
  local wave = original.is_factory(from) and from_otp { temperature_c = celsius }
    or type(from) == "string" and procedure.waveform(from) or from
  if not wave.sha256 then
    wave = from_otp { temperature_c = wave.temperature_c,
      differential = wave.kind == "differential" }
  end
  for _, finding in ipairs((wave:lint())) do
    if finding.severity == "error" then
      refuse("%s cannot be tuned from: %s [%s]", wave.name, finding.message, finding.rule)
    end
  end
  local description = (vcom_v and wave:set { vcom_v = vcom_v } or wave):table()
  description.temperature_c = nil -- a shorter waveform may not reach the cold end of that range
  return epd.wave.new(description)
end

---@param wave epdlab.Wave
---@return string? note if it has rows that no picture of its colours plays
function original.unplayed_note(wave)
  local description = wave:table()
  local rows = description.rows or description.groups[1]
  return wave.colours == "bw" and (rows.black_alt or rows.white_alt)
    and "It has four different rows, and is measured as black and white; if it draws greys, pass "
    .. "--colours grey." or nil
end

return original
