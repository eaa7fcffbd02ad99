-- One seeded film for the benchmarks `film_fit` and `defects`, with every parameter drawn.
local epd = require "epdlab"

local args = epd.args { seed = 1 }
math.randomseed(args.seed)
for _ = 1, 100 do -- neighbouring seeds start out alike
  math.random()
end
local function between(low, high)
  return low * (high / low) ^ math.random()
end

-- The others are from half to twice their default.
local RANGES = {
  white_pct = { 28, 45 }, black_pct = { 1.8, 4 }, swing_ms = { 60, 400 }, threshold_v = { 1, 4.5 },
  darkening_ratio = { 0.65, 1.5 }, white_tail = { 0.05, 0.45 }, black_tail = { 0.05, 0.45 },
  start_ms = { 1, 20 }, slowing_below_0_c = { 1.1, 1.6 }, slowing_0_to_10_c = { 1.2, 2.4 },
  slowing_10_to_25_c = { 1.15, 1.7 }, slowing_above_25_c = { 1.1, 1.5 }, red_from_v = { 1, 3 },
  red_best_v = { 4.5, 6.5 }, red_until_v = { 8, 10 },
}
local film, keys = epd.sim.film(), {}
for key, value in pairs(film) do
  keys[#keys + 1] = math.type(value) and key ~= "format" and key or nil
end
table.sort(keys)
for _, key in ipairs(keys) do
  film[key] = between(table.unpack(RANGES[key] or { film[key] / 2, film[key] * 2 }))
end
epd.film.save(film, "true.film")
return { noise = between(0.02, 0.2), swing_ms = film.swing_ms }
