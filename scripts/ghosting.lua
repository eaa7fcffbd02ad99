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
local fast = args.updates > 0 and (args.fast == "" and waveform
  or procedure.waveform(args.fast ~= "" and args.fast or "fast")) or nil
local panel, meter = epd.panel(), epd.meter()
local recorder <close> = Recorder.new("ghosting.csv", panel, meter, {
  columns = { "update", "delta_l_star" },
  waveforms = { lut = waveform, fast = fast },
  whole_panel = true,
})

-- A ghost is how a colour differs after another colour from how it looks after itself.
local function measure_ghosts(test, tested)
  local rows, after_itself = recorder:transitions(test, tested), {}
  for _, row in ipairs(rows) do
    if row.from == row.to then
      after_itself[row.to] = row.l_star
    end
  end
  for _, row in ipairs(rows) do
    row.delta_l_star = stats.minus(row.l_star, after_itself[row.to])
  end
end
recorder:step("prior images", function() measure_ghosts("prior", waveform) end)

-- A camera also sees how even the panel is, and the edges that a fast update leaves.
if recorder.sees_whole then
  recorder:step("uniformity", function() recorder:uniformity(waveform) end)
  if fast and fast ~= waveform then
    recorder:step("fast edges", function() measure_ghosts("fast", fast) end)
  end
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
summary.table = { rows = recorder:rows { test = "prior" },
  columns = { "from", "to", "l_star", "delta_l_star" } }
summary.table.columns[5] = recorder.sees_whole and "edge_l_star" or nil
return recorder:finish(summary)
