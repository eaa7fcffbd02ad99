-- One seeded film for the benchmark `tune`: tunes it with noise, and returns what was found.
local epd = require "epdlab"
local summary = require "epdlab.tune.summary"
local Tuner = require "epdlab.tune"

local args = epd.args { seed = 1, family = "full", calibrate = false }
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
for key, value in pairs(film) do
  epd.sim.set(key, value)
end
epd.panel():force_temperature(math.floor(film.temperature))

if args.calibrate then
  epd.meter():calibrate()
end
-- The sheet's limit on update time holds at 25 C, and red takes longer than that in the cold.
local tuner <close> = Tuner.new { family = args.family,
  update_ms = args.family == "red" and 600000 or nil }
function tuner.on_trial(row)
  print(summary.trial(row))
end
local winner, result = tuner:tune()
return {
  family = args.family,
  panel = epd.profile().name,
  film = film,
  relative = result.relative,
  parameters = winner and result.parameters,
  candidates = result.candidates,
  refreshes = epd.sim.refreshes(),
}
