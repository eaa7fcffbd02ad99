-- A picture that is left alone and read at set times. Time counts from the first row that was
-- logged, so it runs on while the program does not.
local epd = require "epdlab"
local errors = require "epdlab.errors"
local record = require "epdlab.record"

-- A larger change between two readings is not drift: the panel shows another picture.
local OTHER_PICTURE_L_STAR = 15

---@class epdlab.Hold
---@field private recorder epdlab.Recorder
---@field private waveform? epdlab.Wave
---@field private settle_s number
---@field private colour? string the picture that `origin_s` is for
---@field private origin_s number when its first reading was, by epd.now()
---@field private unchecked boolean nothing has shown yet that the picture outlived an interruption
local Hold = {}
Hold.__index = Hold

---@param recorder epdlab.Recorder with the columns elapsed_s and delta_l_star
---@param waveform? epdlab.Wave nil for the one in OTP
---@param settle_s number from the refresh to the first reading
---@return epdlab.Hold
function Hold.new(recorder, waveform, settle_s)
  return setmetatable({ recorder = recorder, waveform = waveform, settle_s = settle_s }, Hold)
end

---@private
---@param colour string
function Hold:draw(colour)
  self.recorder:clean("white")
  self.recorder:prepare("black", self.waveform)
  self.recorder:prepare(colour, self.waveform)
  epd.panel():sleep()
  epd.sleep(self.settle_s)
  self.colour, self.origin_s, self.unchecked = colour, epd.now(), false
end

---Draws the colour and takes the first reading.
---@param colour string
function Hold:start(colour)
  self:draw(colour)
  self.recorder:read("hold", { elapsed_s = 0, delta_l_star = 0 }, self.waveform)
  self.origin_s = epd.now()
end

---@private
---@param colour string
function Hold:take_over(colour)
  local rows, info = self.recorder:rows { to = colour }, epd.run.info()
  local elapsed_s = record.seconds(info.time) - record.seconds(rows[1].time)
  local logged_s = rows[#rows].elapsed_s
  if epd.simulated and not info.settings.sim_state then
    epd.notice("without --sim-state the virtual panel is a new one, so it is drawn and aged again")
    self:draw(colour)
    return
  elseif elapsed_s < logged_s then
    epd.notice("the clock is behind the log, so the time of the interruption is not counted")
    elapsed_s = logged_s
  end
  self.recorder:assume(colour)
  self.colour, self.origin_s, self.unchecked = colour, epd.now() - elapsed_s, true
end

---@param colour string one that was started, by this command or an earlier one
---@return number seconds since its first reading
function Hold:elapsed_s(colour)
  if self.colour ~= colour then
    self:take_over(colour)
  end
  return epd.now() - self.origin_s
end

---Waits until `due_s` after the first reading, unless that has passed, and reads.
---@param colour string
---@param due_s number
function Hold:read_at(colour, due_s)
  local wait_s = due_s - self:elapsed_s(colour)
  if wait_s > 0 then
    epd.panel():sleep()
    epd.sleep(wait_s)
  end
  local rows = self.recorder:rows { to = colour }
  local elapsed_s = math.ceil(self:elapsed_s(colour) * 10) / 10
  local row = self.recorder:read("hold", { elapsed_s = elapsed_s }, self.waveform)
  if self.unchecked and math.abs(row.l_star - rows[#rows].l_star) > OTHER_PICTURE_L_STAR then
    errors.refuse("the panel no longer shows %s: L* was %.1f and is now %.1f. If the meter has "
      .. "moved, put it back; if the panel was refreshed, start again with --force", colour,
      rows[#rows].l_star, row.l_star)
  end
  self.unchecked = false
  row.delta_l_star = row.l_star - rows[1].l_star
end

---Returns to white with the waveform that drew the colour, which leaves no charge.
---@param colour string the last that was held
function Hold:finish(colour)
  self.recorder:assume(colour)
  self.recorder:prepare("white", self.waveform)
end

---@param rows table[] of one colour
---@return number seconds
function Hold.longest_gap_s(rows)
  local longest = 0
  for i = 2, #rows do
    longest = math.max(longest, rows[i].elapsed_s - rows[i - 1].elapsed_s)
  end
  return longest
end

return Hold
