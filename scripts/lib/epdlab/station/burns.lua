-- Keeps a serial to one panel. Panels have no identity that can be read, so a panel is known by
-- what its OTP holds: the one that was burned under a serial must still show that burn.
local epd = require "epdlab"
local errors = require "epdlab.errors"
local internal = require "epdlab.internal"
local procedure = require "epdlab.procedure"

local burns = {}

local BLOCK_BYTES = 1 << 20

---@class epdlab.station.OtpState
---@field id string the hash of what can be read; else "blank" or "programmed"
---@field is_blank boolean

---A fingerprint that changes when any cell is burned. An OTP that cannot be read only shows
---whether it is blank.
---@param panel epdlab.Panel
---@return epdlab.station.OtpState
function burns.state(panel)
  local image = procedure.try(panel.read_otp, panel)
  if image then
    local ok, content = errors.protect(image.decode, image)
    return { id = image:sha256(), is_blank = ok and content.blank == true }
  end
  local is_blank = procedure.was_blank(panel, panel:show("white"))
  return { id = is_blank and "blank" or "programmed", is_blank = is_blank }
end

---@param serial string
---@return string digits of its bytes, as a user ID holds them
function burns.hex(serial)
  return (serial:gsub(".", function(byte) return ("%02X"):format(byte:byte()) end))
end

---@param fields? table[] of a burn's plan
---@param key "now"|"wanted"
---@return string? text in the user ID, if it has any
function burns.user_id(fields, key)
  for _, field in ipairs(fields or {}) do
    if field.name == "user ID" and tostring(field[key]):find("^%x+$") then
      local text = field[key]:gsub("..", function(digits)
        return string.char(tonumber(digits, 16))
      end):gsub("[\0\255]+$", "")
      return text ~= "" and utf8.len(text) and not text:find("%c") and text or nil
    end
  end
end

-- A journal grows by some KiB with each unit, so only lines with one of these texts are decoded.
local function entries_with(path, texts)
  local file <close>, problem, code = io.open(path, "rb")
  local entries = {}
  if not file and code ~= 2 and code ~= 20 then -- ENOENT, ENOTDIR
    error({ status = "system", message = "cannot read the journal of burns " .. problem }, 0)
  end
  for block, rest in (file and file:lines(BLOCK_BYTES, "L") or function() end) do
    block = block .. (rest or "")
    for _, text in ipairs(texts) do
      local at = block:find(text, 1, true)
      while at do
        local start, ending = at, block:find("\n", at, true) or #block
        while start > 1 and block:byte(start - 1) ~= 10 do
          start = start - 1
        end
        entries[#entries + 1] = internal.line.decode(block:sub(start, ending):match("{.*") or "")
        at = block:find(text, ending + 1, true)
      end
    end
  end
  return entries
end

-- Adds the burns that began under this label or with this user ID, unless a record has them.
local function add_journal(found, path, serial, known, panel_name)
  local label = '"' .. serial:gsub('["\\]', "\\%0") .. '"'
  for _, intent in ipairs(entries_with(path, { label, '"' .. burns.hex(serial) })) do
    local has_serial = burns.user_id(intent.fields, "wanted") == serial
    if intent.event == "intent" and not known[intent.attempt]
      and (has_serial or intent.label == serial)
      and (not panel_name or intent.panel == panel_name) then
      local began, result = false, {}
      for _, entry in ipairs(entries_with(path, { ('"%s"'):format(intent.attempt) })) do
        began, result = began or entry.event == "step", entry.event == "result" and entry or result
      end
      known[intent.attempt] = true
      local is_whole = result.status == "ok" or result.outcome == "unverifiable"
      if began and result.vpp_raised ~= false and (is_whole or has_serial) then
        found[#found + 1] = { time = intent.time, before = intent.before_sha256,
          is_doubtful = not is_whole }
      end
    end
  end
end

-- The lot's journal, and those of `epdlab otp burn`. Another product may use the same serials, so
-- outside the lot only this kind of panel counts.
local function add_journals(found, folder, serial, known)
  local name = epd.simulated and "/journal-sim.jsonl" or "/journal.jsonl"
  local state = epd.run.info().settings.sim_state
  local usual = state and state .. ".journal"
    or not epd.simulated and internal.line.state_folder("otp")
  add_journal(found, folder .. "/otp" .. name, serial, known)
  add_journal(found, folder .. name, serial, known)
  if usual then
    add_journal(found, usual .. name, serial, known, epd.profile().name)
  end
end

---The burns that left, or may have left, this serial on a panel.
---@param lot epdlab.Records
---@param serial string
---@return { time?: string, before?: string, after?: string, is_doubtful?: boolean }[] oldest first
function burns.earlier(lot, serial)
  local found, known = {}, {}
  for _, record in ipairs((lot:attempts(serial))) do
    local otp, journal = record.otp or {}, record.otp_journal or {}
    -- A record of 0.1.0 has no `otp`.
    local is_untouched = otp.after and otp.after == otp.before
      or (record.reason or ""):find("^no cell took")
    if record.simulated == epd.simulated and (otp.after or is_untouched or record.outcome == "PASS")
    then
      for _, entry in ipairs(journal) do
        known[entry.attempt or ""] = true
      end
      if not is_untouched and (otp.after or journal[1]) then
        found[#found + 1] = { time = record.finished, after = otp.after,
          before = otp.before or journal[1].before_sha256 }
      end
    end
  end
  add_journals(found, lot.folder, serial, known)
  table.sort(found, function(a, b) return tostring(a.time) < tostring(b.time) end)
  return found
end

---Ends the step with ERROR if another panel was burned under this unit's serial.
---@param unit epdlab.station.Unit
---@param lot epdlab.Records
function burns.check(unit, lot)
  local earlier = burns.earlier(lot, unit.serial)
  local last = earlier[#earlier]
  if not last then
    return
  end
  local now = burns.state(unit.panel)
  local is_another = now.is_blank
    or last.after and last.after ~= now.id and unit.data.serial_held ~= unit.serial
  for _, burn in ipairs(earlier) do
    is_another = is_another or burn == earlier[1] and burn.before == now.id and last.after ~= now.id
  end
  local time = tostring(last.time):sub(1, 16):gsub("T", " ")
  if is_another and last.is_doubtful then
    unit:error(("the serial %s may be in another panel, whose burn did not finish at %s UTC: give "
      .. "this panel a new serial, or call an engineer"):format(unit.serial, time),
      "if this is that same panel, finish its burn with `epdlab otp burn`, and test it again")
  elseif is_another then
    unit:error(("the serial %s was burned into another panel at %s UTC, so this one was not "
      .. "burned: check its label, and test it under its own serial"):format(unit.serial, time))
  end
end

return burns
