-- Measures L* against pulse length and voltage, and during one refresh
--
--   epdlab run response --panel NAME --out DIR [--lut FILE] [KEY=VALUE...]
--
--   pulse_ms=20,40,...,960  the pulse lengths
--   volts=15,10,7,5         the first is the controller's most, if that is less
local epd = require "epdlab"
local limits = require "epdlab.limits"
local procedure = require "epdlab.procedure"
local Recorder = require "epdlab.recorder"
local stats = require "epdlab.stats"

local most_v = epd.wave.pulse { frames = 1 }:info().rails.source_high_v + 0.0
local args = epd.args {
  pulse_ms = { 20.0, 40, 60, 80, 120, 160, 240, 320, 480, 640, 960 },
  volts = { most_v, 10, 7, 5 },
}
local waveform, panel, meter = epd.lut(), epd.panel(), epd.meter()

local pulses, refused = {}, {}
for _, volts in ipairs(procedure.sorted(args.volts)) do
  local can, why, cause = procedure.try(epd.wave.pulse, { frames = 1, volts = volts })
  refused[#refused + 1] = why and ("%g V is skipped: %s."):format(volts, cause or why)
  for _, ms in ipairs(can and procedure.sorted(args.pulse_ms) or {}) do
    table.insert(pulses, { volts = volts, wave = epd.wave.pulse { ms = ms, volts = volts } })
  end
end
local recorder <close> = Recorder.new("response.csv", panel, meter, {
  columns = { "pulse_ms", "volts", "ms" },
})

local reference = recorder:step("reference", function()
  recorder:round_trip("reference", waveform)
end)

-- Each pulse starts from a full colour, and is then undone by its mirror image to leave no charge.
local function there_and_back(test, number, pulse, from, to)
  return recorder:step(test .. " " .. number, function()
    local values = { volts = pulse.volts, pulse_ms = procedure.length_ms(pulse.wave) }
    recorder:clean(from)
    recorder:measure(test, to, pulse.wave, values)
    recorder:measure(test .. "_back", from, pulse.wave, values)
    recorder:forget()
  end)[1]
end

for pulse, number in epd.progress(pulses, "pulses") do
  there_and_back("pulse", number, pulse, "black", "white")
end

local trace = recorder:step("trace", function()
  recorder:prepare("black", waveform)
  recorder:trace("trace", "white", waveform)
end)
if not trace[1] then
  recorder:note("The trace is skipped: this meter cannot read during a refresh.")
end

-- Ink darkens differently. The highest voltage shows how, until two pulses have reached black.
local ends, blacks = limits.figures(reference), 0
for number, pulse in ipairs(ends.black_l_star and pulses or {}) do
  if pulse.volts == pulses[#pulses].volts and blacks < 2 then
    local row = there_and_back("darken", number, pulse, "white", "black")
    local is_black = row and row.l_star < 0.95 * ends.black_l_star + 0.05 * ends.white_l_star
    blacks = blacks + (is_black and 1 or 0)
  end
end

-- The swing is how long a pulse takes to cover 90% of the way from black to white.
local summary = limits.summarise(panel.profile, reference)
summary.table = { columns = { "volts", "swing_ms", "lightest_l_star" }, rows = {} }
for _, volts in ipairs(procedure.sorted(stats.column(pulses, "volts"))) do
  local rows = recorder:rows { test = "pulse", volts = volts }
  local l_stars = stats.column(rows, "l_star")
  local swing_ms = l_stars[1] and stats.crossing(stats.column(rows, "pulse_ms"), l_stars,
    0.1 * ends.black_l_star + 0.9 * ends.white_l_star)
  table.insert(summary.table.rows,
    { volts = volts, swing_ms = swing_ms, lightest_l_star = stats.max(l_stars) })
end
table.move(refused, 1, #refused, #summary.notes + 1, summary.notes)
return recorder:finish(summary)
