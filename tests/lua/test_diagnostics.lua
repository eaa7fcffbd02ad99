-- options: --spi 3 --sim-set temperature=-12 --sim-set vcom=-1.35
local epd = require "epdlab"
local check = require "check"

local panel = epd.panel()
panel:set_sensor { offset_c = 3 }
check.equal(panel:working_temperature().celsius, -9)
check.equal(panel:show("white").temperature_source, "internal")
panel:force_temperature(20.4)
check.equal(panel:show("white").forced_temperature_c, 20)
check.equal(panel:temperature(), -9)
check.raises("this controller has no", panel.set_sensor, panel, { sensor = "external" })

epd.sim.set("temperature", 25)
check.equal(panel:set_vcom(panel:sense_vcom({ seconds = 3 }).volts).volts, -1.35)
check.equal(panel:show("white", { waveform = "full" }).vcom_v, -1.35)
check.raises("-1.3", panel.set_vcom, panel, -1.32)
panel:set_vcom(nil)

local middle = { x = 27, y = 50, width = 26, height = 28 }
check.equal(panel:show("black", { waveform = "full", window = { 0, 0, 20, 20 } }).vcom_v, nil)
assert(epd.meter():read().l_star > 55)
panel:show("black", { waveform = "full", window = middle })
assert(epd.meter():read().l_star < 40)
check.raises("window", panel.show, panel, "black", { window = { 1, 2, 3 } })
check.raises("window", panel.show, panel, "black", { window = { 0, 0, 0, 0 } })

assert(panel:check().passed)
epd.sim.set("fault", "broken")
check.equal(panel:check().passed, false)
epd.sim.set("fault", "sda-open")
check.equal(check.raises("wiring", panel.check, panel).status, "device")
check.equal(epd.chip.evidence("ssd1680")[1].operation, "reset")
