-- Tuning by camera. The panel counts the refreshes, and the winner is measured again in plain
-- pictures, without the tuner's code.
-- panels: WAA0213A2BNA6NXXX000
-- options: --force --meter camera --sim-set seed=3
local epd = require "epdlab"
local Tuner = require "epdlab.tune"

local panel, meter = epd.panel(), epd.meter()

local function shown(ink, wave)
  panel:show(epd.image.new { ink = ink }, { waveform = wave })
  epd.sleep(1)
  return meter:read()
end

local function tuned(options)
  local before = epd.sim.refreshes()
  local tuner <close> = Tuner.new(options)
  local wave, result = tuner:tune()
  assert(result.refreshes == epd.sim.refreshes() - before, "it miscounts its refreshes")
  assert(meter:read().reflectance_pct > 30, "the panel was not left white")
  epd.sleep(300)
  return wave, result
end

local function contrast(wave)
  local black = shown("black", wave).reflectance_pct
  return shown("white", wave).reflectance_pct / black
end

local function limit(result, name)
  for _, check in ipairs(result.checks) do
    if check.name == name then
      return check.min
    end
  end
end

-- Stray light brings this camera's contrast under the sheet's 8, which must not fail the panel.
epd.sim.set("camera_stray", 8)
local fast, result = tuned { family = "fast" }
assert(fast and result.relative and result.refreshes <= 15)
assert(contrast(fast) < 8 and limit(result, "contrast") < contrast(fast))
local is_tuned, refusal = pcall(Tuner.new, { contrast = 5 })
assert(not is_tuned and refusal.message:find("absolute figure"))

epd.sim.set("camera_stray", 0.5)
epd.camera():set_up { afresh = true }
meter:calibrate()
fast, result = tuned { family = "fast" }
local shorter = epd.wave.generate("fast", { drive_frames = result.parameters.drive_frames - 2 })
assert(limit(result, "contrast") == 8 and contrast(fast) >= 8 and contrast(shorter) < 8)

-- A dead line crosses some patches, and changes nothing.
epd.sim.set("fault", "dead-line")
assert(tuned { family = "fast" }.sha256 == fast.sha256)
epd.sim.set("fault", "none")

local quick = tuned { family = "differential", ghosting = 1.5 }
local clean = shown("white", epd.wave.generate("full")).l_star
for _ = 1, 2 do
  shown("black", quick)
  assert(clean - shown("white", quick).l_star <= 1.5)
end

local red
red, result = tuned { family = "red" }
local a_star = shown("red", red).a_star
assert(result.refreshes <= 15 and a_star >= 30 and a_star < 35, a_star)

-- On this film a frame at 100 Hz is too coarse for the greys.
epd.sim.set("swing_ms", 90)
local levels = {}
local grey
grey, result = tuned { family = "grey", grey = 2 }
assert(result.parameters.frame_hz > 100)
for i, ink in ipairs { "black", "dark_grey", "light_grey", "white" } do
  levels[i] = shown(ink, grey).l_star
end
for i = 2, 3 do
  assert(math.abs(levels[i] - levels[1] - (levels[4] - levels[1]) * (i - 1) / 3) <= 2)
end

local none
none, result = tuned { family = "fast", contrast = 50 }
assert(not none and result.verdict == "fail" and result.refreshes <= 15)
