-- One candidate on the panel: clean it, show each ink, read the meter, stop at a clear failure.
local epd = require "epdlab"
local Glass = require "epdlab.glass"
local targets = require "epdlab.tune.targets"
local tour = require "epdlab.tour"

local NOISE_READINGS = 8
-- The standard error that repeated readings aim for, at each level of precision.
local STANDARD_ERROR_L_STAR = { [0] = math.huge, 0.04, 0.015 }
local CAREFUL_READINGS = 3 -- at least, which also keeps the estimate of the noise honest
-- Stray light and the tone curve flatter a relative figure's share of the best, which no scatter
-- shows. In L* or a*.
local SHARE_ERROR = 0.1
local CLEAR = 3 -- standard errors, beyond which noise does not explain a margin

---@class epdlab.TuneReading
---@field l_star number
---@field a_star? number
---@field error number
---@field from string
---@field to string

---@class epdlab.TuneOutcome
---@field margins table<string, epdlab.TuneMargin>
---@field seen table<string, epdlab.TuneReading[]>
---@field rows epdlab.TuneReading[] of the tour
---@field error number the largest standard error of a reading
---@field level_error? number that of white and black themselves, if it is more
---@field figures table<string, number?>
---@field passed boolean
---@field doubtful boolean not a pass, but noise could explain that
---@field busy_ms number
---@field refreshes integer
---@field readings integer

---@class epdlab.TuneBench
---@field refreshes integer
---@field readings integer
---@field showing? string
---@field sees_all? boolean one refresh gives every figure, whatever inks a trial names
---@field protected panel epdlab.Panel
---@field private glass epdlab.Glass
---@field private meter epdlab.Meter
---@field protected options epdlab.TuneOptions
---@field protected squares number
---@field protected freedom integer
local Bench = {}
Bench.__index = Bench

---@param panel epdlab.Panel
---@param meter epdlab.Meter
---@param options epdlab.TuneOptions
---@return epdlab.TuneBench
function Bench.new(panel, meter, options)
  local bench = { panel = panel, glass = Glass.new(panel), meter = meter, options = options }
  bench.refreshes, bench.readings, bench.squares, bench.freedom = 0, 0, 0, 0
  return setmetatable(bench, Bench)
end

---@return number l_star the meter's standard deviation, pooled over all repeated readings
function Bench:noise()
  return math.sqrt(self.squares / math.max(self.freedom, 1))
end

---@param picture string|epdlab.Image an ink, or an image
---@param wave epdlab.Wave
---@return epdlab.Refresh
function Bench:show(picture, wave)
  local ink = type(picture) == "string" and picture or nil
  local image = ink and epd.image.new { ink = ink } or picture
  local refresh = self.panel:show(image, { waveform = wave })
  self.refreshes, self.showing = self.refreshes + 1, ink
  epd.sleep(self.options.settle_s)
  return refresh
end

---Clears the panel as the scripts do: with the waveform in OTP, or `full` if that is blank.
function Bench:clear()
  self.glass.showing = nil
  self.glass:prepare("white")
  self.refreshes, self.showing = self.refreshes + 1, "white"
end

---Refreshes leave a voltage in the film, which takes minutes to fade and can improve a result.
---So a result is confirmed on a panel that has rested.
---@param before? string what follows, for the notice
function Bench:rest(before)
  if not epd.simulated and self.options.rest_s > 0 then
    epd.notice(("the panel rests for %g s before %s; rest_s= changes that")
      :format(self.options.rest_s, before or "the result is confirmed"))
  end
  epd.sleep(self.options.rest_s)
end

---@private
function Bench:read_once()
  local reading = self.meter:read()
  local missing = not reading.l_star and "L*" or self.options.family == "red"
    and not reading.a_star and "a*"
  if missing then
    local text = "the meter '%s' gives no %s, which tuning needs: choose another with --meter"
    error({ status = "unsupported", message = text:format(self.meter.name, missing) }, 0)
  end
  self.readings = self.readings + 1
  return reading
end

---@param precision integer from 0
---@return integer count of readings to average
function Bench:repeats(precision)
  local count = math.ceil((self:noise() / STANDARD_ERROR_L_STAR[precision]) ^ 2)
  return math.min(math.max(count, precision > 0 and CAREFUL_READINGS or 1), self.options.readings)
end

---@param trial epdlab.TuneTrial
---@return integer? precision the next level that would take at least twice the readings
function Bench:more_precision(trial)
  for level = trial.precision + 1, trial.most_precision do
    if self:repeats(level) >= 2 * self:repeats(trial.precision) then
      return level
    end
  end
end

---The mean of one reading, or of enough of them to decide near a limit.
---@param precision integer
---@param most_precision integer no reading is trusted further than this level aims for
---@return epdlab.TuneReading
function Bench:read(precision, most_precision)
  local count = self:repeats(precision)
  if self.freedom == 0 then
    count = math.min(NOISE_READINGS, self.options.readings)
  end
  local l_star, a_star = 0, 0
  for i = 1, count do
    local reading = self:read_once()
    local step = reading.l_star - l_star
    l_star = l_star + step / i
    a_star = a_star + ((reading.a_star or 0) - a_star) / i
    self.squares = self.squares + step * (reading.l_star - l_star)
  end
  self.freedom = self.freedom + count - 1
  local error = math.max(self:noise() / math.sqrt(count), STANDARD_ERROR_L_STAR[most_precision])
  return { l_star = l_star, a_star = a_star, error = error }
end

---@class epdlab.TuneTrial
---@field wave epdlab.Wave
---@field cleaner? epdlab.Wave gives the white that the trial starts from; else as Bench:clear
---@field shares? table<string, number> as for targets.figures
---@field of_best? table<string, number> as from targets.choose
---@field inks string[] shown in turn: the tour, or a part of it, and then any others
---@field wanted epdlab.TuneTargets
---@field precision integer 0 for single readings, and more near a limit
---@field most_precision integer
---@field whole? boolean go on after a failure
---@field reference? boolean its waveform is a very long one, and no candidate
---@field confirm? boolean start as a later test of the panel would

---Works out the figures and the verdict from the outcome's readings.
---@param outcome epdlab.TuneOutcome
---@param trial epdlab.TuneTrial
function Bench.judge(outcome, trial)
  outcome.figures = targets.figures(outcome.rows, outcome.seen, trial.shares)
  -- If the host stalled in every refresh, an upper bound is all that is known.
  outcome.busy_ms = outcome.figures.update_ms or outcome.busy_ms
  outcome.figures.update_ms = outcome.busy_ms
  outcome.margins = targets.margins(trial.wanted, outcome.figures, outcome.error)
  for name, entry in pairs(outcome.margins) do
    if targets.IS_LEVEL[name] and name ~= "red" then
      entry.error = math.max(entry.error, outcome.level_error or 0)
    end
    if (trial.of_best or {})[name] then
      entry.error = math.max(entry.error, SHARE_ERROR)
    end
  end
  outcome.passed = targets.met(outcome.margins)
  outcome.doubtful = not outcome.passed and targets.least(outcome.margins, targets.GUARD) >= 0
end

---@return epdlab.TuneOutcome outcome with no readings yet
function Bench.new_outcome()
  local seen = { white = {}, black = {}, red = {}, light_grey = {}, dark_grey = {} }
  return { seen = seen, rows = {}, error = 0 }
end

---@protected
---@param trial epdlab.TuneTrial
---@return epdlab.TuneOutcome
function Bench:measure(trial)
  local outcome = Bench.new_outcome()
  local from, toured = "white", #tour.pictures(self.options.family == "red")
  if trial.cleaner then
    self:show("white", trial.cleaner)
  elseif not trial.confirm then
    self:clear()
  end
  if trial.confirm then
    self:rest()
    self:clear()
  end
  for place, ink in ipairs(trial.inks) do
    local refresh = self:show(ink, trial.wave)
    local reading = self:read(trial.precision, trial.most_precision)
    reading.from, reading.to, from = from, ink, ink
    reading.busy_ms, reading.stalled = refresh.busy_ms, refresh.stalled
    table.insert(outcome.seen[ink], reading)
    outcome.rows[#outcome.rows + 1] = place <= toured and reading or nil
    outcome.error, outcome.busy_ms = math.max(outcome.error, reading.error), refresh.busy_ms
    Bench.judge(outcome, trial)
    if not trial.whole and targets.least(outcome.margins, CLEAR) < 0 then
      break
    end
  end
  return outcome
end

---@param trial epdlab.TuneTrial
---@return epdlab.TuneOutcome
function Bench:try(trial)
  local refreshes, readings = self.refreshes, self.readings
  local outcome = self:measure(trial)
  outcome.refreshes, outcome.readings = self.refreshes - refreshes, self.readings - readings
  return outcome
end

return Bench
