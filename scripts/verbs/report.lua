-- The procedure of `epdlab report`.
local epd = require "epdlab"
local report = require "epdlab.report"

local args = epd.args { source = "", output = "", x = "", y = { "" }, by = { "" } }

-- As a tail call, so that an error names the user's file and not this one.
return report.write(args.source, args.output,
  { x = args.x ~= "" and args.x or nil, y = args.y[1] and args.y, by = args.by[1] and args.by })
