-- The step in which a camera looks for dead lines, dead pixels and blotches.
local checks = require "epdlab.station.checks"
local epd = require "epdlab"
local internal = require "epdlab.internal"
local pictures = require "epdlab.pictures"
local procedure = require "epdlab.procedure"
local tour = require "epdlab.tour"

local CLUSTER_PIXELS, BLOTCH_L_STAR, LEAST_BLOTCH_PX = 3, 2.5, 4

-- Dust and shadows are the station's. They cannot always be told from a fault of the glass.
local MEASURES = {
  { "dead_lines", label = "the number of dead lines", max = 0 },
  { "cluster_pixels", label = "a cluster of dead pixels", unit = "px", max = CLUSTER_PIXELS },
  { "blotch_l_star", label = "a blotch", unit = "L*", max = BLOTCH_L_STAR, marginal_pct = 20 },
  { "dust_pixels", label = "a speck of dust (wipe the glass)", unit = "px",
    max = CLUSTER_PIXELS, blame = "station" },
  { "shadow_l_star", label = "a shadow (clean the lens) or a stain", unit = "L*",
    marginal_max = BLOTCH_L_STAR, blame = "station" },
}

local defects = { BLOTCH_PX = 12 }

local function photograph(unit, colour, options)
  local refresh = checks.show_or_fail(unit, colour, options)
  epd.sleep(tour.SETTLE_S)
  return checks.take(unit), refresh
end

local function keep(unit, colour, photo, list)
  local marks = {}
  for _, defect in ipairs(list) do
    marks[#marks + 1] = defect.on == colour and defect or nil
  end
  unit:keep_picture(colour, pictures.draw(photo, marks))
end

-- A blotch is listed from its limit on, so that each one that is judged is also marked.
local function least_listed(plan)
  local limit = plan.measures.blotch_l_star
  local most = limit.max or BLOTCH_L_STAR
  return math.max(0.01, math.min(limit.marginal_max or most * (1 - limit.marginal_pct / 100), 100))
end

-- Black comes first, so that the panel ends on white, which also clears it for the next step.
local function inspect(unit, plan, blotch_px, options)
  checks.set_up_camera(unit, options)
  local black <close> = photograph(unit, "black", options)
  local white <close>, refresh = photograph(unit, "white", options)
  unit.own.clearing = refresh
  local ok, found = pcall(epd.find_defects, white, black,
    { blotch_px = blotch_px, blotch_l_star = least_listed(plan) })
  local list = ok and found.defects or {}
  keep(unit, "white", white, list)
  keep(unit, "black", black, list)
  if not ok and tostring(found.reason):find("^resolution:") then
    unit:error(("the camera cannot measure: %s; or pass defects=no"):format(found.reason))
  elseif not ok then
    checks.blame_camera(unit, found)
  end
  unit.result.defects = list[1] and list
  for _, measure in ipairs(MEASURES) do
    unit:measure(measure[1], found[measure[1]])
  end
end

---Adds `defects` if the meter is a camera. It takes three refreshes: the chart, black and white.
---@param plan epdlab.station.Plan
---@param args { defects?: boolean, blotch_px?: integer } the plan's
---@param options? epdlab.station.CheckOptions
---@return boolean added
function defects.add(plan, args, options)
  options = options or {}
  local blotch_px, profile = args.blotch_px or defects.BLOTCH_PX, epd.profile()
  if args.defects == false or options.meter == false or not internal.plan.has_camera() then
    plan:leave_out(MEASURES)
    return false
  end
  local most = math.min(profile.width, profile.height)
  procedure.need(math.tointeger(blotch_px) and blotch_px >= LEAST_BLOTCH_PX and blotch_px <= most,
    ("blotch_px is %s: use a whole number from %d to %d"):format(blotch_px, LEAST_BLOTCH_PX, most))
  plan:step { "defects", measures = MEASURES, needs_meter = true, timeout_s = checks.time_for(4),
    run = function(unit)
      inspect(unit, plan, blotch_px, options)
    end }
  return true
end

return defects
