-- Tests a blank panel, burns its VCOM, waveforms and serial, and tests it again from OTP
--
--   epdlab station provision --panel NAME --out DIR --allow-otp [KEY=VALUE...]
--
--   recipe=starter   a recipe or an image to burn
--   sense_vcom=yes   no burns the recipe's own VCOM
--   user_id=yes      no leaves the serial out of the OTP
--
-- The plan incoming explains meter, patterns, defects and blotch_px.
local checks = require "epdlab.station.checks"
local defects = require "epdlab.station.defects"
local epd = require "epdlab"
local provisioning = require "epdlab.station.provisioning"

local plan = ... ---@type epdlab.station.Plan
local args = plan:arguments { recipe = "starter", sense_vcom = true, user_id = true, meter = true,
  patterns = checks.patterns(), defects = true, blotch_px = defects.BLOTCH_PX }
local burn = { image = epd.otp.load(args.recipe), sense_vcom = args.sense_vcom,
  user_id = args.user_id }
local options = provisioning.rehearsal(burn, args.meter)

checks.electrical(plan)
provisioning.prepare(plan, burn, options)
defects.add(plan, args, options)
checks.optical(plan, options)
checks.look(plan, args.patterns, options)
provisioning.burn(plan, burn)
checks.optical(plan, { meter = args.meter, prefix = "otp_" })
checks.end_on_white(plan, options)
