-- Cycles between black and white many times, and measures as it goes
--
--   epdlab run endurance --panel NAME --out DIR [--lut FILE] [KEY=VALUE...]
--
--   cycles=200  each is black, then white
--   every=20    cycles between measurements
local epd = require "epdlab"
local judges = require "epdlab.judges"
local procedure = require "epdlab.procedure"
local Recorder = require "epdlab.recorder"

local args = epd.args { cycles = 200, every = 20 }
procedure.need(args.cycles >= 1 and args.every >= 1, "cycles and every must be 1 or more")

local waveform, panel, meter = epd.lut(), epd.panel(), epd.meter()
local recorder <close> = Recorder.new("endurance.csv", panel, meter, {
  columns = { "cycle", "uncertain_cycles" },
})

-- The cycles between the last measurement and an interruption are in no row, and are done again.
local every = math.min(args.every, args.cycles)
local uncertain = #recorder.resumes * every

local function measure(cycle)
  recorder:round_trip("endurance", waveform, { cycle = cycle, uncertain_cycles = uncertain })
end

recorder:step("cycle 1", function()
  measure(1)
end)
local done = 1
for block in epd.progress(1, (args.cycles + every - 1) // every, "blocks of cycles") do
  local cycle = math.min(block * every, args.cycles)
  if cycle > done then
    recorder:step("cycle " .. cycle, function()
      recorder:prepare("white")
      for _ = done + 1, cycle - 1 do
        recorder:prepare("black", waveform)
        recorder:prepare("white", waveform)
      end
      measure(cycle)
    end)
    done = cycle
  end
end

if uncertain > 0 then
  recorder:note("Up to %d cycles are uncertain: the panel has had from %d to %d.", uncertain, done,
    done + uncertain)
end
return recorder:finish(judges.endurance(panel.profile, recorder:rows()))
