-- Shows one picture again and again, and gives each refresh's result.
local epd = require "epdlab"

local args = epd.args { picture = "", count = 1, sleep = false }
local panel, waveform, refreshes = epd.panel(), epd.lut(), {}
local picture = epd.image.load(args.picture, { dither = true })
for i = 1, args.count do
  refreshes[i] = panel:show(picture, { waveform = waveform })
  if args.sleep then
    panel:sleep() -- so that the next update resets and initialises the controller
  end
end
return { refreshes = refreshes }
