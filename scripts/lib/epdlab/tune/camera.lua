-- One candidate under a camera. Each lane of patches is at another place in the tour, so one
-- refresh shows every transition, and leaves each lane ready for its next.
local Bench = require "epdlab.tune.trial"
local epd = require "epdlab"
local Patches = require "epdlab.tune.patches"
local tour = require "epdlab.tour"

local LEAST_ERROR_L_STAR = 0.03 -- the scatter among a few patches can be small by chance
-- A camera's white and black are out by about this much, which no scatter shows. It is allowed for
-- where a frame is a small part of the time. An original is read with the same error.
local LEVEL_ERROR_L_STAR = 0.1
local RED_LEVEL_ERROR_L_STAR = 0.2 -- the tour of red has a longer past than a lane
local DIFFERENTIAL_LANES = 12
local ALIKE_L_STAR = 2 -- inks this near are the same start for a transition

---@class epdlab.TuneCamera : epdlab.TuneBench
---@field private camera epdlab.Camera
---@field private patches epdlab.TunePatches
---@field private step? integer refreshes since the lanes were all white, while they can run on
---@field private range number L* from black to white, in the last picture
local Camera = setmetatable({ sees_all = true }, { __index = Bench })
Camera.__index = Camera

---@param panel epdlab.Panel
---@param camera epdlab.Camera one that is set up
---@param options epdlab.TuneOptions
---@return epdlab.TuneCamera
function Camera.new(panel, camera, options)
  local bench = setmetatable(Bench.new(panel, epd.meter(), options), Camera)
  bench.camera = camera
  bench.patches = Patches.new(panel.profile.width, panel.profile.height, camera:info().blur_px)
  return bench
end

---A second picture of the same ink has the same errors.
function Camera.more_precision() end

-- Makes the panel white and clean.
---@private
function Camera:start(trial)
  if trial.cleaner then
    self:show("white", trial.cleaner)
  end
  if trial.confirm then
    self:rest()
  end
  if not trial.cleaner then
    self:clear()
    epd.sleep(self.options.settle_s)
  end
  local photo <close> = self.camera:take()
  self.patches:level(photo, { "white" })
  self.step, self.range, self.readings = 0, 0, self.readings + 1
end

---Shows an ink in each lane, and gives each lane's reading.
---@private
---@param wave epdlab.Wave
---@param lanes integer
---@param ink_at fun(lane: integer, step: integer): string for the steps from 1
---@param level? boolean the white lanes are clean
---@return epdlab.TuneReading[]
function Camera:play(wave, lanes, ink_at, level)
  local inks = {}
  self.step = self.step + 1
  for lane = 1, lanes do
    inks[lane] = ink_at(lane, self.step)
  end
  local refresh = self:show(self.patches:picture(inks), wave)
  local photo <close> = self.camera:take()
  if level then
    self.patches:level(photo, inks)
  end
  local readings = self.patches:read(photo, lanes)
  for lane, reading in ipairs(readings) do
    reading.from, reading.to = self.step > 1 and ink_at(lane, self.step - 1) or "white", inks[lane]
    reading.busy_ms, reading.stalled = refresh.busy_ms, refresh.stalled
    reading.relative = photo.relative
    self.squares, self.freedom = self.squares + reading.variance, self.freedom + 1
  end
  self.readings = self.readings + 1
  return readings
end

-- Greys and later round trips have figures of their own, and are no rows of the tour.
local function add(outcome, reading, is_later)
  local is_row = not (is_later or reading.to:find("grey") or reading.from:find("grey"))
  table.insert(outcome.seen[reading.to], reading)
  outcome.rows[#outcome.rows + 1] = is_row and reading or nil
  outcome.busy_ms = reading.busy_ms
  outcome.error = math.max(outcome.error, math.sqrt(reading.variance), LEAST_ERROR_L_STAR)
end

---An absolute waveform forgets older pictures, so the tour is a ring that the lanes go round.
---@private
function Camera:turn_ring(trial, outcome)
  local ring = tour.pictures(self.options.family == "red")
  if self.options.family == "grey" then
    table.move({ "dark_grey", "light_grey", "white" }, 1, 3, #ring + 1, ring)
  end
  local readings = self:play(trial.wave, #ring, function(lane, step)
    local ink = ring[(lane + step) % #ring + 1]
    return trial.reference and ink:find("grey") and "white" or ink -- it has no greys
  end)
  for place = 1, #ring do -- in the order of the tour
    local reading = readings[(place - self.step - 2) % #ring + 1]
    if not (reading.to == "white" and reading.from == "light_grey") then
      add(outcome, reading)
    end
  end
end

---A differential waveform builds its ghost up, so at each refresh one more lane that is still clean
---starts its round trips. The last lane stays white.
---@private
function Camera:start_lane(trial, outcome)
  local updates = 2 * self.options.round_trips
  local readings = self:play(trial.wave, DIFFERENTIAL_LANES, function(lane, step)
    local age = step - lane + 1
    return age > 0 and age < updates and age % 2 == 1 and "black" or "white"
  end, trial.reference)
  add(outcome, readings[DIFFERENTIAL_LANES])
  for age = 1, math.min(updates, self.step) do
    if age == 1 or age % 2 == 0 then
      add(outcome, readings[self.step - age + 1], age > 2)
    end
  end
end

---The tour itself, from a clean white: each ink, each ink after that, and white.
---@private
function Camera:whole_tour(trial, outcome)
  local family, lanes = self.options.family, {}
  local inks = { "white", "black", family == "red" and "red" or nil }
  for _, first in ipairs(inks) do
    for _, second in ipairs(inks) do
      table.insert(lanes, { first, second })
    end
  end
  for _, grey in ipairs(family == "grey" and { "dark_grey", "light_grey" } or {}) do
    table.insert(lanes, { "white", grey })
  end
  local steps = family == "differential" and math.max(3, 2 * self.options.round_trips) or 3
  local cycling = #inks + 1 -- the lane of black and then white
  for step = 3, steps - 1, 2 do
    lanes[cycling][step] = "black"
  end

  -- Each red leaves more voltage in the film, and the tour has two before its black.
  local again = family == "red" and 1 or 0
  for step = 1 - again, steps do
    local readings = self:play(trial.wave, #lanes, function(lane, place)
      return lanes[lane][math.max(place - again, 1)] or "white"
    end)
    for lane, reading in ipairs(readings) do
      if step == 2 and reading.to ~= "white" or step == 3 and lanes[lane][1] == lanes[lane][2] then
        add(outcome, reading)
      elseif step > 3 and step % 2 == 0 and lane == cycling then
        -- Against the white of the same picture, so that the lamp has no part in it.
        reading.l_star = reading.l_star - readings[1].l_star + outcome.seen.white[1].l_star
        add(outcome, reading, true)
      end
    end
  end
  self.step, self.range, self.showing = family ~= "differential" and 0 or nil, 0, "white"
end

---@private
function Camera:refresh_once(trial, outcome)
  local is_differential = self.options.family == "differential"
  if is_differential and trial.reference then
    self.step = 0 -- it is a full refresh, so it clears the other lanes too
  elseif trial.reference or not self.step
    or is_differential and self.step >= DIFFERENTIAL_LANES - 1 then
    self:start(trial)
  end
  local play = is_differential and self.start_lane or self.turn_ring
  play(self, trial, outcome)
end

---@private
function Camera:judged(trial, play)
  local outcome = Bench.new_outcome()
  if not self.options.from then
    outcome.level_error = self.options.family == "red" and RED_LEVEL_ERROR_L_STAR
      or trial.most_precision == 1 and LEVEL_ERROR_L_STAR or nil
  end
  play(self, trial, outcome)
  Bench.judge(outcome, trial)
  return outcome
end

---@protected
---@param trial epdlab.TuneTrial
---@return epdlab.TuneOutcome
function Camera:measure(trial)
  if trial.confirm then
    self:start(trial)
    return self:judged(trial, self.whole_tour)
  end
  local outcome = self:judged(trial, self.refresh_once)
  local before = self.step > 1 and self.range or 0
  self.range = outcome.figures.white_l_star - outcome.figures.black_l_star
  -- A candidate follows itself where another's inks mislead. Weaker ones are too easy a start, and
  -- stronger ones too hard for a differential waveform.
  local ghost = outcome.margins.ghosting
  local is_flattered = self.range - before > ALIKE_L_STAR
    and (trial.whole or outcome.passed and not (ghost and ghost.margin > ghost.value))
  local is_wronged = before - self.range > ALIKE_L_STAR and trial.whole
    and self.options.family == "differential"
  if not trial.reference and (is_flattered or is_wronged) then
    return self:judged(trial, self.refresh_once)
  end
  return outcome
end

return Camera
