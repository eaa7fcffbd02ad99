-- Each figure, worked out by hand. L* 50 is a reflectance of 18.42%.
local check = require "check"
local epd = require "epdlab"
local figures = require "epdlab.figures"
local limits = require "epdlab.limits"
local tour = require "epdlab.tour"

local rows = {
  { from = "white", to = "white", l_star = 52, busy_ms = 100 },
  { from = "black", to = "white", l_star = 49, busy_ms = 900, stalled = true },
  { from = "black", to = "white", l_star = 51, busy_ms = 120 },
  { from = "white", to = "black", l_star = 20 },
  { from = "black", to = "black", l_star = 19 },
  { from = "white", to = "red", l_star = 33, a_star = 35 },
  { from = "red", to = "red", l_star = 30, a_star = 40 },
}
local found = figures.of(rows)
check.near(found.white_reflectance_pct, 18.42, 0.02)
check.near(found.black_l_star, 20, 0.01)
check.near(found.contrast, 18.42 / 2.989, 0.01)
check.equal(found.ghosting_l_star, 3)
check.equal(found.red_l_star, 30)
check.equal(found.red_a_star, 35)
check.equal(found.update_ms, 120)

-- A limit that is added to profiles must be judged, or be left out here on purpose.
local elsewhere = { temperature_c = true, supply_v = true, drift_l_star = true }
for key, value in pairs(epd.profile()) do
  local is_limit = type(value) == "table" and (not next(value) or value.min or value.max)
  assert(not is_limit or key == "setup" or figures.BY_KEY[key] or elsewhere[key], key)
end

local summary = limits.summarise({ name = "P", red_a_star = { min = 50 } }, { rows[1] })
check.has(limits.format(summary), "The limit on red (a*) is not applied: no red was shown.")

for _, red in ipairs { false, true } do
  local made, from, count = {}, "white", 0
  for _, to in ipairs(tour.pictures(red)) do
    count, made[from .. to], from = count + (made[from .. to] and 0 or 1), true, to
  end
  assert(from == "white" and count == (red and 9 or 4) and count == #tour.pictures(red))
end

-- Noise of 0.1 L* must not decide a white that is 0.05 inside its limit. A person is spared that.
local function measure(name, least)
  local count = 0
  local meter = { name = name, read = function()
    count = count + 1
    return { l_star = 60 + (count % 2 == 0 and 0.1 or -0.1) }
  end }
  local bench = { meter = meter, clean = function() end, show = function() return {} end }
  return figures.of(tour.measure(bench, { white_l_star = { min = least } })).white_l_star, count
end
check.near(measure("sensor", 59.95), 60, 0.01)
check.equal(select(2, measure("sensor", 50)), 4)
check.equal(select(2, measure("manual", 59.95)), 4)

-- A panel that reads 0.5 lighter in the second tour has changed, and that must not make it pass.
local count = 0
local warming = { name = "sensor", read = function()
  count = count + 1
  return { l_star = count <= 4 and 59.8 or 60.3 + count % 2 * 0.02 }
end }
local bench = { meter = warming, clean = function() end, show = function() return {} end }
found = figures.of(tour.measure(bench, { white_l_star = { min = 60 } }))
check.near(found.white_l_star, 59.8, 0.05)

summary = limits.new({ name = "P" }, {})
limits.add(summary, "contrast", "contrast", 7.996, { min = 8 })
check.has(limits.format(summary), "7.996")
