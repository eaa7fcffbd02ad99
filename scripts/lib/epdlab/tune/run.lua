-- One search at one temperature: makes, lints, tries and logs candidates, within the budget.
local epd = require "epdlab"
local refuse = require("epdlab.errors").refuse
local targets = require "epdlab.tune.targets"
local with = require("epdlab.util").with

local FIXED = { "volts", "frame_hz", "vcom_v", "shake_cycles", "red_v", "red_cycles", "overlap" }
local CLEANER_MIN_MS = 320
local LONG_MS = 2000 -- enough for a slow film in the cold
-- From this drive on, a doubtful trial gets one more frame in place of more readings. That is
-- quicker, and more readings would let the film rest, which improves the result falsely.
local CHEAP_FRAME = 20
local LEAST_SWING_L_STAR = 5 -- an original that moves the ink less than this draws no picture
local LEAST_RED_A_STAR = 2

---@class epdlab.TuneRun
---@field name string the family's
---@field family epdlab.TuneFamily
---@field options epdlab.TuneOptions
---@field wanted epdlab.TuneTargets
---@field bench epdlab.TuneBench
---@field log fun(row: table, wave: epdlab.Wave)
---@field hint? table<string, integer> knobs to start from
---@field of_best? table<string, number> as from targets.choose
---@field is_timed boolean the limit on update time binds at this temperature
---@field is_below_sheet? boolean the chamber is colder than where the limits hold
---@field fixed table<string, number|boolean>
---@field greys? table<number, number> how far L* has fallen from white, by seconds, as read so far
---@field candidates integer
---@field stopped? string why the search could not go on
---@field refused? string why lint or the chip last refused a candidate
---@field nearest? epdlab.TuneAttempt
---@field original? epdlab.TuneAttempt that of the family's `original`
---@field profile epdlab.Profile with the limits that the meter can judge
---@field tried table<string, epdlab.TuneAttempt> the last of each waveform, by its hash
---@field private longest? table<string, epdlab.TuneMargin> of a very long waveform
---@field private shares? table<string, number>
---@field private frame_ms number
local Run = {}
Run.__index = Run

---@class epdlab.TuneAttempt : epdlab.TuneOutcome
---@field candidate integer
---@field knobs table<string, integer>
---@field wave epdlab.Wave
---@field precision integer
---@field key string what its trial showed and judged

---Touches no hardware, and raises an error if the chip or the panel cannot play the family.
---@param run table `name`, `family`, `options` and `wanted`; `bench` and `log` before any trial
---@return epdlab.TuneRun
function Run.new(run)
  setmetatable(run, Run)
  run.fixed, run.tried, run.candidates = {}, {}, 0
  if run.family.make then
    return run
  end
  for _, key in ipairs(FIXED) do
    run.fixed[key] = run.options[key] or run.family.fixed[key]
  end
  if run.family.finer_hz and not run.fixed.frame_hz then
    local has_it = pcall(run.generate, run, { frame_hz = run.family.finer_hz })
    run.fixed.frame_hz = has_it and run.family.finer_hz or nil
  end
  local sample = run:generate {}
  run.frame_ms = (sample:busy_ms() or 20 * sample.frames) / sample.frames
  return run
end

---@param ms number
---@return integer
function Run:frames(ms)
  return math.max(1, math.floor(ms / self.frame_ms + 0.5))
end

---@param knobs table<string, integer>
---@return table<string, number> keys for epd.wave.generate
function Run:parameters(knobs)
  return with(self.fixed, knobs)
end

---@param knobs table<string, integer>
---@return epdlab.Wave
function Run:generate(knobs)
  return self.family.make and self.family.make(knobs)
    or epd.wave.generate(self.name, self:parameters(knobs))
end

-- The waveform, or nil and why it must not touch the panel.
local function checked(make, ...)
  local made, wave = pcall(make, ...)
  if not made and wave.status ~= "input" and wave.status ~= "unsupported" then
    error(wave, 0)
  elseif not made then
    return nil, wave.reason
  end
  for _, finding in ipairs((wave:lint())) do
    if finding.severity == "error" then
      return nil, ("%s [%s]"):format(finding.message, finding.rule)
    end
  end
  return wave
end

-- If the chip has no room for its round trips, they are made shorter and more, and then left out.
local function full_refresh(drive, fixed)
  local wave, why
  for _, cycles in ipairs { 2, 4, 8, 16, 0 } do
    wave, why = checked(epd.wave.generate, "full", {
      name = "cleaner", drive_frames = drive, shake_cycles = cycles,
      shake_frames = math.max(1, 2 * drive // math.max(cycles, 2)),
      volts = fixed.volts, frame_hz = fixed.frame_hz, vcom_v = fixed.vcom_v,
    })
    if wave then
      return wave
    end
  end
  return nil, why
end

-- With the longest drive that the chip holds, up to LONG_MS.
---@private
function Run:long(make)
  local drive, wave, why = self:frames(LONG_MS), nil, nil
  while not wave and drive >= 1 do
    wave, why = make(drive)
    drive = drive * 3 // 4
  end
  return wave, why
end

---Under a camera one clearing serves many candidates, of lengths that are not known yet.
---@return epdlab.Wave? cleaner
---@return string? why
function Run:long_cleaner()
  return self:long(function(drive)
    return full_refresh(drive, self.fixed)
  end)
end

---A full refresh with twice the candidate's drive.
---@param knobs table<string, integer>
---@return epdlab.Wave? cleaner
---@return string? why
function Run:cleaner(knobs)
  if self.bench.sees_all then
    return self:long_cleaner()
  end
  return full_refresh(math.max(2 * knobs.drive_frames, self:frames(CLEANER_MIN_MS)), self.fixed)
end

---@private
function Run:record(test, attempt, verdict)
  local row = with(attempt.knobs, { test = test, candidate = attempt.candidate, verdict = verdict })
  for _, kind in ipairs(targets.KINDS) do
    row[kind.key] = attempt.figures[kind.key]
  end
  for ink in pairs(targets.GREYS) do
    row[ink .. "_l_star"] = (attempt.seen[ink][1] or {}).l_star
  end
  row.limited_by = select(2, targets.least(attempt.margins, 0))
  row.busy_ms, row.refreshes, row.readings = attempt.busy_ms, attempt.refreshes, attempt.readings
  row.noise_l_star = self.bench:noise()
  self.log(row, attempt.wave)
end

---@param knobs table<string, integer>
---@return epdlab.TuneAttempt? attempt the last one with these knobs
function Run:outcome(knobs)
  local wave = checked(self.generate, self, knobs)
  return wave and self.tried[wave.sha256]
end

---@param judged? string a target that its trial must have shown
---@return epdlab.TuneAttempt? attempt the shortest so far that met every target
function Run:shortest_pass(judged)
  local best
  for _, attempt in pairs(self.tried) do
    local is_shorter = not best or attempt.busy_ms < best.busy_ms
      or attempt.busy_ms == best.busy_ms and attempt.candidate < best.candidate
    local counts = attempt.passed and (not judged or attempt.margins[judged])
    best = counts and is_shorter and attempt or best
  end
  return best
end

local function refuse_blank(attempt, advice)
  local found, name = attempt.figures, attempt.wave.name
  if found.white_l_star - found.black_l_star < LEAST_SWING_L_STAR then
    refuse("%s draws no picture on this panel: its white is L* %.1f and its black %.1f. Check %s",
      name, found.white_l_star, found.black_l_star, advice)
  elseif (found.red_a_star or math.huge) < LEAST_RED_A_STAR then
    refuse("%s draws no red on this panel: its a* is %.1f. Check %s", name, found.red_a_star,
      advice)
  end
end

-- The original's own readings set the targets, and are then judged by them.
---@private
function Run:aim_at(attempt, trial)
  refuse_blank(attempt, "--kind and --colours, and the meter's place")
  self.wanted = targets.as_good_as(attempt, self.options, self.profile)
  self.wanted.update_ms = self.is_timed and self.wanted.update_ms or nil
  self.shares = targets.grey_shares(attempt.seen)
  trial.shares = self.shares
  trial.wanted = targets.only(self.wanted, function(kind)
    return not kind.ceiling
  end)
  self.bench.judge(attempt, trial)
end

-- A very long waveform gives a camera's patches their first inks. It also shows the most that the
-- film can give, from which a relative figure gets its target.
---@private
function Run:take_reference()
  local cleaner, why = self:long_cleaner()
  local wave = cleaner
  if cleaner and self.family.longest then
    wave, why = self:long(function(drive)
      return checked(self.generate, self, self.family.longest(self, drive))
    end)
  end
  if not wave then
    refuse("a camera needs a long waveform to compare with, but %s", why)
  end
  local best = self.bench:try { wave = wave, cleaner = cleaner, wanted = {}, reference = true }
  best.knobs, best.wave = {}, wave
  self:record("reference", best)
  refuse_blank(best, "the voltages, and the panel's cable")
  for _, kind in ipairs(targets.KINDS) do
    local share = (self.of_best or {})[kind.name]
    self.wanted[kind.name] = share and share * best.figures[kind.key] or self.wanted[kind.name]
  end
  self.longest = targets.margins(self.wanted, best.figures, 0)
  self.bench:rest("the search")
end

---Tries a candidate, or recalls the same trial of it.
---@param knobs table<string, integer>
---@param trial table as epdlab.TuneTrial; a `probe` is not judged, and `confirm` is never recalled.
---With `red` true only the figures of the red ink are judged, and with false only the others.
---@return epdlab.TuneAttempt|false|nil attempt false if it is refused; nil past the budget
function Run:try(knobs, trial)
  local wave, why = checked(self.generate, self, knobs)
  if wave and not self.family.original then
    trial.cleaner, why = self:cleaner(knobs)
  end
  if why then
    self.refused = "A candidate was left out: " .. why
    return false
  end
  trial.wave, trial.precision, trial.shares = wave, trial.precision or 0, self.shares
  trial.of_best = self.of_best
  trial.wanted = targets.only(self.wanted, function(kind)
    return trial.confirm or not kind.ceiling and trial.red ~= not kind.red
  end)
  trial.most_precision = (knobs.drive_frames or wave.frames) < CHEAP_FRAME and 2 or 1
  trial.precision = math.min(trial.precision, trial.most_precision)
  trial.inks = trial.inks or self.family.inks(self.options)
  local key = table.concat(trial.inks, " ") .. tostring(trial.red)
  local earlier = self.tried[wave.sha256]
  if earlier and earlier.key == key and not trial.confirm then
    return earlier
  elseif not earlier and self.candidates >= self.options.budget then
    self.stopped = ("The budget of %d candidates ran out."):format(self.options.budget)
    return nil
  end
  self.candidates = self.candidates + (earlier and 0 or 1)

  local attempt
  repeat
    attempt = self.bench:try(trial)
    attempt.candidate = earlier and earlier.candidate or self.candidates
    attempt.knobs, attempt.wave, attempt.key, attempt.precision = knobs, wave, key, trial.precision
    if trial.original then
      self:aim_at(attempt, trial)
    end
    local again = attempt.doubtful and self.bench:more_precision(trial)
    local verdict = again and "doubtful" or attempt.passed and "pass" or "fail"
    self:record(trial.original and "original" or trial.confirm and "confirm"
      or trial.probe and "probe" or "trial", attempt, not trial.probe and verdict or nil)
    trial.precision = again
  until not again
  self.tried[wave.sha256] = attempt
  for name, entry in pairs(attempt.margins) do
    local longest = targets.IS_LEVEL[name] and (self.longest or {})[name]
    entry.most = longest and longest.margin > 0 and longest.margin or nil
  end
  local nearest = self.nearest and targets.least(self.nearest.margins, 0) or -math.huge
  if not attempt.passed and targets.least(attempt.margins, 0) > nearest then
    self.nearest = attempt
  end
  return attempt
end

---@private
function Run:confirm(knobs)
  local earlier = self:outcome(knobs)
  -- One refresh of an absolute waveform gives a camera every figure, so a clear failure stands.
  local has_failed = earlier and self.bench.sees_all and self.name ~= "differential"
    and targets.least(earlier.margins, targets.GUARD) < 0
  if earlier and (earlier == self.original or has_failed) then
    self.bench.judge(earlier, { wanted = self.wanted, shares = self.shares })
    return earlier
  end
  local precision = math.max(1, (earlier or {}).precision or 1)
  return self:try(knobs, { confirm = true, precision = precision, whole = true })
end

---Searches, then measures the winner afresh, and lengthens it for as long as that fails.
---@return epdlab.TuneAttempt? attempt the winner or else the best, in a whole trial of its own
function Run:tune()
  if self.family.original then
    self.original = assert(self:try({ scaled_frames = self.family.original.frames },
      { original = true, confirm = true, precision = 1, whole = true }))
    if not self.original.passed then
      return self.original
    end
  elseif self.bench.sees_all then
    self:take_reference()
  end
  local way = self.bench.sees_all and self.family.at_once or self.family
  local knobs, attempt, misses = way.find(self), nil, 0
  if not knobs then
    return self.nearest and self:confirm(self.nearest.knobs)
  end
  while knobs do
    local fresh = self:confirm(knobs)
    if not fresh or fresh.passed then
      return fresh or self.original and self:confirm(self.original.knobs) or attempt
    end
    attempt, misses = fresh, misses + 1
    if targets.missed_ceiling(fresh.margins) or fresh == self.original then
      break
    end
    local _, failed = targets.least(fresh.margins, -targets.GUARD)
    knobs = way.lengthen(self, knobs, failed, misses)
  end
  return attempt
end

return Run
