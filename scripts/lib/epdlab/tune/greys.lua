-- The greys of the family `grey`. Their readings are points on one curve, L* against time from
-- white, and the next trial's greys lie between those read so far. Under a camera each trial
-- of a drive reads them too.
local search = require "epdlab.tune.search"
local targets = require "epdlab.tune.targets"
local with = require("epdlab.util").with

local FINER = { 2, 1.5, 1.25 } -- times the frame rate
local USUAL_HZ = 50 -- the generator's
local LOWER_RATES = 5 -- the most to try
local WORTH_TRYING_L_STAR = 1 -- beyond the limit, since the curve bends between its readings
local SPARE_FRAMES = 3 -- that a drive may gain, so that repeats can make it
local CHEAP_FRAME = 20 -- from this drive on, one more frame costs little time
local NARROW_L_STAR = 0.06 -- a confirmation reads about this much more ghosting than a trial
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

---A drive that is too long for a phase is made of repeats, which cannot make every number.
---@param run epdlab.TuneRun
---@param knobs table<string, integer>
---@return table<string, integer> knobs with the next drive that the chip holds, if one is near
function greys.held(run, knobs)
  for spare = 0, SPARE_FRAMES do
    local longer = with(knobs, { drive_frames = knobs.drive_frames + spare })
    if pcall(run.generate, run, longer) then
      return longer
    end
  end
  return knobs
end

---@param run epdlab.TuneRun
---@param drive integer
---@return table<string, integer> knobs for when no grey has been read
function greys.first(run, drive)
  return greys.held(run, greys.knobs(drive, drive // 4, drive // 2))
end

local function hz_of(run, knobs)
  return knobs.frame_hz or run.fixed.frame_hz or USUAL_HZ
end

-- The readings by frames at this rate, between the white and the black of `last`.
local function curve_at(run, last, frame_hz)
  local hz, white = hz_of(run, { frame_hz = frame_hz }), targets.grey_l_star(last.seen, 1)
  local curve = { [0] = white }
  for seconds, fall in pairs(run.greys) do
    curve[seconds * hz] = white - fall
  end
  curve[last.knobs.drive_frames / hz_of(run, last.knobs) * hz] = targets.grey_l_star(last.seen, 0)
  return curve
end

-- Knobs with the greys at their places on that curve.
local function aimed(run, last, drive, frame_hz)
  local curve, ends = curve_at(run, last, frame_hz), last.seen
  local knobs = greys.knobs(drive, search.between(curve, targets.grey_l_star(ends, 2 / 3)),
    search.between(curve, targets.grey_l_star(ends, 1 / 3)))
  return greys.held(run, with(knobs, { frame_hz = frame_hz }))
end

local function note(run, attempt)
  for ink in pairs(attempt and targets.has_white(attempt) and targets.GREYS or {}) do
    run.greys[attempt.knobs[ink .. "_frames"] / hz_of(run, attempt.knobs)] =
      targets.grey_l_star(attempt.seen, 1) - attempt.seen[ink][1].l_star
  end
  return attempt
end

-- A spot meter would stop at the first failure, before it has read the greys.
local function try(run, knobs)
  return note(run, run:try(knobs, { whole = not run.bench.sees_all }))
end

local function but_greys(attempt)
  return targets.part(attempt, function(kind)
    return kind.name ~= "grey"
  end)
end

-- The attempt with the least drive that meets every target but that of the greys.
local function least_drive(run, range, last, frame_hz)
  local by_drive = {}
  local least = search.least(range, function(x)
    by_drive[x] = try(run, last and aimed(run, last, x, frame_hz) or greys.first(run, x))
    last = by_drive[x] and targets.has_white(by_drive[x]) and by_drive[x] or last
    return but_greys(by_drive[x])
  end)
  return least and by_drive[least.x]
end

-- Moves the greys until they are well inside their limit, or no frame is nearer.
local function settled(run, attempt)
  local best = attempt
  while attempt and attempt.margins.grey.margin < run.wanted.grey / 3 do
    local knobs = aimed(run, attempt, attempt.knobs.drive_frames, attempt.knobs.frame_hz)
    local earlier = run:outcome(knobs)
    attempt = not (earlier and earlier.margins.grey) and try(run, knobs)
    best = attempt and attempt.margins.grey.margin > best.margins.grey.margin and attempt or best
  end
  return best
end

local function at_finer_rate(run, attempt)
  local knobs = attempt.knobs
  for _, times in ipairs(run.fixed.frame_hz and not knobs.frame_hz and FINER or {}) do
    local frame_hz, drive = times * run.fixed.frame_hz, math.ceil(times * knobs.drive_frames)
    if pcall(run.generate, run, aimed(run, attempt, drive, frame_hz)) then
      local min = math.floor(times * (knobs.drive_frames - 1)) + 1
      return settled(run,
        least_drive(run, { first = drive - 1, min = min, max = drive + 1 }, attempt, frame_hz))
    end
  end
end

-- How far the worse grey is from its place, on straight lines between the readings.
local function off_by(run, last, knobs)
  local curve, most = curve_at(run, last, knobs.frame_hz), 0
  for ink, share in pairs(targets.GREYS) do
    local l_star = search.at(curve, knobs[ink .. "_frames"])
    most = math.max(most, math.abs(l_star - targets.grey_l_star(last.seen, share)))
  end
  return most
end

-- Untried knobs, with a drive of at least `seconds`, at the rate whose whole frames fall best on
-- both greys. Among those that are well inside the limit, the best is the shortest.
local function at_best_rate(run, last, seconds)
  local best, best_off, best_ms = nil, run.wanted.grey + WORTH_TRYING_L_STAR, math.huge
  local top = math.floor(math.max(hz_of(run, {}), hz_of(run, last.knobs)))
  for frame_hz = top, top // 2 + 1, -1 do
    local knobs = aimed(run, last, math.max(3, math.ceil(seconds * frame_hz)), frame_hz)
    local is_made, wave = pcall(run.generate, run, knobs)
    if is_made and not run.tried[wave.sha256] then
      local off = math.max(off_by(run, last, knobs), run.wanted.grey - NEAR_L_STAR)
      local ms = 1000 * wave.frames / frame_hz
      if off < best_off or off == best_off and ms < best_ms then
        best, best_off, best_ms = knobs, off, ms
      end
    end
  end
  return best
end

-- Where frames cannot be shorter, slightly longer ones put the steps in other places.
local function at_lower_rate(run, attempt)
  local drive, hz = attempt.knobs.drive_frames, hz_of(run, attempt.knobs)
  local too_short, enough, last = (drive - 1) / hz, drive / hz, attempt
  for _ = 1, LOWER_RATES do
    local knobs = at_best_rate(run, last, (too_short + enough) / 2)
    local tried = knobs and try(run, knobs)
    if not tried or tried.passed then
      return tried
    end
    local seconds = knobs.drive_frames / knobs.frame_hz
    if but_greys(tried).passed then
      last = tried
    else
      too_short, enough = seconds, math.max(enough, seconds + 0.5 / hz)
    end
  end
end

-- An attempt that passes, if whole frames allow one; else the one that came nearest.
local function with_greys(run, attempt)
  attempt = settled(run, attempt)
  -- The user's rate stays, and the ranges of a recipe may have to share one.
  if not (run.options.frame_hz or run.options.temperatures) then
    attempt = not attempt.passed and at_finer_rate(run, attempt) or attempt
    attempt = not attempt.passed and at_lower_rate(run, attempt) or attempt
  end
  local longer = attempt
  for _ = 1, LONGER_DRIVES do
    local is_far = longer.margins.grey.margin < -NEAR_L_STAR and not run:shortest_pass("grey")
    if longer.passed or is_far then
      break
    end
    local knobs = aimed(run, longer, longer.knobs.drive_frames + 1, longer.knobs.frame_hz)
    longer = settled(run, try(run, knobs)) or longer
  end
  return longer.passed and longer or run:shortest_pass("grey") or attempt
end

---@param run epdlab.TuneRun
---@param range epdlab.TuneRange of the drive
---@return table<string, integer>? knobs
function greys.find(run, range)
  run.greys = {}
  local attempt = least_drive(run, range)
  attempt = attempt and with_greys(run, attempt)
  run.nearest = attempt or run.nearest
  if not (attempt and attempt.passed) then
    return nil
  end
  -- A confirmation that fails costs four refreshes or more, so a narrow pass gets one more frame.
  local drive = attempt.knobs.drive_frames
  local has_time = attempt.busy_ms * (1 + 1 / CHEAP_FRAME) < (run.wanted.update_ms or math.huge)
  local is_narrow = drive >= CHEAP_FRAME and has_time and run.candidates < run.options.budget
    and targets.least(but_greys(attempt).margins, -targets.GUARD) < NARROW_L_STAR
  return greys.held(run, with(attempt.knobs, { drive_frames = is_narrow and drive + 1 or drive }))
end

---@param run epdlab.TuneRun
---@param knobs table<string, integer> whose greys missed when they were confirmed
---@return table<string, integer>? knobs of another candidate that has passed
function greys.mend(run, knobs)
  run.greys = run.greys or {}
  local attempt = with_greys(run, note(run, run:outcome(knobs)))
  return attempt.passed and attempt.knobs or nil
end

return greys
