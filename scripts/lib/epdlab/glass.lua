-- The panel as a run knows it: what it shows, how it is cleared, and how warm it is.
local epd = require "epdlab"
local procedure = require "epdlab.procedure"

---@class epdlab.Glass
---@field showing? string nil if that is not known
---@field clearing? epdlab.Wave stands in for the waveform in OTP, once that is found blank
---@field private panel epdlab.Panel
---@field private assumed? string on the glass, though the controller has not been told
---@field private otp_works? boolean
---@field private had_sensor? boolean
---@field private no_sensor? boolean
local Glass = {}
Glass.__index = Glass

---@param panel epdlab.Panel
---@param had_sensor? boolean it gave a temperature earlier in the run
---@return epdlab.Glass
function Glass.new(panel, had_sensor)
  return setmetatable({ panel = panel, had_sensor = had_sensor }, Glass)
end

---Nil, after one notice, if the controller has no sensor or its data line is not wired.
---@return number? celsius
function Glass:temperature()
  if self.no_sensor then
    return nil
  end
  local ok, result = pcall(self.panel.temperature, self.panel)
  if ok then
    self.had_sensor = true
    return result
  elseif self.had_sensor or result.status ~= "unsupported" and result.status ~= "device" then
    error(result, 0) -- a sensor that stops answering is a fault
  end
  self.no_sensor = true
  local why = result.status == "device" and result.reason or "this controller has no sensor"
  epd.notice("temperature_c stays empty: " .. why)
  return nil
end

---Refuses a name in place of a waveform: each row needs the waveform's hash.
---@param waveform any
function Glass.check_type(waveform)
  procedure.need(type(waveform) ~= "string",
    ("the recorder takes a waveform, not its name: pass epd.wave.load(%q)"):format(
      tostring(waveform)))
end

---Until the OTP has worked once, a refresh from it is also the test of whether it is blank.
---@private
---@param picture string
---@param waveform? epdlab.Wave
---@param record? boolean
---@return epdlab.Refresh? refresh nil if it is
function Glass:drive(picture, waveform, record)
  Glass.check_type(waveform)
  local previous = waveform and waveform.kind == "differential" and self.assumed or nil
  local ok, result = pcall(self.panel.show, self.panel, picture,
    { waveform = waveform, previous = previous, record = record })
  if not waveform and not self.otp_works and procedure.was_blank(self.panel, result) then
    self.clearing = procedure.full_waveform()
    return nil
  elseif not ok then
    error(result, 0)
  end
  self.otp_works = self.otp_works or not waveform
  self.showing, self.assumed = picture, nil
  return result
end

---Refuses a waveform under test that is the one in a blank OTP.
---@param waveform? epdlab.Wave nil for the one in OTP
function Glass:check_waveform(waveform)
  procedure.need(waveform or not self.clearing, "the panel's OTP is blank, so it has no waveform "
    .. "to measure: name one, as with --lut full or --lut FILE")
end

---Shows the picture with the waveform under test.
---@param picture string
---@param waveform? epdlab.Wave nil for the one in OTP
---@param record? boolean sample the meter meanwhile
---@return epdlab.Refresh
function Glass:show(picture, waveform, record)
  self:check_waveform(waveform)
  local refresh = self:drive(picture, waveform, record)
  self:check_waveform(waveform)
  return refresh
end

---Shows the picture, unless it is there already.
---@param picture string
---@param waveform? epdlab.Wave nil for the one that clears
function Glass:prepare(picture, waveform)
  if not self.showing and waveform and waveform.kind == "differential" then
    self:prepare("white") -- it moves only the pixels that change, so it needs a known start
  end
  if self.showing ~= picture and not self:drive(picture, waveform or self.clearing) then
    self:drive(picture, self.clearing)
  end
end

---Assumes that the panel still shows this picture, unless another is known to be there.
---@param picture string
function Glass:assume(picture)
  if not self.showing then
    self.showing, self.assumed = picture, picture
  end
end

return Glass
