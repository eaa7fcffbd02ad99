-- epdlab meter read: one reading, or the panel's black and white.
local epd = require "epdlab"
local args = epd.args { contrast = false }
local meter = epd.meter()

---@param picture string
---@return epdlab.Reading
local function read_after(picture)
  epd.panel():show(picture, { waveform = epd.lut() })
  return meter:read()
end

---@type table
local result
if args.contrast then
  result = { black = read_after("black") }
  result.white = read_after("white")
  result.contrast = epd.colour.contrast(result.white.reflectance_pct, result.black.reflectance_pct)
else
  result = meter:read()
end
result.meter, result.calibration = meter.name, meter:calibration()
local camera = epd.camera()
if camera then
  result.camera = camera:info()
  result.relative = result.camera.relative
end
return result
