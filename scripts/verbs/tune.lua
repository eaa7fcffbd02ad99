-- The procedure of `epdlab lut tune`, which adds `output` as a whole path, and `replace`.
local epd = require "epdlab"
local options = require "epdlab.tune.options"
local recipe = require "epdlab.tune.recipe"
local refuse = require("epdlab.errors").refuse
local summary = require "epdlab.tune.summary"
local Tuner = require "epdlab.tune"

local keys = { output = "", replace = false, family = "", temperatures = { "" } }
for key in pairs(options.NUMBERS) do
  keys[key] = ""
end
local args, given = epd.args(keys), {}
for key, value in pairs(args) do
  given[key] = value ~= "" and value or nil
end
given.output, given.replace = nil, nil
given.temperatures = (args.temperatures[1] or "") ~= "" and args.temperatures or nil

local stem, ending = args.output:match("^(.*)%.(.-)$")
local for_otp = ending:lower() == "otp"
if for_otp ~= (given.temperatures ~= nil) then
  refuse("a recipe takes both temperatures=C,C... and -o FILE.otp: give both or neither")
end
if for_otp and epd.profile().red then
  given.family = given.family or "red" -- what such a panel's OTP holds
end

local function path_at(celsius)
  return celsius and ("%s-%s%dc.lut"):format(stem, celsius < 0 and "minus" or "", math.abs(celsius))
    or args.output
end

local function refuse_existing(path)
  local file <close> = io.open(path)
  if file and not args.replace then
    refuse("%s exists: choose another name, or replace it with --force", path)
  elseif file and select(2, file:read(0)) then
    refuse("%s is a folder: choose another name", path)
  end
end

refuse_existing(args.output)
local temperatures = for_otp and recipe.cover(options.check(given).temperatures, epd.profile())
for _, celsius in ipairs(temperatures or {}) do
  refuse_existing(path_at(celsius))
end

local tuner <close> = Tuner.new(given)
for _, note in ipairs(tuner.notes) do
  print(note)
end

-- From cold to warm: each winner then also works at the next temperature, and is its first try.
local names = {}
for i = 1, temperatures and #temperatures or 1 do
  local celsius = temperatures and temperatures[i] or nil
  local wave, result = tuner:tune(celsius)
  print(summary.format(result))
  if wave then
    result.file = wave:save(path_at(celsius))
    names[i] = result.file:match("[^/]*$")
  end
end

local whole = tuner.log.summary
print("Trials: " .. whole.csv)
if whole.verdict ~= "pass" then
  epd.fail("no waveform met the targets" .. (for_otp and " at some temperatures" or ""), whole)
end
if for_otp then
  epd.otp.save_recipe(recipe.new(temperatures, names, tuner.options.vcom_v), args.output)
end
whole.file = args.output
print(("Wrote %s after %d refreshes."):format(whole.file:match("[^/]*$"), whole.refreshes))
return whole
