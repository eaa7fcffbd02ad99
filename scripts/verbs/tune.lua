-- The procedure of `epdlab lut tune`, which adds `output` as a whole path, and `replace`.
local epd = require "epdlab"
local options = require "epdlab.tune.options"
local original = require "epdlab.tune.original"
local recipe = require "epdlab.tune.recipe"
local record = require "epdlab.record"
local refuse = require("epdlab.errors").refuse
local summary = require "epdlab.tune.summary"
local Tuner = require "epdlab.tune"

local keys = { output = "", replace = false, family = "", from = "", temperatures = { "" } }
for key in pairs(options.NUMBERS) do
  keys[key] = ""
end
local args, given = epd.args(keys), {}
for key, value in pairs(args) do
  given[key] = value ~= "" and value or nil
end
given.output, given.replace = nil, nil
local replace, resume = args.replace, epd.run.info().resume
args.replace = nil -- no part of the experiment, which --resume compares
given.temperatures = (args.temperatures[1] or "") ~= "" and args.temperatures or nil

if given.from and not original.is_factory(given.from) then
  given.from = epd.lut() or given.from -- that one is read with --array, --kind and the like
end

local stem, ending = args.output:match("^(.*)%.(.-)$")
local for_otp = ending:lower() == "otp"
if for_otp ~= (given.temperatures ~= nil) then
  refuse("a recipe takes both temperatures=C,C... and -o FILE.otp: give both or neither")
end
if for_otp and epd.profile().red and not given.from then
  given.family = given.family or "red" -- what such a panel's OTP holds
end

local function path_at(celsius)
  return celsius and ("%s-%s%dc.lut"):format(stem, celsius < 0 and "minus" or "", math.abs(celsius))
    or args.output
end

local function exists(path)
  local file <close> = io.open(path)
  if file and select(2, file:read(0)) then
    refuse("%s is a folder: choose another name", path)
  end
  return file ~= nil
end

-- A resumed run finds its own results in place.
local earlier, own = resume and epd.run.load_record("tune.json") or {}, {}
for _, result in ipairs(earlier.results or {}) do
  local path = path_at(result.set_c)
  own[path] = exists(path) and epd.wave.load(path).sha256 == result.waveform_sha256
end
if for_otp then
  own[args.output] = earlier.complete and exists(args.output)
end

local function refuse_existing(path)
  if exists(path) and not replace and not own[path] then
    if not resume then
      record.refuse_unfinished(epd.run.info().out .. "/tune.json")
    end
    refuse("%s exists: %s", path, resume and "move it away, since this run did not write it"
      or "choose another name, or replace it with --force")
  end
end

refuse_existing(args.output)
local temperatures = for_otp
  and recipe.cover(options.temperatures(given.temperatures), epd.profile())
for _, celsius in ipairs(temperatures or {}) do
  refuse_existing(path_at(celsius))
end

local tuner <close> = Tuner.new(given)
for _, note in ipairs(tuner.notes) do
  print(note)
end

function tuner.on_trial(row)
  print(summary.trial(row))
end

local function tune_at(celsius)
  local wave, result = tuner:tune(celsius)
  local path = path_at(celsius)
  if result.curve then
    print(summary.curve(result.curve))
  end
  print(summary.format(result))
  result.file = wave and (own[path] and path or wave:save(path))
  return result.file and result.file:match("[^/]*$")
end

-- From cold to warm: each winner then also works at the next temperature, and is its first try.
local names = {}
if temperatures then
  for celsius, i in epd.progress(temperatures, "temperatures") do
    names[i] = tune_at(celsius)
  end
else
  tune_at(nil)
end

local whole = tuner.log.summary
print("Trials: " .. whole.csv)
if whole.verdict ~= "pass" then
  epd.fail("no waveform met the targets" .. (for_otp and " at some temperatures" or ""), whole)
end
if for_otp and not own[args.output] then
  epd.otp.save_recipe(recipe.new(temperatures, names, tuner.recipe_vcom_v), args.output)
end
whole.file = args.output
print(("Wrote %s after %d refreshes."):format(whole.file:match("[^/]*$"), whole.refreshes))
return whole
