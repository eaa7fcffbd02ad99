-- Measures update time, white, black, contrast and ink speed across the panel's temperatures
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
local FIRST_PULSE_MS, USUAL_SWING_L_STAR = 100, 45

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

-- Reads the grey that one pulse makes of black, and undoes it. Returns the rise in L* and the
-- pulse's length; nil if the controller cannot time a pulse. The log has no columns for a length
-- and a voltage, so they are in the waveform's name.
local function measure_pulse(set_c, ms)
  local pulse = procedure.try(epd.wave.pulse, { ms = ms })
  local length_ms = pulse and procedure.length_ms(pulse)
  local volts = length_ms and pulse:info().rails.source_high_v
  if not volts then
    return nil
  end
  local start = recorder:read("pulse_start", { set_c = set_c })
  start.to = nil -- it is no result of the waveform under test
  recorder:prepare("white", pulse)
  local grey = recorder:read("pulse", { set_c = set_c, from = "black", to = "grey",
    waveform = ("%g ms pulse at %g V"):format(length_ms, volts) }, pulse)
  recorder:prepare("black", pulse)
  return grey.l_star and start.l_star and grey.l_star - start.l_star, length_ms
end

-- For `film fit`, as a whole waveform hides the ink's speed. The second pulse aims at another grey.
local function measure_speed(set_c)
  local rise, ms = measure_pulse(set_c, FIRST_PULSE_MS)
  if rise then
    local share = math.max(rise / USUAL_SWING_L_STAR, 0.07)
    measure_pulse(set_c, ms * (share < 0.5 and 0.7 or 0.35) / share)
  end
end

local has_meter = meter.name ~= "none"
for set_c in epd.progress(points, "temperatures") do
  recorder:step(("at %g C"):format(set_c), function()
    if has_meter then
      recorder:clean("black") -- the voltage that this leaves in the film fades during the wait
    end
    chamber:go_to(set_c)
    if has_meter then
      measure_speed(set_c)
    end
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

return recorder:finish(judges.temperature(panel.profile, recorder:rows { test = "temperature" }))
