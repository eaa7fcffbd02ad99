-- For each family of waveforms: what is varied, in which order, and what a trial shows.
local greys = require "epdlab.tune.greys"
local search = require "epdlab.tune.search"
local targets = require "epdlab.tune.targets"
local tour = require "epdlab.tour"
local with = require("epdlab.util").with

-- The shaking of `full`, as shares of the drive. With less than the first, use `fast`.
local SHAKE_SHARES = { 0.25, 1, 0.6 }
local RISING_SHAKE_SHARES = { 0.25, 0.6, 1 }
local FIRST_DRIVE_MS, FIRST_RED_MS, MAX_RED_MS = 320, 1500, 10000
local LONG_RED_SHARE = 2 -- of a long drive
local CLOSE = 0.04 -- under a camera, this share of the time is not worth another refresh

---@class epdlab.TuneFamily
---@field defaults? epdlab.TuneTargets
---@field original? epdlab.Wave that its members are shorter forms of, and that sets the targets
---@field make? fun(knobs: table): epdlab.Wave in place of the generator
---@field fixed? table<string, number|boolean> keys of the generator, unless the user gives them
---@field finer_hz? number a frame rate to use where the chip has it
---@field inks fun(options: table): string[] what the winner has to show
---@field find fun(run: epdlab.TuneRun): table<string, integer>? the shortest's knobs
---@field lengthen? fun(run: epdlab.TuneRun, knobs: table, failed: string, misses: integer): table
---@field at_once? { find: function, lengthen: function } in their place, under a camera
---@field longest? fun(run: epdlab.TuneRun, drive: integer): table knobs that give each ink its most

local function close_to(run)
  return function(x)
    return run.bench.sees_all and 1 + math.floor(CLOSE * x) or 1
  end
end

local function longer(run, x)
  return x + math.max(1, close_to(run)(x) - 1)
end

local function drive_range(run, min)
  local first = run.hint and run.hint.drive_frames or run:frames(FIRST_DRIVE_MS)
  return { first = first, min = min, max = math.max(min, run:frames(run.options.max_drive_ms)),
    close = close_to(run) }
end

-- The shortest on a line of candidates, where `at` gives the knobs for each whole number.
local function along(run, range, at, trial)
  local best = search.least(range, function(x, near)
    return run:try(at(x), with(trial or {}, { precision = near and 1 or 0 }))
  end)
  return best and at(best.x)
end

local function find_drive(run)
  return along(run, drive_range(run, 1), function(x)
    return { drive_frames = x }
  end)
end

local function longer_drive(run, knobs)
  return with(knobs, { drive_frames = longer(run, knobs.drive_frames) })
end

-- Here x is half the waveform's length. Each further share of shaking costs one candidate, just
-- shorter than the best so far, unless that passes. A camera stops at the first that does not.
local function find_full(run)
  local cycles, range, best = run.fixed.shake_cycles, drive_range(run, 1), nil
  for _, share in ipairs(run.bench.sees_all and RISING_SHAKE_SHARES or SHAKE_SHARES) do
    local function at(x)
      local shake = math.max(1, math.ceil(x * share / (1 + cycles * share)))
      shake = math.min(shake, x // (1 + cycles))
      return { drive_frames = x - cycles * shake, shake_frames = shake }
    end
    local scale = 1 + cycles * share
    local line = { min = 1 + cycles, max = math.ceil(range.max * scale), only_down = best ~= nil,
      close = range.close }
    local so_far = best and best.drive_frames + cycles * best.shake_frames
    line.first = so_far and so_far - range.close(so_far) or math.ceil(range.first * scale)
    local shorter = line.first >= line.min and along(run, line, at)
    if not shorter and (not best or run.bench.sees_all) then
      break
    end
    best = shorter or best
  end
  return best
end

local function longer_full(run, knobs)
  local too_little = knobs.shake_frames < (knobs.drive_frames + 1) * SHAKE_SHARES[1]
  return too_little and with(knobs, { shake_frames = knobs.shake_frames + 1 })
    or longer_drive(run, knobs)
end

-- Both greys are points on one curve, L* against time from white, so each reading serves both.
local function find_grey(run)
  local knobs = along(run, drive_range(run, 3), function(x)
    return greys.first(run, x)
  end, { inks = tour.pictures() })
  if not knobs then
    return nil
  end
  local drive, ends = knobs.drive_frames, run:outcome(knobs).seen
  local curve = { [0] = targets.grey_l_star(ends, 1), [drive] = targets.grey_l_star(ends, 0) }
  while true do
    local light, next_light = search.nearest(curve, targets.grey_l_star(ends, 2 / 3))
    local dark, next_dark = search.nearest(curve, targets.grey_l_star(ends, 1 / 3))
    knobs = greys.knobs(drive, next_light or light, next_dark or dark)
    local inks = {}
    for _, ink in ipairs { "dark_grey", "light_grey" } do
      inks[#inks + 1] = not curve[knobs[ink .. "_frames"]] and ink or nil
    end
    local outcome = inks[1] and run:try(knobs, { inks = inks, whole = true, probe = true })
    if not outcome then
      return greys.knobs(drive, light, dark)
    end
    for _, ink in ipairs(inks) do
      curve[knobs[ink .. "_frames"]] = outcome.seen[ink][1].l_star
    end
  end
end

local function longer_grey(run, knobs, failed)
  return failed ~= "grey" and greys.held(run, longer_drive(run, knobs)) or greys.mend(run, knobs)
end

-- Only some lengths on the red rail are cancelled by whole frames on the low one.
local function red_step(run)
  local rails = run:generate({}):table()
  local red = math.floor(100 * rails.source_red_v + 0.5)
  local low = math.floor(-100 * rails.source_low_v + 0.5)
  local step = 1
  while step * run.fixed.red_cycles * red % low ~= 0 do
    step = step + 1
  end
  return step
end

-- In steps.
local function red_range(run, step)
  local first = math.ceil((run.hint and run.hint.red_frames or run:frames(FIRST_RED_MS)) / step)
  return { first = first, min = 1, max = math.ceil(run:frames(MAX_RED_MS) / step),
    close = close_to(run) }
end

-- The drive first, since it has to clear red as well as make black and white; then the red.
local function find_red(run)
  local step = red_step(run)
  local range = red_range(run, step)
  local knobs = along(run, drive_range(run, 1), function(x)
    return { drive_frames = x, red_frames = range.first * step }
  end, { red = false })
  return knobs and along(run, range, function(x)
    return with(knobs, { red_frames = x * step })
  end, { inks = { "red", "black", "red" }, red = true })
end

-- One refresh answers both searches. Red is judged only where it started from white.
local function find_red_at_once(run)
  local step = red_step(run)
  local drive, red = search.start(drive_range(run, 1)), search.start(red_range(run, step))
  local function knobs()
    return { drive_frames = drive.x or drive.least.x, red_frames = (red.x or red.least.x) * step }
  end
  while (drive.x or red.x) and (drive.x or drive.least) and (red.x or red.least) do
    local attempt, is_drive_found = run:try(knobs(), {}), not drive.x
    if drive.x then
      drive:tell(targets.part(attempt, function(kind)
        return not kind.red
      end))
    end
    if red.x and (is_drive_found or attempt == nil or attempt and targets.has_white(attempt)) then
      red:tell(targets.part(attempt, function(kind)
        return kind.red
      end))
    end
  end
  if run.candidates >= run.options.budget then -- the two answers may not have met in one trial
    return (run:shortest_pass() or {}).knobs
  end
  return drive.least and red.least and knobs()
end

local function longer_red(run, knobs, failed)
  local step = red_step(run)
  return (failed == "red" or failed == "red_l_star_min")
    and with(knobs, { red_frames = step * longer(run, knobs.red_frames // step) })
    or longer_drive(run, knobs)
end

local function longest_red(run, drive)
  local step = red_step(run)
  return { drive_frames = drive, red_frames = math.ceil(drive * LONG_RED_SHARE / step) * step }
end

local function tour_then(...)
  local inks = tour.pictures()
  return table.move({ ... }, 1, select("#", ...), #inks + 1, inks)
end

local function always(inks)
  return function()
    return inks
  end
end

local function round_trips(options)
  local inks = tour.pictures()
  for i = 1, 2 * (options.round_trips - 1) do
    table.insert(inks, i % 2 == 1 and "black" or "white")
  end
  return inks
end

local COMMON = { white = 30, contrast = 8, ghosting = 1 }

---@type table<string, epdlab.TuneFamily>
return {
  full = {
    defaults = COMMON,
    fixed = { shake_cycles = 1 },
    inks = always(tour.pictures()),
    find = find_full,
    lengthen = longer_full,
  },
  fast = {
    defaults = COMMON,
    fixed = {},
    inks = always(tour.pictures()),
    find = find_drive,
    lengthen = longer_drive,
  },
  differential = {
    defaults = with(COMMON, { ghosting = 2 }),
    fixed = {},
    inks = round_trips,
    find = find_drive,
    lengthen = longer_drive,
  },
  grey = {
    defaults = with(COMMON, { grey = 3 }),
    fixed = { shake_cycles = 1, overlap = true },
    finer_hz = 100,
    inks = always(tour_then("dark_grey", "light_grey")),
    find = find_grey,
    lengthen = longer_grey,
    at_once = {
      find = function(run)
        return greys.find(run, drive_range(run, 3))
      end,
      lengthen = longer_grey,
    },
  },
  red = {
    defaults = with(COMMON, { red = 30 }),
    fixed = { shake_cycles = 1, red_cycles = 3 },
    inks = always(tour.pictures(true)),
    find = find_red,
    lengthen = longer_red,
    at_once = { find = find_red_at_once, lengthen = longer_red },
    longest = longest_red,
  },
}
