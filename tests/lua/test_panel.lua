-- panels: all
local epd = require "epdlab"
local check = require "check"

local panel, meter = epd.panel(), epd.meter()
check.equal(panel.profile.name, epd.profile().name)
assert(epd.simulated and meter.present)

local function lightness()
  return meter:read().l_star
end

local started = epd.now()
local refresh = panel:show("black")
assert(epd.now() - started >= refresh.busy_ms / 1000)
check.equal(refresh.predicted_ms, nil) -- OTP's waveform is unknown to the driver
check.equal(refresh.stalled, false)
check.equal(epd.sim.high_voltage(), false)
assert(lightness() < 40)

-- A waveform and an image as objects; ten frames at 50 Hz take 200 ms, or more on large panels.
local pulse = epd.wave.pulse { frames = 10 }
refresh = panel:show(epd.image.new(), { waveform = pulse, keep_power = true })
check.near(refresh.busy_ms, 275, 125)
check.near(refresh.busy_ms, refresh.predicted_ms, 20)
check.equal(epd.sim.high_voltage(), true)
assert(panel:power_off())
check.equal(panel:power_off(), nil)
check.equal(epd.sim.high_voltage(), false)
panel:show("black", { Waveform = pulse })

-- By name, in two steps, and with an image option.
panel:load("black", { waveform = epd.wave.pulse { frames = 30 }:save("long.lut"), invert = true })
assert(panel:refresh().busy_ms > 200)
assert(lightness() > 55)

panel:show("black", { waveform = "fast", previous = "white" })
assert(lightness() < 40)
panel:show("white", { waveform = "full" })
assert(lightness() > 55)

panel:sleep()
panel:show("black")
assert(lightness() < 40)
panel:reset()
assert(panel:power_on())
check.equal(epd.sim.high_voltage(), true)
panel:power_off()

epd.sim.set("temperature", 12)
local ok, celsius = pcall(panel.temperature, panel)
if ok then
  check.near(celsius, 12, 1)
else
  check.equal(celsius.status, "unsupported")
end
panel:force_temperature(5)
local cold = panel:show("white").busy_ms
panel:force_temperature(30)
assert(panel:show("white").busy_ms < cold)
panel:force_temperature(nil)

check.raises("did you mean waveform?", panel.show, panel, "white", { wavefrom = pulse })
check.raises("keep_power", panel.show, panel, "white", { keep_power = "yes" })
check.raises("not a waveform", panel.show, panel, "white", { waveform = epd.image.new() })
check.raises("not a picture", panel.show, panel)
check.raises("epd.image.load", panel.show, panel, epd.image.new(), { invert = true })
check.raises("epdlab.panel expected", panel.show, meter, "white")
check.equal(check.raises("missing.png", panel.show, panel, "missing.png").status, "input")

for _, remark in ipairs(epd.sim.remarks()) do
  assert(remark.kind ~= "violation", remark.message)
end
