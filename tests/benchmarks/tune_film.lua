-- One seeded film for the benchmark `tune`: tunes with noise, then judges the result without it.
-- The judge shares no code with the tuner, and tries every waveform of the family, shortest first.
local epd = require "epdlab"
local Tuner = require "epdlab.tune"

local args = epd.args { seed = 1, family = "full" }
local NOMINAL_VCOM_V = { GDEW0102I4FC = -1.0, GDEW0213Z16 = -0.6, WAA0213A2BNA6NXXX000 = -2.8 }

math.randomseed(args.seed)
for _ = 1, 100 do -- neighbouring seeds start out alike
  math.random()
end
local function between(low, high)
  return low + (high - low) * math.random()
end
local film = { seed = args.seed }
film.swing_ms, film.temperature = between(80, 400), between(0, 40)
film.vcom = (NOMINAL_VCOM_V[epd.profile().name] or -1.2) + between(-0.3, 0.3)
film.noise = between(0.02, 0.2)
-- A differential waveform is judged against the factory's white, so the factory must suit the film
-- and the temperature. The bench reads --sim-film when it is first used, which is after this.
epd.film.save({ swing_ms = film.swing_ms }, "drawn.film")
local panel, meter = epd.panel(), epd.meter()
for key, value in pairs(film) do
  epd.sim.set(key, value)
end
panel:force_temperature(math.floor(film.temperature))

local tuner <close> = Tuner.new { family = args.family }
local winner, result = tuner:tune()
local wanted = tuner.wanted
epd.sim.set("noise", 0)

local function l_star(ink, wave)
  panel:show(ink, { waveform = wave })
  epd.sleep(1)
  return meter:read().l_star
end

local function clean(drive)
  local long = math.max(2 * drive, 16)
  for _, cycles in ipairs { 2, 4, 8, 16, 0 } do
    local shake = 2 * long // math.max(cycles, 2)
    local keys = { drive_frames = long, shake_frames = shake, shake_cycles = cycles }
    local fits, wave = pcall(epd.wave.generate, "full", keys)
    if fits then
      l_star("white", wave)
      epd.sleep(300)
      return panel:show("white")
    end
  end
  error("the chip holds no waveform that cleans up for a drive of " .. drive)
end

local function passes(keys)
  local wave, reflectance = epd.wave.generate(args.family, keys), epd.colour.reflectance_pct
  clean(keys.drive_frames)
  local whites = { l_star("white", wave) }
  local blacks = { l_star("black", wave), l_star("black", wave) }
  whites[2] = l_star("white", wave)
  local ghosting = math.max(math.abs(whites[1] - whites[2]), math.abs(blacks[1] - blacks[2]))
  if args.family == "differential" then
    l_star("black", wave)
    ghosting = math.max(ghosting, math.abs(l_star("white", wave) - whites[1]))
  end
  local white = reflectance(math.min(table.unpack(whites)))
  local black = reflectance(math.max(table.unpack(blacks)))
  return white >= wanted.white and white / black >= wanted.contrast and ghosting <= wanted.ghosting
end

-- Those whose drive and shake come to `frames`.
local function members(frames)
  local list = { args.family ~= "full" and { drive_frames = frames } or nil }
  for shake = 1, args.family == "full" and frames // 2 or 0 do
    if 4 * shake >= frames - shake then
      table.insert(list, { drive_frames = frames - shake, shake_frames = shake, shake_cycles = 1 })
    end
  end
  return list
end

local function shortest()
  for frames = 1, 200 do
    for _, keys in ipairs(members(frames)) do
      if pcall(epd.wave.generate, args.family, keys) and passes(keys) then
        return epd.wave.generate(args.family, keys)
      end
    end
  end
end

local passed = winner ~= nil and passes(result.parameters)
local best = shortest()
local ratio = winner and best and winner:busy_ms() / best:busy_ms()
return {
  family = args.family,
  panel = panel.profile.name,
  film = film,
  passed = passed,
  busy_ms = winner and winner:busy_ms(),
  best_ms = best and best:busy_ms(),
  ratio = ratio,
  good = passed and ratio ~= nil and ratio <= 1.1,
  candidates = result.candidates,
  refreshes = result.refreshes,
}
