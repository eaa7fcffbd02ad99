-- Measures the ghost of each prior image, and its growth over repeated fast updates
--
--   epdlab run ghosting --panel NAME --out DIR [--lut FILE] [KEY=VALUE...]
--
--   fast=FILE   the waveform to repeat; else --lut, or the starter fast
--   updates=20  how often; an even number
local epd = require "epdlab"
local judges = require "epdlab.judges"
local procedure = require "epdlab.procedure"
local Recorder = require "epdlab.recorder"
local stats = require "epdlab.stats"

local args = epd.args { fast = "", updates = 20 }
procedure.need(args.updates >= 0 and args.updates % 2 == 0,
  "updates must be even, so that the panel comes back to white with no charge")

local waveform = epd.lut()
local fast = args.updates > 0
  and (args.fast ~= "" and epd.wave.load(args.fast) or waveform or epd.wave.load("fast")) or nil
local panel, meter = epd.panel(), epd.meter()
local recorder <close> = Recorder.new("ghosting.csv", panel, meter, {
  columns = { "update", "delta_l_star" },
  waveforms = { lut = waveform, fast = fast },
})

-- A ghost is how a colour differs after another colour from how it looks after itself.
local colours = procedure.colours(waveform)
for to in epd.progress(colours, "prior images") do
  recorder:step("to " .. to, function()
    local rows = {}
    for _, from in ipairs(colours) do
      recorder:clean("white")
      recorder:prepare(from, waveform)
      rows[from] = recorder:measure("prior", to, waveform)
      recorder:prepare("white", waveform)
    end
    for _, row in pairs(rows) do
      row.delta_l_star = stats.minus(row.l_star, rows[to].l_star)
    end
  end)
end

-- One step, because each update builds on the last. The reference is a clearing refresh.
local function grow()
  local clean = {}
  clean.white, clean.black = recorder:round_trip("reference", recorder:clean("white"))
  for update in epd.progress(1, args.updates, "fast updates") do
    local to = update % 2 == 1 and "black" or "white"
    local row = recorder:measure("growth", to, fast, { update = update })
    row.delta_l_star = stats.minus(row.l_star, clean[to].l_star)
  end
  recorder:clean("white")
end
if fast then
  recorder:step("growth", grow)
end

local summary = judges.ghosting(panel.profile, recorder:rows())
summary.table = { columns = { "from", "to", "l_star", "delta_l_star" },
  rows = recorder:rows { test = "prior" } }
return recorder:finish(summary)
