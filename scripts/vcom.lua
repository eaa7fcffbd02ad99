-- Sweeps VCOM, and gives the optimum beside the value that the controller senses
--
--   epdlab run vcom --panel NAME --out DIR [--lut FILE] [KEY=VALUE...]
--
--   from=-3 to=-0.2 step=0.1  the sweep, in volts
local epd = require "epdlab"
local judges = require "epdlab.judges"
local procedure = require "epdlab.procedure"
local Recorder = require "epdlab.recorder"

local args = epd.args { from = -3.0, to = -0.2, step = 0.1 }
procedure.need(args.step >= 0.01, "step must be 0.01 V or more")
procedure.need(math.max(args.from, args.to) <= 0, "VCOM is negative: write it as from=-3 to=-0.2")

local waveform = epd.lut()
local use_starter = not waveform and not procedure.is_known("set_vcom_over_otp")
waveform = use_starter and procedure.full_waveform() or waveform
procedure.need(not waveform or waveform.sha256 or procedure.is_known("set_vcom_over_otp"),
  "a waveform in OTP may bring its own VCOM: save it with `epdlab lut read`, and give that file")
local panel, meter = epd.panel(), epd.meter()
local recorder <close> = Recorder.new("vcom.csv", panel, meter, {
  columns = { "vcom_v" },
  waveforms = { lut = waveform },
})
if use_starter then
  recorder:note("The sweep used the starter waveform: one from OTP may bring its own VCOM.")
end

local sensed = recorder:step("sense", function()
  local vcom = procedure.try(panel.sense_vcom, panel,
    { waveform = waveform and waveform.sha256 and waveform }) -- a hidden one has no table
  if vcom then
    recorder:log("sense", { vcom_v = vcom.volts }, waveform)
  end
end)[1]

local skipped = 0
local low, high = math.min(args.from, args.to), math.max(args.from, args.to)
for wanted in epd.progress(low, high, args.step, "VCOM") do
  if not meter.present then
    recorder:note("The sweep is skipped: it has nothing to measure without a meter.")
    break
  end
  local rows = recorder:step(("at %.3f V"):format(wanted), function()
    recorder:prepare("white")
    local set = procedure.try(panel.set_vcom, panel, math.floor(wanted * 1000 + 0.5) / 1000)
    if set then
      recorder:round_trip("sweep", waveform, { vcom_v = set.volts })
      panel:set_vcom(nil)
    end
  end)
  skipped = skipped + (rows[1] and 0 or 1)
end
recorder:step("clean", function()
  recorder:clean("white")
end)

local summary, optimum, at_edge = judges.vcom(panel.profile, recorder:rows())
if not sensed then
  recorder:note("Sensing is skipped: the %s cannot read the result back.", panel.profile.chip)
end
if at_edge then
  recorder:note("The best is at the end of the sweep, near %.2f V: widen it.", optimum)
elseif not optimum and meter.present then
  recorder:note("No peak stands out from the scatter: sweep wider, with 5 points or more.")
end
if skipped > 0 then
  recorder:note("%d voltages are skipped, which this controller cannot make.", skipped)
end
return recorder:finish(summary)
