-- Incoming inspection, and a check that the picture holds.
local checks = require "epdlab.station.checks"
local epd = require "epdlab"

local plan = ... ---@type epdlab.station.Plan
local args = plan:arguments { hold_s = 30 }

checks.electrical(plan)
checks.optical(plan)

plan:step { "hold",
  measures = { { "drift_l_star", unit = "L*", max = 3, profile = true, marginal_pct = 20 } },
  retries = 1,
  timeout_s = args.hold_s + checks.time_for(1),
  run = function(unit)
    checks.show(unit, "black")
    local before = unit.meter:read().l_star
    epd.sleep(args.hold_s)
    unit:measure("drift_l_star", math.abs(unit.meter:read().l_star - before))
  end }

checks.end_on_white(plan)
