-- Follows white and black for 24 hours each, and checks the sheet's limit on drift
--
--   epdlab run bistability --panel NAME --out DIR [--lut FILE] [KEY=VALUE...]
--
--   hours=24     for each colour
--   readings=48  in that time
--   settle_s=30  from the refresh to the first reading
local epd = require "epdlab"
local Hold = require "epdlab.hold"
local judges = require "epdlab.judges"
local procedure = require "epdlab.procedure"
local Recorder = require "epdlab.recorder"

local args = epd.args { hours = 24.0, readings = 48, settle_s = 30.0 }
procedure.need(args.hours > 0 and args.readings >= 1 and args.settle_s >= 0,
  "hours and readings must be above 0, and settle_s 0 or more")
local hold_s, colours = args.hours * 3600, { "white", "black" }
local waveform, panel, meter = epd.lut(), epd.panel(), epd.meter()
procedure.need(meter.present, "bistability has nothing to measure without a meter: pass --meter")
local recorder <close> = Recorder.new("bistability.csv", panel, meter, {
  columns = { "elapsed_s", "delta_l_star" },
})

local hold = Hold.new(recorder, waveform, args.settle_s)
for number in epd.progress(0, #colours * (args.readings + 1) - 1, "holding") do
  local place, reading = number // (args.readings + 1) + 1, number % (args.readings + 1)
  local colour, due_s = colours[place], hold_s * reading / args.readings
  recorder:step(colour .. " " .. reading, function()
    if reading == 0 then
      epd.run.time_left((#colours - place + 1) * hold_s)
      hold:start(colour)
    else
      epd.run.time_left((#colours - place) * hold_s + math.max(0, hold_s - hold:elapsed_s(colour)))
      hold:read_at(colour, due_s)
    end
  end)
end
recorder:step("clean", function()
  hold:finish("black")
end)

for _, colour in ipairs(colours) do
  local gap_s = Hold.longest_gap_s(recorder:rows { to = colour })
  if gap_s > 2 * hold_s / args.readings + 60 then
    recorder:note("For %.3g h, %s was not read; elapsed_s is the true time.", gap_s / 3600, colour)
  end
end
return recorder:finish(judges.bistability(panel.profile, recorder:rows()))
