-- panels: all
-- Every family's defaults, on the virtual film.
local epd = require "epdlab"
local check = require "check"

local panel, meter, profile = epd.panel(), epd.meter(), epd.profile()
-- Red ink needs VCOM, and the virtual glass has this one where its profile states none.
if profile.red and not profile.vcom_v then
  panel:set_vcom(-1.2)
end

local function read_after(pattern, wave, before)
  if before then
    panel:show(before)
  end
  panel:show(pattern, { waveform = wave })
  return meter:read()
end

local black, white = read_after("black").l_star, read_after("white").l_star
local function position(...)
  return (read_after(...).l_star - black) / (white - black)
end

for _, family in ipairs { "full", "fast", "differential" } do
  local wave = epd.wave.generate(family)
  assert(wave.untried and wave.chip == profile.chip)
  assert(position("black", wave, "white") < 0.1, family .. " leaves black grey")
  assert(position("white", wave, "black") > 0.9, family .. " leaves white grey")
end

local short = position("white", epd.wave.generate("pulse", { frames = 2 }), "black")
assert(position("white", epd.wave.generate("pulse", { frames = 4 }), "black") > short + 0.1)

if profile.chip ~= "uc8175" then
  local grey = epd.wave.generate("grey")
  local dark, light = position("dark_grey", grey), position("light_grey", grey)
  assert(dark > 0.05 and light > dark + 0.2 and light < 0.85, "the greys run together")
end

if profile.red then
  local red = epd.wave.generate("bwr")
  assert(read_after("red", red, "black").a_star > 33)
  assert(read_after("white", red).a_star < 3)
else
  check.raises("red", epd.wave.generate, "red")
end

local full = epd.wave.generate("full", { drive_frames = 20, shake_frames = 10, rest_frames = 2 })
-- The SSD1608's short phases round up more often.
check.equal(full:scale_time(0.5).frames, profile.chip == "ssd1608" and 43 or 41)
check.equal(full:drop_group(1):rebalance().sha256, full.sha256)
check.equal(full:set({ name = "mine" }).name, "mine")
check.equal(full.frames, 82)
check.equal(epd.wave.families()[1].name, "full")
check.raises("did you mean drive_ms?", epd.wave.generate, "fast", { drve_ms = 3 })
check.raises("cannot drop group 9", full.drop_group, full, 9)
