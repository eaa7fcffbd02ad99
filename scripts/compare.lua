-- Compares two waveforms, with repeats and a confidence interval for each difference
--
--   epdlab run compare --panel NAME --out DIR [KEY=VALUE...]
--
--   a=full b=fast      the waveforms: files, starters, or otp
--   repeats=8          of each
--   confidence_pct=95  of the intervals
local epd = require "epdlab"
local judges = require "epdlab.judges"
local procedure = require "epdlab.procedure"
local Recorder = require "epdlab.recorder"

local args = epd.args { a = "", b = "", repeats = 8, confidence_pct = 95.0 }
procedure.need(args.repeats >= 2, "repeats must be 2 or more, to show the scatter")
procedure.need(args.confidence_pct >= 50 and args.confidence_pct < 100,
  "confidence_pct must be from 50 to under 100")

local function open(side, otherwise)
  local name = args[side] ~= "" and args[side] or otherwise
  return name:lower() ~= "otp" and procedure.waveform(name) or nil
end
local lut = epd.lut()
procedure.need(not lut or args.b == "", "--lut and b= both name the second waveform: keep one")
local sides = { a = open("a", "full") }
sides.b = lut or open("b", "fast")
local panel, meter = epd.panel(), epd.meter()
local recorder <close> = Recorder.new("compare.csv", panel, meter, {
  columns = { "side", "repeat" },
  waveforms = sides,
})

-- Both sides of a repeat are one step, and take turns to go first, so that drift cancels.
for number in epd.progress(1, args.repeats, "repeats") do
  recorder:step("repeat " .. number, function()
    for _, side in ipairs(number % 2 == 1 and { "a", "b" } or { "b", "a" }) do
      recorder:clean("white")
      recorder:round_trip("compare", sides[side], { side = side, ["repeat"] = number })
    end
  end)
end

recorder:note("a is %s and b is %s, over %d pairs.", sides.a and sides.a.name or "otp",
  sides.b and sides.b.name or "otp", args.repeats)
return recorder:finish(judges.compare(panel.profile, recorder:rows(), { arguments = args }))
