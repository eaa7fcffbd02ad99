-- Incoming inspection of a panel with its factory OTP
--
--   epdlab station incoming --panel NAME --out DIR [KEY=VALUE...]
--
--   meter=yes                     no leaves out the optical steps
--   patterns=white,black,checker  what the operator looks at; red too on red glass
local checks = require "epdlab.station.checks"

local plan = ... ---@type epdlab.station.Plan
local args = plan:arguments { meter = true, patterns = checks.patterns() }
local options = { meter = args.meter }

checks.electrical(plan)
checks.optical(plan, options)
checks.look(plan, args.patterns, options)
checks.end_on_white(plan, options)
