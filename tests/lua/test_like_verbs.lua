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

-- As `lut import --register` and `--frame-hz`. The UC8151's PLL code 0x3A is 100 Hz, and 0x3C 50.
local pulse = epd.wave.pulse { chip = "uc8151", frames = 50 }
local _, tables = pulse:export("bin", { output = "t.bin" })
local quick = epd.wave.load(tables, { chip = "uc8151", registers = { "30=3A" } })
check.near(quick:busy_ms(), 500, 25)
check.equal(epd.wave.load(tables, { chip = "uc8151", frame_hz = 100 }).sha256, quick.sha256)
assert(epd.wave.load(tables, { chip = "uc8151", registers = { "30=3C" } }).sha256 ~= quick.sha256)
check.raises("REGISTER=BYTES", epd.wave.load, tables, { chip = "uc8151", registers = { "99=00" } })
