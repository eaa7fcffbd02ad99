-- Incoming inspection of a panel with its factory OTP
--
--   epdlab station incoming --panel NAME --out DIR [KEY=VALUE...]
--
--   meter=yes                     no leaves out the optical steps
--   patterns=white,black,checker  what the operator looks at; red too on red glass
--   defects=yes                   a camera looks for defects, in the operator's place
--   blotch_px=12                  the width of the smallest blotch that it must find
local checks = require "epdlab.station.checks"
local defects = require "epdlab.station.defects"

local plan = ... ---@type epdlab.station.Plan
local args = plan:arguments { meter = true, patterns = checks.patterns(), defects = true,
  blotch_px = defects.BLOTCH_PX }
local options = { meter = args.meter }

checks.electrical(plan)
defects.add(plan, args, options)
checks.optical(plan, options)
checks.look(plan, args.patterns, options)
checks.end_on_white(plan, options)
