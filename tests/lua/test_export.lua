-- wave:export, wave:export_into and wave:convert.
local epd = require "epdlab"
local check = require "check"

local pulse = epd.wave.pulse { frames = 7 }
check.has(pulse:export("c", { name = "quick" }), "const unsigned char quick_23_w[42]")
check.equal(#pulse:export "bin", 84)
local text, path = pulse:export("hex", { output = "pulse.hex" })
check.equal(check.read(path), text)
check.equal(epd.wave.load(path).sha256, pulse.sha256)
check.raises("is not a format", pulse.export, pulse, "cobol")

local _, driver = pulse:export("c", { output = "driver.c" })
local longer = epd.wave.pulse { frames = 9 }
text, path = longer:export_into(driver, { arrays = { "lut_*" }, output = "tuned.c" })
check.equal(check.read(path), text)
check.equal(text, (check.read(driver):gsub("0x07", "0x09")))
check.raises("has no table 'other'", longer.export_into, longer, driver, { arrays = { "other" } })

local converted, report = pulse:convert "ssd1680"
check.equal(converted.chip, "ssd1680")
check.equal(converted.untried, true)
check.equal(report.from.chip, "uc8175")
check.near(report.to.busy_ms, 180, 0.01)
check.has(report.changes[1].message, "closing frames")
check.raises("source_high_v is 11 V", pulse.convert, pulse, "ssd1673", { gates = 250 })
check.equal(pulse:convert("ssd1673", { gates = 250, trade_voltage = true }).chip, "ssd1673")
