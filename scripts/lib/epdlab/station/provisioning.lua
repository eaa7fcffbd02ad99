-- The steps that prepare, burn and verify a panel's OTP.
local checks = require "epdlab.station.checks"
local epd = require "epdlab"
local procedure = require "epdlab.procedure"

local USER_ID_BYTES = { uc8175 = 16, ssd1675 = 10, ssd1675b = 10, ssd1680 = 10 }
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

---Options for the checks, which drive the panel from registers as it will be driven once burned.
---@param burn epdlab.station.Burn
---@param meter boolean
---@return epdlab.station.CheckOptions
function provisioning.rehearsal(burn, meter)
  -- The SSD1673 cannot report what it sensed, but uses it until the next reset.
  local function sense_in_place(unit)
    if not unit.data.is_burned then
      unit.panel:power_on()
      unit.panel:command("vcom_sense")
    end
  end
  return { meter = meter, waveform = waveform_of(burn.image),
    before_refresh = burn.sense_vcom and epd.profile().chip == "ssd1673" and sense_in_place or nil }
end

local function user_id(unit, burn)
  local room = USER_ID_BYTES[epd.profile().chip]
  if not room then
    unit:not_applicable("this controller has no user ID")
  elseif not burn.user_id then
    unit:not_applicable("the serial is not to be burned")
  elseif #unit.serial > room then
    unit:error(("the serial has %d bytes, and the user ID holds %d: use shorter serials, or "
      .. "user_id=no"):format(#unit.serial, room))
  end
  unit.data.user_id = unit.serial:gsub(".", function(byte)
    return ("%02X"):format(byte:byte())
  end)
  unit:measure("user_id", unit.data.user_id)
end

local function request(unit, burn)
  return { image = burn.image, vcom_v = burn.sense_vcom and "sense" or nil,
    user_id = unit.data.user_id, label = unit.serial, yes = true,
    accept_unverified = unit.options.accept_unverified,
    out = unit.options.out and unit.options.out .. "/otp" }
end

-- The text in the panel's user ID, if it has any.
local function serial_held(intent)
  for _, field in ipairs(intent.fields) do
    if field.name == "user ID" and field.now:find("^%x+$") then
      local text = field.now:gsub("..", function(digits)
        return string.char(tonumber(digits, 16))
      end):gsub("[\0\255]+$", "")
      return text ~= "" and utf8.len(text) and not text:find("%c") and text or nil
    end
  end
end

local function check_room(unit, burn)
  local intent = unit.panel:plan_otp(request(unit, burn))
  unit.result.image_sha256 = intent.image_sha256
  -- The next serial often needs only more bits, so a panel left in the fixture would take it.
  local held = unit.data.user_id and not intent.unfinished and serial_held(intent)
  if held and held ~= unit.serial then
    unit:error(("this panel has the serial %s burned already: swap it, or test it under that "
      .. "serial"):format(held))
  elseif not intent.possible then
    unit:fail("the OTP cannot take the image: " .. table.concat(intent.obstacles, "; "))
  elseif intent.needs_accept_unverified and not unit.options.accept_unverified then
    unit:error(intent.unverified[1] .. ": pass --accept-unverified to risk a panel")
  end
end

---Adds user_id, vcom and otp, which find out whether the burn can be done.
---@param plan epdlab.station.Plan
---@param burn epdlab.station.Burn
---@param options epdlab.station.CheckOptions
function provisioning.prepare(plan, burn, options)
  plan:step { "user_id", measures = { { "user_id", type = "string" } }, run = function(unit)
    user_id(unit, burn)
  end }
  plan:step { "vcom", measures = { { "vcom_v", unit = "V" } }, run = function(unit)
    local given = burn.image.extras.vcom_v
    unit.panel:set_vcom(not burn.sense_vcom and type(given) == "number" and given or nil)
    local volts = unit.panel:sense_vcom { waveform = options.waveform(unit) }.volts
    if unit:measure("vcom_v", volts) and burn.sense_vcom then
      unit.panel:set_vcom(volts)
    end
  end }
  plan:step { "otp", timeout_s = checks.time_for(10), run = function(unit)
    check_room(unit, burn)
  end }
end

-- Something that differs once any cell has taken. The SSD1673 only shows whether it is blank.
local function fingerprint(panel)
  local image = procedure.try(panel.read_otp, panel)
  return image and image:sha256() or procedure.was_blank(panel, panel:show("white"))
end

-- Cells that will not burn are the panel's fault only if the station has shown that it can burn.
local function blame(unit, raised, before)
  local outcome = raised.result
  local count = outcome.verification and outcome.verification.difference_count or 0
  if raised.status ~= "failed" or not outcome.vpp_raised or count == 0 then
    unit:error(raised.reason)
  elseif fingerprint(unit.panel) == before then
    unit:error("no cell took, so VPP is probably missing: " .. raised.reason)
  elseif outcome.verification.method == "read-back" and count > MOST_WEAK_CELLS then
    unit:error("the burn stopped part of the way, as when a supply fails: " .. raised.reason)
  end
  unit:fail(raised.reason)
end

local function burn_otp(unit, burn)
  local panel = unit.panel
  panel:set_vcom(nil)
  local before = fingerprint(panel)
  local ok, answer = pcall(panel.burn_otp, panel, request(unit, burn))
  local outcome = ok and answer or answer.result
  if not outcome then
    unit:error(answer.reason or answer)
  end
  unit.result.image_sha256 = outcome.image_sha256
  unit.result.otp_journal = outcome.journal[1] and outcome.journal
  if not ok then
    blame(unit, answer, before)
  end
  unit.data.is_burned = true
  unit:measure("otp_verified_by", outcome.verification.method)
end

-- What is known to need --accept-unverified before any panel is seen. check_room finds the rest.
local function unverified(burn)
  local chip, content, extras = epd.profile().chip, burn.image:decode(), burn.image.extras
  local is_sensed = burn.sense_vcom or extras.vcom_v == "sense"
  local used = { burn_waveforms = content.ranges[1], burn_sensed_vcom = is_sensed,
    burn_vcom = not is_sensed and extras.vcom_v, burn_initial_code = extras.initial_code,
    burn_options = burn.user_id and USER_ID_BYTES[chip] or extras.user_id }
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
    measures = { { "otp_verified_by", type = "string" } }, unverified = unverified(burn),
    run = function(unit)
      burn_otp(unit, burn)
    end }
end

return provisioning
