-- The page that a monitor writes, as for `epdlab emulate`.
local driver = require "epdlab.report.driver"
local epd = require "epdlab"
local internal = require "epdlab.internal"

epd.save("report.html", driver.page(assert(internal.line.request()), epd.run.info().out))
