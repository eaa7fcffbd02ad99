-- What a verb does with an input, its twin in Lua does too.
-- panels: GDEH0213D30LT
local epd = require "epdlab"
local check = require "check"

-- As `show --lut FILE --differential`: bare bytes take the kind that is asked for.
local full = epd.wave.load("full")
local _, bare = full:export("bin", { output = "bare.bin" })
check.equal(epd.wave.load(bare).kind, "absolute")
assert(epd.panel():show("black", { waveform = bare, differential = true }).busy_ms > 0)
check.raises("is absolute", epd.panel().show, epd.panel(), "black",
  { waveform = "full", differential = true })

-- As `lut new -o FILE.h`: a .lut file never hides under the name of another format.
check.raises("would hold a .lut file", full.save, full, "table.h")

-- This panel's 212 lines do not time a waveform that is for another controller's 250.
local other = epd.wave.pulse { chip = "ssd1673", frames = 50, frame_hz = 50, gates = 250 }
check.near(other:busy_ms(), 1000, 20)
check.near(other:info().busy_ms, 1000, 20)
check.near(other:busy_ms(212), 1000 * 212 / 250, 40)
