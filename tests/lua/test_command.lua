-- panels: all
local epd = require "epdlab"
local check = require "check"

local panel = epd.panel()
local solomon = panel.profile.chip:find("^ssd") ~= nil

local function refused(status, text, ...)
  local ok, problem = pcall(panel.command, panel, ...)
  assert(not ok, "the command was sent")
  check.equal(problem.status, status)
  check.has(problem.message, text)
end

-- The SSD1608's datasheet gives no volts for its codes.
if panel.profile.chip == "ssd1608" then
  check.equal(panel:command("VCOM", { code = 0x9B }).fields.code, 0x9B)
  return
end

local set = panel:command("VCOM", { vcom = -1 })
check.equal(set.fields.vcom_v, -1)
check.equal(panel:command(set.opcode, set.sent).fields.vcom_v, -1)
check.equal(#panel:command(solomon and 0x2F or 0x71, nil, { count = 1 }).received, 1)

refused("input", "not a byte", "vcom", { 256 })
refused("input", "not a byte", "vcom", { 1.5 })
refused("input", "has no field 'volts'", "vcom", { volts = -1 })
refused("input", "given twice", "vcom", { vcom = -1, vcom_v = -2 })
refused("input", "one value", "vcom", { vcom = { 1 } })
refused("input", "has no reply", "vcom", {}, { count = 1 })

local burns = 0
for _, command in ipairs(epd.chip.commands()) do
  for _, effect in ipairs(command.effects) do
    if effect == "burns_otp" then
      local bytes = command.opcode == 0x01 and { 7, 0x87 } or { 3 } -- 0x87 raises an internal VPP
      refused("failed", "--allow-otp", command.name, bytes)
      burns = burns + 1
    end
  end
end
assert(burns > 0)
check.equal(#epd.chip.commands(panel.profile.chip), #epd.chip.commands())
