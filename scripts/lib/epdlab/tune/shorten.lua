-- The shorter forms of a given waveform, as a family to search. Only the lengths of phases change.
local epd = require "epdlab"
local families = require "epdlab.tune.families"
local search = require "epdlab.tune.search"
local with = require("epdlab.util").with

local CLOSE = 0.03 -- share of the time that is not worth another trial
local LEAST_PART = 0.1 -- share of the time that a part must take to be searched
local TRUSTED_MISSES = 3
local HALF_FRAME = 0.5
local CURVE_SHARES = { 0.8, 0.6, 0.4 } -- of the winner, so that the curve goes on below it

local shorten = {}

-- A table has one list of groups for all rows, or a list for each row.
local function lists_of(description)
  return description.rows or { all = description.groups }
end

local function change_groups(wave, numbers, change)
  local description = wave:table()
  for _, groups in pairs(lists_of(description)) do
    for _, number in ipairs(numbers) do
      change(groups[number])
    end
  end
  return epd.wave.new(description)
end

local function frames_of(group)
  local sum = 0
  for phase, frames in ipairs(group.frames or {}) do
    sum = sum + frames * math.max((group.pair_times or {})[(phase + 1) // 2] or 1, 1)
  end
  return sum * (group.times or 1)
end

-- The pulses and repeats of each row, without their lengths.
local function shape_of(wave)
  local pulses = {}
  for name, groups in pairs(lists_of(wave:table())) do
    local place = 0
    for _, group in ipairs(groups) do
      local before = #pulses
      for row, levels in pairs(group) do
        for phase, frames in ipairs(type(levels) == "string" and group.frames or {}) do
          local level = levels:sub(phase, phase)
          pulses[#pulses + 1] = frames > 0 and level ~= "0"
            and table.concat({ name, row, place, phase, level, group.times or 1 }, " ") or nil
        end
      end
      place = place + (#pulses > before and 1 or 0)
    end
  end
  table.sort(pulses)
  return table.concat(pulses, "\n")
end

local function has_same_charge(a, b)
  local rows = b:info().rows
  for i, row in ipairs(a:info().rows) do
    if not rows[i] or math.abs((row.net_frames or 0) - (rows[i].net_frames or 0)) >= HALF_FRAME then
      return false
    end
  end
  return true
end

-- The frames of each group, for as long as all rows keep the same time.
local function common_groups(wave)
  local lists, lengths = lists_of(wave:table()), {}
  for number, group in ipairs(select(2, next(lists))) do
    for _, groups in pairs(lists) do
      local other = groups[number]
      if not other or frames_of(other) ~= frames_of(group)
        or table.concat(other.frames or {}, " ") ~= table.concat(group.frames or {}, " ") then
        return lengths
      end
    end
    lengths[number] = frames_of(group)
  end
  return lengths
end

local function is_neutral(wave, numbers)
  return has_same_charge(wave, change_groups(wave, numbers, function(group)
    for row, levels in pairs(group) do
      group[row] = type(levels) == "string" and ("0"):rep(#levels) or levels
    end
  end))
end

-- Parts that leave no charge can be shortened alone: one group, or two that cancel. Longest first.
local function parts_of(wave)
  local lengths, parts, taken = common_groups(wave), {}, {}
  local function add(a, b)
    if not (taken[a] or taken[b]) and lengths[a] > 0 and is_neutral(wave, { a, b }) then
      table.insert(parts, { a, b, frames = lengths[a] + (lengths[b] or 0),
        knob = b and ("groups_%d_%d_pct"):format(a, b) or ("group_%d_pct"):format(a) })
      taken[a], taken[b or a] = true, true
    end
  end
  for a = 1, #lengths do
    add(a)
  end
  for a = 1, #lengths do
    for b = a + 1, #lengths do
      add(a, b)
    end
  end
  table.sort(parts, function(a, b)
    return a.frames > b.frames or a.frames == b.frames and a[1] < b[1]
  end)
  return parts
end

-- Where rounding would need a new pulse for the balance, it takes the next longer waveform.
local function scaled(original, shape, frames)
  for length = math.max(frames, math.ceil(original.frames / 100)), original.frames - 1 do
    local made, wave = pcall(original.scale_time, original, length / original.frames,
      { quiet = true })
    if not made and wave.status ~= "input" and wave.status ~= "unsupported" then
      error(wave, 0)
    elseif made and wave.frames < original.frames and shape_of(wave) == shape then
      return wave
    end
  end
  return original
end

local function with_shorter_part(wave, part, pct)
  for share = pct, 99 do
    local shorter = change_groups(wave, part, function(group)
      for phase, frames in ipairs(group.frames) do
        group.frames[phase] = math.max(math.min(frames, 1), (frames * share + 50) // 100)
      end
    end)
    if has_same_charge(wave, shorter) then
      return shorter
    end
  end
  return wave
end

-- `scaled_frames` is for the whole waveform; each part then keeps a share of what that left it.
local function maker(original)
  local shape, by_frames = shape_of(original), {}
  return function(knobs)
    local frames = knobs.scaled_frames or original.frames
    by_frames[frames] = by_frames[frames] or scaled(original, shape, frames)
    local wave = by_frames[frames]
    for _, part in ipairs(next(knobs, (next(knobs))) and parts_of(wave) or {}) do
      wave = knobs[part.knob] and with_shorter_part(wave, part, knobs[part.knob]) or wave
    end
    return wave
  end
end

-- The least of one knob that passes. `knobs` are known to pass, with that knob at `most`.
local function least(run, knobs, knob, most, close)
  local range = { first = most // 2, min = 1, max = most, close = close,
    known = run:outcome(knobs) }
  local best = most > 1 and search.least(range, function(x, near)
    return run:try(with(knobs, { [knob] = x }), { precision = near and 1 or 0, whole = true })
  end)
  return best and best.x < most and with(knobs, { [knob] = best.x }) or knobs
end

local function find(run)
  local knobs = { scaled_frames = run.original.wave.frames }
  -- A grey is a time, so scaling the whole would only use up the greys' tolerance.
  if run.name ~= "grey" or not parts_of(run.original.wave)[1] then
    knobs = least(run, knobs, "scaled_frames", knobs.scaled_frames, function(x)
      return CLOSE * x
    end)
  end
  for _, part in ipairs(parts_of(run:generate(knobs))) do
    local whole = run:generate(knobs).frames
    if part.frames >= LEAST_PART * whole and not run.stopped then
      knobs = least(run, knobs, part.knob, 100, function()
        return 100 * CLOSE * whole / part.frames
      end)
    end
  end
  local stopped = run.stopped -- the curve may be cut short without that costing the winner anything
  for _, share in ipairs(CURVE_SHARES) do
    local frames = math.max(1, math.floor(share * knobs.scaled_frames))
    run:try(with(knobs, { scaled_frames = frames }), { whole = true })
  end
  run.stopped = stopped
  return knobs
end

-- Back to the next longer waveform that passed, or halfway there if that is much longer. Once
-- several have missed, the trials have flattered them all, and only the original is trusted.
local function lengthen(run, knobs, _, misses)
  local failed, longer = run:outcome(knobs), run.original
  for _, attempt in pairs(misses < TRUSTED_MISSES and run.tried or {}) do
    local is_nearer = attempt.busy_ms < longer.busy_ms
      or attempt.busy_ms == longer.busy_ms and attempt.candidate < longer.candidate
    longer = attempt.passed and attempt.busy_ms > failed.busy_ms and is_nearer and attempt or longer
  end
  local halfway = {}
  for knob, value in pairs(knobs) do
    halfway[knob] = (value + (longer.knobs[knob] or 100) + 1) // 2
  end
  local is_far = longer.busy_ms > (1 + 3 * CLOSE) * failed.busy_ms
  return is_far and not run:outcome(halfway) and halfway or longer.knobs
end

---@param wave epdlab.Wave
---@return string name of the family whose pictures and targets suit it
function shorten.family_name(wave)
  return wave.colours == "bwr" and "red" or wave.colours == "grey" and "grey"
    or wave.kind == "differential" and "differential" or "full"
end

---@param original epdlab.Wave
---@return epdlab.TuneFamily
function shorten.family(original)
  return { original = original, make = maker(original), find = find, lengthen = lengthen,
    inks = families[shorten.family_name(original)].inks }
end

return shorten
