-- Times and measures every transition, sweeps pulse length, and checks the sheet's limits
--
--   epdlab run characterize --panel NAME --out DIR [--lut FILE] [KEY=VALUE...]
--
--   repeats=1          of each transition
--   frames=1,2,...,32  the pulse lengths; "frames=" skips the sweep
local epd = require "epdlab"
local judges = require "epdlab.judges"
local procedure = require "epdlab.procedure"
local Recorder = require "epdlab.recorder"

local args = epd.args {
  repeats = 1,
  frames = { 1, 2, 3, 4, 6, 8, 12, 16, 24, 32 },
}
procedure.need(args.repeats >= 1, "repeats must be 1 or more")

-- All checks come before the panel is touched.
local waveform = epd.lut() -- nil for the waveform in OTP
local pulses = {}
for i, frames in ipairs(args.frames) do
  pulses[i] = epd.wave.pulse { frames = frames }
end

local panel, meter = epd.panel(), epd.meter()
local recorder <close> = Recorder.new("characterize.csv", panel, meter, { whole_panel = true })

for number in epd.progress(1, args.repeats, "transitions") do
  recorder:step("transitions " .. number, function()
    recorder:transitions("transition", waveform)
  end)
end

if recorder.sees_whole then
  recorder:step("uniformity", function()
    recorder:uniformity(waveform)
  end)
end

-- Each pulse starts from a full black, and is then undone by its mirror image to leave no charge.
for pulse, number in epd.progress(pulses, "pulse length") do
  recorder:step("pulse " .. number, function()
    recorder:prepare("black")
    recorder:measure("pulse", "white", pulse)
    recorder:measure("pulse_back", "black", pulse)
    recorder:forget()
  end)
end

return recorder:finish(judges.characterize(panel.profile, recorder:rows()))
