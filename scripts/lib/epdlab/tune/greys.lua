-- The family `grey` under a camera. Each trial of a drive also reads both greys, which are points
-- on one curve, L* against time from white. The next trial's greys lie between those read so far.
local search = require "epdlab.tune.search"
local targets = require "epdlab.tune.targets"
local with = require("epdlab.util").with

local FINER = { 2, 1.5, 1.25 } -- times the frame rate
local LONGER_DRIVES = 3 -- a longer drive moves the greys a little, which may be enough
local NEAR_L_STAR = 0.4 -- for a miss of this much

local greys = {}

---The greys are kept in order, and short of the drive.
---@param drive integer
---@param light integer
---@param dark integer
---@return table<string, integer> knobs
function greys.knobs(drive, light, dark)
  light = math.max(1, math.min(light, drive - 2))
  dark = math.max(light + 1, math.min(dark, drive - 1))
  return { drive_frames = drive, light_grey_frames = light, dark_grey_frames = dark }
end

local function hz_of(run, knobs)
  return knobs.frame_hz or run.fixed.frame_hz or 1
end

-- Knobs with the greys at their places between the white and the black of `last`.
local function aimed(run, last, drive, frame_hz)
  local hz, ends = hz_of(run, { frame_hz = frame_hz }), last.seen
  local curve = { [0] = targets.grey_l_star(ends, 1) }
  for seconds, l_star in pairs(run.greys) do
    curve[seconds * hz] = l_star
  end
  curve[last.knobs.drive_frames / hz_of(run, last.knobs) * hz] = targets.grey_l_star(ends, 0)
  return with(greys.knobs(drive, search.between(curve, targets.grey_l_star(ends, 2 / 3)),
    search.between(curve, targets.grey_l_star(ends, 1 / 3))), { frame_hz = frame_hz })
end

local function note(run, attempt)
  for ink in pairs(attempt and targets.has_white(attempt) and targets.GREYS or {}) do
    run.greys[attempt.knobs[ink .. "_frames"] / hz_of(run, attempt.knobs)] =
      attempt.seen[ink][1].l_star
  end
  return attempt
end

-- The attempt with the least drive that meets every target but that of the greys.
local function least_drive(run, range, last, frame_hz)
  local by_drive = {}
  local least = search.least(range, function(x)
    local knobs = last and aimed(run, last, x, frame_hz) or greys.knobs(x, x // 4, x // 2)
    by_drive[x] = note(run, run:try(knobs, {}))
    last = by_drive[x] and targets.has_white(by_drive[x]) and by_drive[x] or last
    return targets.part(by_drive[x], function(kind)
      return kind.name ~= "grey"
    end)
  end)
  return least and by_drive[least.x]
end

-- Moves the greys until they are well inside their limit, or no frame is nearer.
local function settled(run, attempt)
  local best = attempt
  while attempt and attempt.margins.grey.margin < run.wanted.grey / 2 do
    local knobs = aimed(run, attempt, attempt.knobs.drive_frames, attempt.knobs.frame_hz)
    attempt = not run:outcome(knobs) and note(run, run:try(knobs, {}))
    best = attempt and attempt.margins.grey.margin > best.margins.grey.margin and attempt or best
  end
  return best
end

-- Not if the user chose the rate. The ranges of a recipe may have to share one.
local function at_finer_rate(run, attempt)
  local knobs = attempt.knobs
  local is_open = run.fixed.frame_hz
    and not (knobs.frame_hz or run.options.frame_hz or run.options.temperatures)
  for _, times in ipairs(is_open and FINER or {}) do
    local frame_hz, drive = times * run.fixed.frame_hz, math.ceil(times * knobs.drive_frames)
    if pcall(run.generate, run, aimed(run, attempt, drive, frame_hz)) then
      local min = math.floor(times * (knobs.drive_frames - 1)) + 1
      return settled(run,
        least_drive(run, { first = drive - 1, min = min, max = drive + 1 }, attempt, frame_hz))
    end
  end
end

-- An attempt that passes, if whole frames allow one; else the one that came nearest.
local function with_greys(run, attempt)
  attempt = settled(run, attempt)
  attempt = not attempt.passed and at_finer_rate(run, attempt) or attempt
  local longer = attempt
  for _ = 1, LONGER_DRIVES do
    if longer.passed or longer.margins.grey.margin < -NEAR_L_STAR and not run:shortest_pass() then
      break
    end
    local knobs = aimed(run, longer, longer.knobs.drive_frames + 1, longer.knobs.frame_hz)
    longer = settled(run, note(run, run:try(knobs, {}))) or longer
  end
  return longer.passed and longer or run:shortest_pass() or attempt
end

---@param run epdlab.TuneRun
---@param range epdlab.TuneRange of the drive
---@return table<string, integer>? knobs
function greys.find(run, range)
  run.greys = {}
  local attempt = least_drive(run, range)
  attempt = attempt and with_greys(run, attempt)
  run.nearest = attempt or run.nearest
  return attempt and attempt.passed and attempt.knobs or nil
end

---@param run epdlab.TuneRun
---@param knobs table<string, integer> whose greys missed when they were confirmed
---@return table<string, integer>? knobs of another candidate that has passed
function greys.mend(run, knobs)
  local attempt = with_greys(run, note(run, run:outcome(knobs)))
  return attempt.passed and attempt.knobs or nil
end

return greys
