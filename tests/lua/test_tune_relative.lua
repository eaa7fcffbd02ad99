-- On this film 15 frames give just under 80% of the best contrast, by a spot meter without noise.
-- Stray light makes an uncalibrated camera read just over it.
-- panels: GDEW0213Z16
-- options: --force --meter camera --sim-set seed=7002
local epd = require "epdlab"
local Tuner = require "epdlab.tune"

epd.sim.set("swing_ms", 183.92)
epd.sim.set("temperature", 24.33)
epd.sim.set("vcom", -0.36)
epd.sim.set("noise", 0.15)
epd.panel():force_temperature(24)
local tuner <close> = Tuner.new { family = "fast" }
local wave, result = tuner:tune()
assert(wave and result.relative and result.parameters.drive_frames == 16)
