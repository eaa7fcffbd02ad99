-- The tuner's options: their defaults, and the check that comes before any refresh.
local procedure = require "epdlab.procedure"
local refuse = require("epdlab.errors").refuse
local tour = require "epdlab.tour"

local options = {}

---@class epdlab.TuneOptions
---@field family? "full"|"fast"|"differential"|"grey"|"red" full by default
---@field from? string|epdlab.Wave in place of a family: the waveform to shorten, or "factory"
---@field tolerance? number with `from`: how much worse than it a result may be, in L* and a*
---@field white? number the least reflectance in per cent; this and the next five are the targets
---@field contrast? number
---@field ghosting? number in L*
---@field grey? number in L*
---@field red? number the least a*
---@field update_ms? number the longest update
---@field budget? integer the most candidates, at each temperature
---@field max_drive_ms? number
---@field readings? integer the most to average near a limit
---@field settle_s? number between a refresh and its reading
---@field rest_s? number the pause before a result is confirmed
---@field round_trips? integer of a differential trial
---@field volts? number this and the next five go to epd.wave.generate
---@field frame_hz? number
---@field vcom_v? number
---@field shake_cycles? integer
---@field red_v? number
---@field red_cycles? integer
---@field temperatures? integer[] to tune at, in the chamber

options.NUMBERS = {
  white = { min = 1, max = 100 },
  contrast = { min = 1, max = 1000 },
  ghosting = { min = 0.01, max = 100 },
  grey = { min = 0.01, max = 100, family = "grey" },
  red = { min = 1, max = 128, family = "red" },
  update_ms = { min = 1, max = 600000 },
  tolerance = { min = 0.01, max = 100, default = 0.3 },
  budget = { min = 1, max = 10000, whole = true, default = 40 },
  max_drive_ms = { min = 20, max = 60000, default = 4000 },
  readings = { min = 2, max = 1000, whole = true, default = 64 },
  settle_s = { min = 0, max = 3600, default = tour.SETTLE_S },
  rest_s = { min = 0, max = 86400, default = 300 },
  round_trips = { min = 1, max = 100, whole = true, default = 2, family = "differential" },
  volts = { min = 1, max = 20 },
  frame_hz = { min = 1, max = 1000 },
  vcom_v = { min = -10, max = 10 },
  shake_cycles = { min = 1, max = 64, whole = true },
  red_v = { min = 1, max = 20, family = "red" },
  red_cycles = { min = 1, max = 64, whole = true, family = "red" },
}

local OF_GENERATOR = { "max_drive_ms", "volts", "frame_hz", "vcom_v", "shake_cycles", "red_v",
  "red_cycles" }
local TEMPERATURE = { min = -50, max = 125, whole = true }
local FAMILIES = {
  full = "full", fast = "fast", differential = "differential",
  grey = "grey", gray = "grey", red = "red", bwr = "red",
}

local function number(key, given, rule)
  local value = tonumber(given)
  value = value and rule.whole and math.tointeger(value) or not rule.whole and value
  if not (value and value >= rule.min and value <= rule.max) then
    refuse("%s is '%s', and must be a %snumber from %g to %g", key, given,
      rule.whole and "whole " or "", rule.min, rule.max)
  end
  return value
end

---@param given (string|number)[]
---@return integer[] temperatures rising
function options.temperatures(given)
  local list = {}
  for i, item in ipairs(given) do
    list[i] = number("a temperature", item, TEMPERATURE)
  end
  return procedure.sorted(list)
end

local function check_start(given)
  if given.from and given.family then
    refuse("give either a family or --from, not both")
  elseif given.tolerance and not given.from then
    refuse("tolerance is measured from an original: give --from, or leave it out")
  end
  for _, key in ipairs(given.from and OF_GENERATOR or {}) do
    if given[key] then
      refuse("--from keeps the waveform's settings, so leave out %s; lut edit changes them", key)
    end
  end
end

---@param given epdlab.TuneOptions numbers may be text
---@param like? string the family that `from` resembles
---@return epdlab.TuneOptions checked a copy, with the defaults
function options.check(given, like)
  check_start(given)
  local checked = { family = FAMILIES[tostring(like or given.family or "full"):lower()],
    from = given.from }
  if not checked.family then
    refuse("'%s' is not a family to tune: choose full, fast, differential, grey or red",
      given.family)
  end
  for key, value in pairs(given) do
    local rule = options.NUMBERS[key]
    if key == "temperatures" then
      checked[key] = options.temperatures(value)
    elseif rule and (rule.family or checked.family) ~= checked.family then
      refuse("%s is for the family %s, not %s: leave it out", key, rule.family,
        checked.family)
    elseif rule then
      checked[key] = number(key, value, rule)
    elseif key ~= "family" and key ~= "from" then
      refuse("the tuner has no option %s: see epdlab lut tune --help", key)
    end
  end
  for key, rule in pairs(options.NUMBERS) do
    checked[key] = checked[key] or rule.default
  end
  return checked
end

return options
