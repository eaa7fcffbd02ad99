-- Judges what tune_film.lua found, on the same film, with a spot meter that has no noise. It shares
-- no code with the tuner, and searches the family for the shortest waveform that passes.
local epd = require "epdlab"

local found = epd.read_json(epd.args { result = "" }.result)
local panel, meter, family = epd.panel(), epd.meter(), found.family
local reflectance = epd.colour.reflectance_pct
for key, value in pairs(found.film) do
  epd.sim.set(key, value)
end
epd.sim.set("noise", 0)
panel:force_temperature(math.floor(found.film.temperature))

local MOST_DRIVE_MS, MOST_RED_FRAMES = 4000, 500
local GREY_SLACK = 1.5 -- in L*: a grey moves a little with the other times, and with its past
local USUAL_HZ = family == "grey" and pcall(epd.wave.generate, "grey", { frame_hz = 100 }) and 100
  or 50
local FRAME_HZ = (found.parameters or {}).frame_hz or USUAL_HZ
local MOST_DRIVE_FRAMES = math.tointeger(MOST_DRIVE_MS * FRAME_HZ // 1000)

local function generate(name, keys)
  keys.frame_hz = keys.frame_hz or FRAME_HZ
  local fits, wave = pcall(epd.wave.generate, name, keys)
  return fits and wave or nil
end

local function shown(ink, wave)
  panel:show(epd.image.new { ink = ink }, { waveform = wave })
  epd.sleep(1)
  return meter:read()
end

local function cleaner(drive)
  local long = math.max(2 * drive, 16)
  for _, cycles in ipairs { 2, 4, 8, 16, 0 } do
    local shake = 2 * long // math.max(cycles, 2)
    local wave = generate("full", { drive_frames = long, shake_frames = shake,
      shake_cycles = cycles })
    if wave then
      return wave
    end
  end
  error("the chip holds no waveform that cleans up for a drive of " .. drive)
end

local function clean(drive)
  shown("white", cleaner(drive))
  epd.sleep(300)
  panel:show("white")
end

-- The manual's targets. Where a camera's figure is relative, that is a share of the film's best.
local profile = panel.profile
local wanted = { white = profile.white_reflectance_pct.min, contrast = profile.contrast.min,
  ghosting = family == "differential" and 2 or 1, grey = 3, red = 30 }
if found.relative then
  local long = cleaner(FRAME_HZ)
  local black, white = shown("black", long).reflectance_pct, shown("white", long).reflectance_pct
  wanted.white, wanted.contrast = 0.85 * white, 0.8 * white / black
end
if found.relative ~= nil and family == "red" then
  wanted.red = 0.75 * shown("red", generate("red", { drive_ms = 2000, red_ms = 4000 })).a_star
end

local TOUR = { "white", "black", "black", "white" }
local AFTER = { differential = { "black", "white" }, grey = { "dark_grey", "light_grey" },
  red = { "red", "red", "black", "red", "white" } }

local function tour(wave, drive, inks)
  clean(drive)
  local readings = {}
  for i, ink in ipairs(inks) do
    readings[i] = shown(ink, wave)
  end
  return readings
end

local function apart(readings, axis, pairs_of_places)
  local most = 0
  for _, pair in ipairs(pairs_of_places) do
    most = math.max(most, math.abs(readings[pair[1]][axis] - readings[pair[2]][axis]))
  end
  return most
end

local function grey_target(readings, share)
  return readings[3].l_star + share * (readings[4].l_star - readings[3].l_star)
end

local function has_black_and_white(readings, whites, blacks)
  local white, black = math.huge, 0
  for _, place in ipairs(whites) do
    white = math.min(white, reflectance(readings[place].l_star))
  end
  for _, place in ipairs(blacks) do
    black = math.max(black, reflectance(readings[place].l_star))
  end
  return white >= wanted.white and white / black >= wanted.contrast
    and apart(readings, "l_star", { { 1, 4 }, { 2, 3 } }) <= wanted.ghosting
end

local function has_red(readings)
  return math.min(readings[5].a_star, readings[6].a_star, readings[8].a_star) >= wanted.red
end

-- Also gives whether more time on the red rail is all that could help.
local function passes(keys)
  local wave, inks = generate(family, keys), { table.unpack(TOUR) }
  table.move(AFTER[family] or {}, 1, 5, #inks + 1, inks)
  local seen = wave and tour(wave, keys.drive_frames, inks)
  if not (seen and has_black_and_white(seen, { 1, 4 }, { 2, 3 })) then
    return false
  elseif family == "differential" then
    return apart(seen, "l_star", { { 1, 6 } }) <= wanted.ghosting
  elseif family == "grey" then
    return math.abs(seen[5].l_star - grey_target(seen, 1 / 3)) <= wanted.grey
      and math.abs(seen[6].l_star - grey_target(seen, 2 / 3)) <= wanted.grey
  elseif family == "red" then
    local is_cleared = has_black_and_white(seen, { 1, 4, 9 }, { 2, 3, 7 })
      and apart(seen, "l_star", { { 1, 9 }, { 3, 7 } }) <= wanted.ghosting
      and apart(seen, "a_star", { { 1, 4 }, { 1, 9 }, { 3, 2 }, { 3, 7 } }) <= wanted.ghosting
    return is_cleared and has_red(seen)
      and apart(seen, "l_star", { { 6, 5 }, { 6, 8 } }) <= wanted.ghosting, is_cleared
  end
  return true
end

-- Every pair of greys for this shape, drive and rate that comes near its targets. Black and white
-- are first tried with the longest dark grey, which can only help black.
local function near_greys(shape, drive, hz, best)
  local function keys(light, dark)
    return { drive_frames = drive, shake_cycles = 1, light_grey_frames = light,
      dark_grey_frames = dark, overlap = shape.overlap, frame_hz = hz }
  end
  local wave
  for dark = drive - 1, 2, -1 do
    wave = wave or generate("grey", keys(dark // 2, dark))
  end
  local ends = wave and tour(wave, drive, TOUR)
  if not (ends and has_black_and_white(ends, { 1, 4 }, { 2, 3 })) then
    return {}
  end
  local lights, list = {}, {}
  local function is_near(l_star, share)
    return math.abs(l_star - grey_target(ends, share)) <= wanted.grey + GREY_SLACK
  end
  for frames = 1, drive - 2 do
    wave = generate("grey", keys(frames, frames + 1))
    if not wave or best and wave:busy_ms() >= best:busy_ms() then
      break
    end
    shown("white", wave)
    local dark, light = shown("dark_grey", wave).l_star, shown("light_grey", wave).l_star
    lights[#lights + 1] = is_near(light, 2 / 3) and frames or nil
    for _, light_frames in ipairs(is_near(dark, 1 / 3) and lights or {}) do
      table.insert(list, keys(light_frames, frames + 1))
    end
    if dark < grey_target(ends, 1 / 3) - wanted.grey then
      break
    end
  end
  return list
end

-- Both shapes. A rate below the usual one must be no way to an easier comparison, so then, and if
-- the tuner found nothing, every whole rate down to half of the usual one is searched too.
local function shortest_grey()
  local rates, best = { FRAME_HZ }, nil
  for hz = USUAL_HZ, (FRAME_HZ < USUAL_HZ or not found.parameters) and USUAL_HZ // 2 or 1000, -1 do
    rates[#rates + 1] = hz ~= FRAME_HZ and generate("grey", { frame_hz = hz }) and hz or nil
  end
  for _, shape in ipairs { { overlap = true, drives = 2 }, { overlap = false, drives = 4 } } do
    for _, hz in ipairs(rates) do
      for drive = 3, MOST_DRIVE_MS * hz // 1000 do
        if best and 1000 * shape.drives * drive / hz >= best:busy_ms() then
          break
        end
        for _, keys in ipairs(near_greys(shape, math.tointeger(drive), hz, best)) do
          local wave = generate("grey", keys)
          local is_shorter = wave and (not best or wave:busy_ms() < best:busy_ms())
          best = is_shorter and passes(keys) and wave or best
        end
      end
    end
  end
  return best
end

-- Those whose drive and shake come to `frames`.
local function members(frames)
  if family ~= "full" then
    return { { drive_frames = frames } }
  end
  local list = {}
  for shake = 1, frames // 2 do
    if 4 * shake >= frames - shake then
      table.insert(list, { drive_frames = frames - shake, shake_frames = shake, shake_cycles = 1 })
    end
  end
  return list
end

local function shortest()
  for frames = 1, MOST_DRIVE_FRAMES do
    for _, keys in ipairs(members(frames)) do
      if passes(keys) then
        return generate(family, keys)
      end
    end
  end
end

-- For each drive it finds the least red by halving, since red rises with its time.
local function shortest_red()
  local best
  for drive = 1, MOST_DRIVE_FRAMES do
    local function keys(fives) -- other lengths on the red rail cannot be balanced
      return { drive_frames = drive, shake_cycles = 1, red_cycles = 3, red_frames = 5 * fives }
    end
    local function is_shorter(fives)
      local wave = generate("red", keys(fives))
      return wave and (not best or wave:busy_ms() < best:busy_ms())
    end
    local low, high = 0, MOST_RED_FRAMES // 5
    while high > 0 and not is_shorter(high) do
      high = high - 1
    end
    if high == 0 then
      return best
    end
    local passing
    while select(2, passes(keys(low + 1))) and low < high do
      local middle = (low + high + 1) // 2
      local passed, is_cleared = passes(keys(middle))
      passing = passed and middle or passing
      low, high = (is_cleared and not passed) and middle or low,
        (is_cleared and not passed) and high or middle - 1
    end
    best = passing and generate("red", keys(passing)) or best
  end
  return best
end

local winner = found.parameters and generate(family, found.parameters)
local best = (({ red = shortest_red, grey = shortest_grey })[family] or shortest)()
found.passed = winner ~= nil and passes(found.parameters)
found.busy_ms, found.best_ms = winner and winner:busy_ms(), best and best:busy_ms()
found.ratio = winner and best and found.busy_ms / found.best_ms
found.good = found.passed and found.ratio ~= nil and found.ratio <= 1.1
found.best = best and best:table().notes
return found
