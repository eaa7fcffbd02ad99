-- For test_real_ink.sh.
local epd = require "epdlab"

local folder = os.getenv "TEST_SHARED_DIR" .. "/reference/optics/"
local WHITE_L_STAR, BLACK_L_STAR = epd.colour.l_star(35), epd.colour.l_star(2.8)
local RANGE = WHITE_L_STAR - BLACK_L_STAR

-- The rms error, as a share of the swing, of release 0.1.0's film with its best swing_ms.
local SETS = {
  { "badger-10V", 0.045 }, { "6ms-pulses-15V", 0.038 }, { "m5papers3", 0.058 },
  { "lilygo-t5s3", 0.046 }, { "lilygo-h716", 0.069 },
}

local trials = {}
local function add(name, steps, darkness)
  trials[name] = trials[name] or {}
  table.insert(trials[name], { from = "white",
    refreshes = { { steps = steps, l_star = WHITE_L_STAR - darkness * RANGE } } })
end

epd.read_csv(folder .. "comparison-ladders.csv", function(row)
  local steps = { row.ladder == "badger-10V" and { ms = row.driven_ms, volts = 10 } or nil }
  for _ = 1, steps[1] and 0 or row.driven_ms // 6 do
    table.move({ { ms = 6, volts = 15 }, { ms = 14, volts = 0 } }, 1, 2, #steps + 1, steps)
  end
  add(row.ladder, steps, row.real)
end, nil, "ladder")

epd.read_csv(folder .. "epd-painter-16-grey-trains.csv", function(row)
  local steps = {}
  for sign in (row.train or ""):gmatch("[+-]") do
    table.insert(steps, { ms = row.pass_ms, volts = sign == "+" and 15 or -15 })
  end
  add(row.board, steps, row.matched_black_coverage)
end, { train = true }, "board")

local function error_of(film, set)
  local sum = 0
  for i, l_stars in ipairs(epd.film.predict(film, set)) do
    sum = sum + (l_stars[1] - set[i].refreshes[1].l_star) ^ 2
  end
  return math.sqrt(sum / #set) / RANGE
end

local manual = assert(io.open(os.getenv "TEST_SOURCE_DIR" .. "/docs/film.md")):read "a"
for _, set in ipairs(SETS) do
  local name, one_number = table.unpack(set)
  assert(#trials[name] >= 15)
  local fit = epd.film.fit(trials[name])
  local fitted, default = fit.rms_l_star / RANGE, error_of(epd.film.load(), trials[name])
  local row = ("| %.1f%% | %.1f%% | %.1f%% |"):format(100 * fitted, 100 * one_number, 100 * default)
  print(name, row)
  assert(fitted <= one_number, name .. " is worse than with one number")
  assert(manual:find(row, 1, true), "docs/film.md lacks " .. row)
end
