-- Reads every transition from one photo, and leaves that picture for test_patches.c to look at.
local epd = require "epdlab"
local patches = require "epdlab.patches"
local procedure = require "epdlab.procedure"

local panel, camera, waveform = epd.panel(), epd.camera(), epd.lut()
local layout = patches.lay_out(procedure.colours(waveform), camera:set_up().blur_px)
panel:show("white")
for _, picture in ipairs { patches.draw(layout) } do
  panel:show(picture, { waveform = waveform })
  epd.sleep(1)
end
local photo <close> = camera:take { frames = patches.FRAMES }
return { rows = patches.read(layout, photo), tiles = layout.tiles }
