-- Measures update time, white, black and contrast across the panel's temperatures
--
--   epdlab run temperature --panel NAME --out DIR [--lut FILE] [KEY=VALUE...]
--
--   set_c=0,25,40  by default the panel's range in tens, and 25
--   repeats=1      at each temperature
local epd = require "epdlab"
local judges = require "epdlab.judges"
local procedure = require "epdlab.procedure"
local Recorder = require "epdlab.recorder"

local SHEET_C = 25.0 -- where the sheets' limits hold

local range = epd.profile().temperature_c or {}
local low, high = range.min or SHEET_C, range.max or SHEET_C
local points = { low + 0.0, high + 0.0, math.max(low, math.min(SHEET_C, high)) + 0.0 }
for celsius = math.ceil(low / 10) * 10.0, high, 10 do
  table.insert(points, celsius)
end
local args = epd.args { set_c = procedure.sorted(points), repeats = 1 }
procedure.need(args.set_c[1] and args.repeats >= 1, "set_c needs a value, and repeats 1 or more")
points = procedure.sorted(args.set_c) -- warming, so that no dew forms on the way

local waveform, panel, meter, chamber = epd.lut(), epd.panel(), epd.meter(), epd.chamber()
local recorder <close> = Recorder.new("temperature.csv", panel, meter, { columns = { "set_c" } })

for set_c in epd.progress(points, "temperatures") do
  recorder:step(("at %g C"):format(set_c), function()
    chamber:go_to(set_c)
    recorder:clean("white")
    for _ = 1, args.repeats do
      recorder:round_trip("temperature", waveform, { set_c = set_c })
    end
  end)
end

recorder:step("return", function()
  chamber:go_to(SHEET_C)
  recorder:clean("white")
end)

return recorder:finish(judges.temperature(panel.profile, recorder:rows()))
