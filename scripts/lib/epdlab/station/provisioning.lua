-- The steps that prepare, burn and verify a panel's OTP.
local burns = require "epdlab.station.burns"
local checks = require "epdlab.station.checks"
local epd = require "epdlab"
local errors = require "epdlab.errors"

local ASSUMED_C = 25
local MOST_WEAK_CELLS = 16
local BURN_TIMEOUT_S = 1800

local provisioning = {}

---@class epdlab.station.Burn
---@field image epdlab.OtpImage
---@field sense_vcom boolean or else the image's own is burned
---@field user_id boolean burn the serial there

-- What the image will play at the panel's temperature; nil if it leaves OTP's waveforms in place.
local function waveform_of(image)
  local ranges = image:decode().ranges
  return function(unit)
    if unit.data.is_burned then
      return nil
    end
    local celsius, chosen = unit.data.temperature_c or ASSUMED_C, nil
    for _, range in ipairs(ranges) do
      if not range.differential and (not chosen or celsius > range.min_c) then
        chosen = range
      end
    end
    return chosen and chosen.waveform
  end
end

local function can_read_vcom()
  for _, entry in ipairs(epd.chip.evidence(epd.profile().chip)) do
    if entry.operation == "read_vcom" then
      return entry.evidence ~= "none"
    end
  end
end

---Options for the checks, which drive the panel from registers as it will be driven once burned.
---@param burn epdlab.station.Burn
---@param meter boolean
---@return epdlab.station.CheckOptions
function provisioning.rehearsal(burn, meter)
  -- A controller that cannot report the VCOM that it sensed still uses it until the next reset.
  local function sense_in_place(unit)
    if not unit.data.is_burned then
      unit.panel:power_on()
      unit.panel:command("vcom_sense")
    end
  end
  return { meter = meter, waveform = waveform_of(burn.image),
    before_refresh = burn.sense_vcom and not can_read_vcom() and sense_in_place or nil }
end

local function user_id(unit, burn)
  local room = epd.otp.user_id_size()
  if room == 0 then
    unit:not_applicable("this controller has no user ID")
  elseif not burn.user_id then
    unit:not_applicable("the serial is not to be burned")
  elseif #unit.serial > room then
    unit:error(("the serial is too long: it has %d bytes, and the user ID holds %d")
      :format(#unit.serial, room), "use shorter serials, or user_id=no")
  end
  unit.data.user_id = burns.hex(unit.serial)
  unit:measure("user_id", unit.data.user_id)
end

local function request(unit, burn)
  return { image = burn.image,
    vcom_v = burn.sense_vcom and not unit.data.keeps_vcom and "sense" or nil,
    user_id = unit.data.user_id, label = unit.serial, yes = true,
    accept_unverified = unit.options.accept_unverified,
    out = unit.options.out and unit.options.out .. "/otp" }
end

local function is_done(intent)
  return intent.possible and not intent.steps[1]
end

-- What the OTP holds, if it can be read and has all of this burn already.
local function finished_content(unit, burn)
  local ok, content = errors.protect(function()
    local held = unit.panel:read_otp():decode()
    return not held.blank and is_done(unit.panel:plan_otp(request(unit, burn))) and held
  end)
  return ok and content
end

-- A panel senses differently with time and use, so a retest judges the VCOM that was burned.
local function vcom(unit, burn, options)
  local content, given = finished_content(unit, burn), burn.image.extras.vcom_v
  if content then
    local burned = burn.sense_vcom and (content.vcom_v or (content.ranges[1] or {}).vcom_v)
    if not burned then
      unit:not_applicable("the panel is burned already")
    end
    return unit:measure("vcom_v", burned)
  end
  unit.panel:set_vcom(not burn.sense_vcom and type(given) == "number" and given or nil)
  local volts = unit.panel:sense_vcom { waveform = options.waveform(unit) }.volts
  if unit:measure("vcom_v", volts) and burn.sense_vcom then
    unit.panel:set_vcom(volts)
  end
end

-- The next serial often needs only more bits, so a panel left in the fixture would take it. Only a
-- burn that was cut short leaves a part of a serial, which may read as another.
local function holds_another(unit, intent)
  local held = burns.user_id(intent.fields, "now")
  unit.data.serial_held = held
  if not (held and unit.data.user_id) or held == unit.serial then
    return false
  end
  local is_burned = unit.options.is_burned
  return not intent.unfinished or intent.unfinished.state ~= "partial"
    or is_burned and is_burned(held)
end

-- Where VCOM cannot be read, a retest would burn a second sensing over the first.
local function would_burn_vcom_again(intent, burn)
  if intent.unfinished or #intent.steps ~= 1 or not burn.image:decode().ranges[1] then
    return false
  end
  for _, field in ipairs(intent.fields) do
    if field.name == "VCOM" then
      return field.now == "unknown" and field.change == "burn"
    end
  end
end

local function check_room(unit, burn)
  local intent = unit.panel:plan_otp(request(unit, burn))
  if would_burn_vcom_again(intent, burn) then
    unit.data.keeps_vcom = true
    intent = unit.panel:plan_otp(request(unit, burn))
  end
  unit.result.image_sha256 = intent.image_sha256
  if holds_another(unit, intent) then
    unit:error(("this panel has the serial %s burned already: swap it, or test it under that "
      .. "serial"):format(unit.data.serial_held))
  elseif unit.options.check_serial then
    unit.options.check_serial(unit)
  end
  if not intent.possible then
    unit:fail("the panel cannot be programmed with this recipe, as when it holds another already",
      table.concat(intent.obstacles, "; "))
  elseif intent.needs_accept_unverified and not unit.options.accept_unverified then
    unit:error("this burn needs an engineer's consent, which --accept-unverified gives",
      intent.unverified[1])
  end
  unit.data.is_burned = is_done(intent) -- the checks of a retest then run from OTP
end

---Adds user_id, vcom and otp, which find out whether the burn can be done.
---@param plan epdlab.station.Plan
---@param burn epdlab.station.Burn
---@param options epdlab.station.CheckOptions
function provisioning.prepare(plan, burn, options)
  plan:step { "user_id", measures = { { "user_id", type = "string" } }, run = function(unit)
    user_id(unit, burn)
  end }
  plan:step { "vcom", measures = { { "vcom_v", label = "VCOM", unit = "V" } }, run = function(unit)
    vcom(unit, burn, options)
  end }
  plan:step { "otp", timeout_s = checks.time_for(10), run = function(unit)
    check_room(unit, burn)
  end }
end

-- Cells that will not burn are the panel's fault only if the station has shown that it can burn.
local function judge_failed_burn(unit, raised)
  local outcome, otp = raised.result, unit.result.otp
  local count = outcome.verification and outcome.verification.difference_count or 0
  local last = outcome.journal[#outcome.journal] or {}
  if last.vpp_may_be_on then
    unit:error("the burn was cut short, and its voltage (VPP) may still be on: switch that off, "
      .. "and call an engineer", raised.reason)
  elseif not outcome.vpp_raised then
    unit:error("the burn could not start, and the panel is unchanged: call an engineer",
      raised.reason)
  elseif raised.status ~= "failed" or count == 0 then
    unit:error("the burn did not finish: keep this serial with this panel, and check the cables",
      raised.reason)
  end
  otp.after = burns.state(unit.panel).id
  if otp.after == otp.before then
    unit:error("nothing was burned, so the burn voltage (VPP) is probably missing: check its "
      .. "supply and its lead", "no cell took: " .. raised.reason)
  elseif outcome.verification.method == "read-back" and count > MOST_WEAK_CELLS then
    unit:error("the burn stopped part of the way: keep this serial with this panel, and check the "
      .. "power supplies", raised.reason)
  end
  unit:fail("the panel's memory did not take all of the burn", raised.reason)
end

local function burn_otp(unit, burn)
  local panel, result = unit.panel, unit.result
  panel:set_vcom(nil)
  result.otp = result.otp or { before = burns.state(panel).id }
  local ok, answer = pcall(panel.burn_otp, panel, request(unit, burn))
  local outcome = ok and answer or answer.result
  if not outcome then
    unit:error("the burn could not start: call an engineer", answer.reason or answer)
  end
  result.image_sha256, result.otp.outcome = outcome.image_sha256, outcome.outcome
  result.otp_journal = outcome.journal[1] and outcome.journal
  local waived = { table.unpack(outcome.waived) }
  waived[#waived + 1] = (outcome.journal[1] or {}).vpp_late and "vpp_late" or nil
  table.sort(waived)
  result.waived = waived[1] and waived
  if not ok then
    judge_failed_burn(unit, answer)
  end
  unit.data.is_burned = true
  unit:measure("otp_verified_by", outcome.verification.method)
  unit:measure("otp_outcome", outcome.outcome)
end

-- What is known to need --accept-unverified before any panel is seen. check_room finds the rest.
local function unverified(burn)
  local chip, content, extras = epd.profile().chip, burn.image:decode(), burn.image.extras
  local is_sensed = burn.sense_vcom or extras.vcom_v == "sense"
  local used = { burn_waveforms = content.ranges[1], burn_sensed_vcom = is_sensed,
    burn_vcom = not is_sensed and extras.vcom_v, burn_initial_code = extras.initial_code,
    burn_options = burn.user_id and epd.otp.user_id_size() > 0 or extras.user_id }
  for _, entry in ipairs(epd.chip.evidence(chip)) do
    if used[entry.operation] and entry.evidence == "assumed" then
      return ("%s on the %s rests on an assumption (unknown: %s)"):format(entry.operation, chip,
        entry.unknown)
    end
  end
end

---Adds `burn`, which also verifies.
---@param plan epdlab.station.Plan
---@param burn epdlab.station.Burn
function provisioning.burn(plan, burn)
  plan:step { "burn", burns = true, timeout_s = BURN_TIMEOUT_S + checks.time_for(30),
    measures = { { "otp_verified_by", type = "string" }, { "otp_outcome", type = "string" } },
    unverified = unverified(burn),
    run = function(unit)
      burn_otp(unit, burn)
    end }
end

return provisioning
