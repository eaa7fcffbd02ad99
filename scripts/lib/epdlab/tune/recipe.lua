-- From waveforms tuned at several temperatures to an OTP recipe.
local epd = require "epdlab"
local errors = require "epdlab.errors"
local figures = require "epdlab.figures"

local recipe = {}

---A waveform is too short below the temperature that it was tuned at, so the coldest must be the
---cold end of the operating range.
---@param temperatures integer[] rising
---@param profile epdlab.Profile
---@return integer[] temperatures
---@return string? note if one was added
function recipe.cover(temperatures, profile)
  local coldest = (profile.temperature_c or {}).min
  if not coldest or temperatures[1] <= coldest then
    return temperatures
  end
  coldest = math.floor(coldest)
  return { coldest, table.unpack(temperatures) },
    ("The %s works from %d C, so that was added to the temperatures."):format(profile.name, coldest)
end

---@param temperatures integer[] rising
---@param profile epdlab.Profile
---@return string? note if one is outside the operating range
function recipe.beyond(temperatures, profile)
  local range = profile.temperature_c or {}
  for _, celsius in ipairs(temperatures) do
    if celsius < math.floor(range.min or celsius) or celsius > (range.max or celsius) then
      return ("%d C is outside the %s's operating range, and may harm it."):format(celsius,
        profile.name)
    end
  end
end

---The sheet's update time holds at 25 C, so it binds only a waveform whose range reaches that.
---@param temperatures integer[] rising
---@param celsius integer one of them
---@return boolean
function recipe.is_timed(temperatures, celsius)
  for _, other in ipairs(temperatures) do
    if other > celsius and other < figures.SHEET_C then
      return false
    end
  end
  return celsius <= figures.SHEET_C or celsius == temperatures[1]
end

---Each range plays the waveform that was tuned at its cold end. The outer ends are open.
---@param temperatures integer[] rising
---@param waveforms (epdlab.Wave|string)[] one for each
---@param vcom_v? number|"sense" from recipe.check_fit
---@return table recipe for epd.otp
function recipe.new(temperatures, waveforms, vcom_v)
  local profile, ranges = epd.profile(), {}
  for i, waveform in ipairs(waveforms) do
    ranges[i] = { max_c = temperatures[i + 1], waveform = waveform }
  end
  return {
    format = 1,
    panel = profile.name,
    notes = ("Tuned at %s C%s."):format(table.concat(temperatures, ", "),
      epd.simulated and " on the virtual bench" or ""),
    vcom_v = vcom_v,
    ranges = ranges,
  }
end

---Checks before tuning, which takes hours, that the controller can hold such a recipe.
---@param temperatures integer[] rising
---@param sample epdlab.Wave of the family
---@param vcom_v? number the VCOM of the trials, if it was given
---@return number|"sense"|nil vcom_v for the recipe: "sense" if it needs one and none is known
function recipe.check_fit(temperatures, sample, vcom_v)
  local waveforms = {}
  for i in ipairs(temperatures) do
    waveforms[i] = sample
  end
  local function build(vcom)
    return errors.protect(epd.otp.build, recipe.new(temperatures, waveforms, vcom),
      { quiet = true })
  end
  local built, why = build(vcom_v)
  if not built and not vcom_v then
    vcom_v = "sense"
    built, why = build(vcom_v)
  end
  if not built then
    errors.refuse("such waveforms would not make an OTP recipe: %s", errors.reason(why))
  end
  return vcom_v
end

return recipe
