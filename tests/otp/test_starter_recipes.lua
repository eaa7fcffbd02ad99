-- panels: recipes
-- Each range of the shipped recipe, as its record decodes, drives the virtual film to the sheet's
-- optics at the cold end of the range, where the film is slowest, and at the hot end.
local epd = require "epdlab"
local check = require "check"

local panel, meter, profile = epd.panel(), epd.meter(), epd.profile()
-- A panel without a specification is held to the limits of the other red ones.
local function stated(limit, otherwise)
  return limit and limit.min and limit or otherwise
end
local limits = stated(profile.temperature_c, { min = 0, max = 40 })
local least_white = stated(profile.white_reflectance_pct, { min = 30 }).min
local least_contrast = stated(profile.contrast, { min = 8 }).min
local content = epd.otp.load("starter"):decode()
assert(content.plausible and #content.ranges >= 4)

local function reflectance(colour, waveform)
  panel:show(colour, { waveform = waveform })
  return meter:read().reflectance_pct
end

local ranges = content.ranges
if profile.chip == "ssd1673" then
  check.equal(table.remove(ranges, 1).sha256, ranges[#ranges].sha256) -- WS0, for when none matches
end
assert(ranges[1].min_c < limits.min and ranges[#ranges].max_c >= limits.max)
for i, range in ipairs(ranges) do
  if i > 1 then
    check.equal(range.min_c, ranges[i - 1].max_c)
    assert(range.busy_ms < 0.85 * ranges[i - 1].busy_ms, "timing could not tell the ranges apart")
  end
  local ends = { math.max(range.min_c, limits.min), math.min(range.max_c, limits.max) }
  for _, celsius in ipairs(ends) do
    epd.sim.set("temperature", celsius)
    local black, white = reflectance("black", range.waveform), reflectance("white", range.waveform)
    local at = ("%s at %g C: white %.1f%%, contrast %.1f")
      :format(range.name, celsius, white, white / black)
    print(at)
    assert(white >= least_white and white / black >= least_contrast, at)
  end
end
