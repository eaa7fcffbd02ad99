-- Greys on a chip with few, short phases, one voltage and no rate above 51 Hz. The winners are
-- measured again in plain pictures, without the tuner's code.
-- panels: SW0213E
-- options: --force --sim-set seed=3
local epd = require "epdlab"
local Tuner = require "epdlab.tune"

local panel, meter = epd.panel(), epd.meter()

local function tuned(swing_ms, frame_hz)
  epd.sim.set("swing_ms", swing_ms)
  local tuner <close> = Tuner.new { family = "grey", frame_hz = frame_hz }
  return tuner:tune()
end

local function assert_even(wave)
  local levels = {}
  for i, ink in ipairs { "black", "dark_grey", "light_grey", "white" } do
    panel:show(epd.image.new { ink = ink }, { waveform = wave })
    epd.sleep(1)
    levels[i] = meter:read().l_star
  end
  assert(levels[4] - levels[1] > 40)
  for i = 2, 3 do
    assert(math.abs(levels[i] - levels[1] - (levels[4] - levels[1]) * (i - 1) / 3) <= 3)
  end
end

-- A slow film needs a drive that is longer than two phases.
local wave, result = tuned(1300)
assert(result.parameters.drive_frames > 62)
assert_even(wave)

-- On a quick one no whole frame at 50 Hz is a light grey, and the user's rate is kept.
assert(not tuned(100, 50))
wave, result = tuned(100)
assert(result.parameters.frame_hz < 50)
assert_even(wave)
