-- Finds the shortest waveform that meets the targets, with the panel and the meter: of a family, or
-- among the shorter forms of the waveform `from`.
--
--   local tuner <close> = require("epdlab.tune").new { family = "differential", ghosting = 1.5 }
--   local wave, result = tuner:tune()
local epd = require "epdlab"
local Bench = require "epdlab.tune.trial"
local Camera = require "epdlab.tune.camera"
local families = require "epdlab.tune.families"
local figures = require "epdlab.figures"
local limits = require "epdlab.limits"
local Log = require "epdlab.tune.log"
local options = require "epdlab.tune.options"
local original = require "epdlab.tune.original"
local recipe = require "epdlab.tune.recipe"
local refuse = require("epdlab.errors").refuse
local Run = require "epdlab.tune.run"
local shorten = require "epdlab.tune.shorten"
local summary = require "epdlab.tune.summary"
local targets = require "epdlab.tune.targets"

---@class epdlab.Tuner
---@field relative? boolean as a reading has it
---@field options epdlab.TuneOptions
---@field wanted epdlab.TuneTargets
---@field notes string[] what was assumed
---@field temperatures? integer[] those asked for, and the cold end of the operating range
---@field recipe_vcom_v? number|"sense"
---@field log epdlab.TuneLog
---@field bench epdlab.TuneBench
---@field on_trial? fun(row: table) called with each row of the log
---@field private chamber? epdlab.Chamber
---@field private profile epdlab.Profile with the limits that the meter can judge
---@field private set_up_refreshes? integer of the camera, until a search has counted them
---@field private of_best? table<string, number>
---@field private original? epdlab.Wave
---@field private hint? table<string, integer>
local Tuner = {}
Tuner.__index = Tuner

---@private
function Tuner:new_run(set_c)
  local name, from = self.options.family, self.options.from
  local is_timed = not set_c or recipe.is_timed(self.temperatures, set_c)
  local wanted = targets.only(self.wanted, function(kind)
    return kind.key ~= "update_ms" or is_timed
  end)
  local start = set_c and original.is_factory(from)
    and original.open(from, set_c, self.options.vcom_v) or self.original
  return Run.new {
    name = name, family = start and shorten.family(start) or families[name], wanted = wanted,
    options = self.options, profile = self.profile, bench = self.bench, hint = self.hint,
    of_best = self.of_best, is_timed = is_timed, is_below_sheet = set_c and set_c < figures.SHEET_C,
  }
end

---@private
function Tuner:choose_targets(relative)
  local given = self.options
  self.profile = limits.usable(epd.profile(), relative)
  for _, kind in ipairs(targets.KINDS) do
    if given[kind.name] and figures.is_relative(kind.key, relative) then
      refuse("%s= is an absolute figure, and the camera's is relative: %s, or leave that out",
        kind.name, kind.red and "use a meter that reads colour"
        or "calibrate it with 'epdlab meter calibrate'")
    end
  end
  if self.original then
    self.wanted = {}
    self.notes = { ("The targets are to be as good as the original, within %g L*; tolerance= "
      .. "changes that."):format(given.tolerance), original.unplayed_note(self.original) }
  else
    self.wanted, self.notes, self.of_best = targets.choose(given, epd.profile(),
      families[given.family].defaults, relative)
  end
  self.notes[#self.notes + 1] = relative and limits.RELATIVE_NOTE or nil
  self.notes[#self.notes + 1] = limits.drift_note(epd.profile())
end

---Refuses whatever it can before the first refresh.
---@param given? epdlab.TuneOptions
---@return epdlab.Tuner
function Tuner.new(given)
  given = given or {}
  -- --vcom drives every trial, so the result must carry it.
  local profile, vcom_v = epd.profile(), epd.run.info().settings.vcom_v
  local start = given.from and original.open(given.from, nil, vcom_v)
  local tuner = setmetatable({ original = start, wanted = {},
    options = options.check(given, start and shorten.family_name(start)) }, Tuner)
  tuner.options.vcom_v = vcom_v or tuner.options.vcom_v
  local playable, run = pcall(tuner.new_run, tuner)
  if not playable then
    error({ status = run.status, message = run.reason }, 0)
  end
  local notes = {}
  if (tuner.options.temperatures or {})[1] then
    tuner.temperatures, notes[1] = recipe.cover(tuner.options.temperatures, profile)
    notes[#notes + 1] = recipe.beyond(tuner.temperatures, profile)
    tuner.recipe_vcom_v = recipe.check_fit(tuner.temperatures, run:generate {},
      tuner.options.vcom_v)
    notes[#notes + 1] = tuner.recipe_vcom_v == "sense"
      and "No VCOM is known, so the recipe leaves it to the burn to sense; vcom_v= sets one." or nil
    tuner.chamber = epd.chamber()
  end
  local meter = epd.meter()
  if not meter.present then
    refuse("tuning needs a meter, and this bench has none: choose one with --meter")
  end
  -- The waveform in OTP may be too weak for the chart, which may be why the panel is being tuned.
  local camera = epd.camera()
  local rig = camera and camera:set_up { waveform = not start and run:long_cleaner() or nil }
  tuner.relative, tuner.set_up_refreshes = rig and rig.relative, rig and rig.refreshes
  tuner:choose_targets(tuner.relative)
  table.move(notes, 1, #notes, #tuner.notes + 1, tuner.notes)
  tuner.bench = camera and Camera.new(epd.panel(), camera, tuner.options)
    or Bench.new(epd.panel(), meter, tuner.options)
  tuner.log = Log.new(tuner.notes, not original.is_factory(given.from) and start or nil)
  return tuner
end

function Tuner:__close()
  self.log:close()
end

-- With what it was tuned for; and it has now driven a panel, unless that was simulated.
local function annotated(wave, result)
  local description = wave:table()
  description.untried = epd.simulated or nil
  description.notes = ("%s%s\n%s"):format(epd.profile().name,
    epd.simulated and ", on the virtual bench" or "", summary.format(result))
  return epd.wave.new(description)
end

---@private
function Tuner:search(set_c)
  local run, before = self:new_run(set_c), self.bench.refreshes
  if set_c then
    self.chamber:go_to(set_c)
  end
  local temperature_c = self.log:temperature()
  run.log = function(row, wave)
    row.set_c, row.temperature_c = set_c, temperature_c
    self.log:row(row, wave)
    if self.on_trial then
      self.on_trial(row)
    end
  end
  local attempt = run:tune()
  local is_white = attempt and attempt.passed and self.bench.showing == "white"
  if run.original and not (is_white and attempt ~= run.original) then
    self.bench:clear()
  elseif attempt and not is_white then
    self.bench:show("white", (assert(run:cleaner(attempt.knobs))))
  end
  local result = summary.of(run, attempt)
  result.set_c, result.temperature_c, result.relative = set_c, temperature_c, self.relative
  if not set_c and temperature_c then
    local notes = limits.temperature_notes(epd.profile(), temperature_c)
    table.move(notes, 1, #notes, #result.notes + 1, result.notes)
  end
  result.set_up_refreshes, self.set_up_refreshes = self.set_up_refreshes, nil
  result.refreshes = self.bench.refreshes - before + (result.set_up_refreshes or 0)
  return result, attempt and attempt.wave or nil
end

---Tunes at the temperature that the panel is at, or else at `set_c`, and leaves it white.
---In a resumed run, a search that was finished before is recalled instead.
---@param set_c? integer one of `temperatures`
---@return epdlab.Wave? wave nil if none met the targets
---@return epdlab.TuneResult result
function Tuner:tune(set_c)
  local result, wave = self.log:recall(set_c)
  if result then
    epd.run.skip_step()
  else
    result, wave = self:search(set_c)
  end
  self.log:add(result, wave, not set_c or set_c == self.temperatures[#self.temperatures])
  if not wave or result.verdict ~= "pass" then
    return nil, result
  end
  self.hint = result.parameters
  return annotated(wave, result), result
end

return Tuner
