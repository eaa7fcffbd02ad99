-- Checks that an engineer has waived.
local epd = require "epdlab"

local waivers = {}

local WORDS = {
  blank_check = "the check that the panel is blank",
  controller = "the check of the controller's type",
  hv_ready = "the high-voltage check",
  low_supply = "the supply check",
  panel_break = "the check for cracks",
  ram = "the memory check",
  vpp_late = "the datasheet's timing of the burn voltage",
}

---@param name string
---@return string words for an operator
function waivers.words(name)
  return WORDS[name] or tostring(name)
end

---@return string[]? names from --waive, in order; nil if there are none
function waivers.given()
  local names = {}
  for name in table.concat(epd.run.info().settings.waive or {}, ","):lower():gmatch("[^,%s]+") do
    names[#names + 1] = not names[name] and name or nil
    names[name] = true
  end
  table.sort(names)
  return names[1] and { table.unpack(names) }
end

---@param name string
---@return boolean
function waivers.has(name)
  return (" %s "):format(table.concat(waivers.given() or {}, " ")):find(" " .. name .. " ") ~= nil
end

---@param name string of a check that has failed
---@return string advice to add for an engineer; empty if the check cannot be waived
function waivers.hint(name)
  local profile = epd.profile()
  for _, entry in ipairs(epd.chip.evidence(profile.chip)) do
    if entry.operation == name and entry.waivable
      and not (name == "panel_break" and profile.break_loop) then
      return ("; the check rests on an assumption, so if good panels fail it too, pass --waive %s")
        :format(name)
    end
  end
  return ""
end

return waivers
