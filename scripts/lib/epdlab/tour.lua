-- The refreshes and readings that a verdict rests on. Ink remembers more than its last picture and
-- moves after a refresh, so figures agree only if they come from the same pictures and waits.
local epd = require "epdlab"
local figures = require "epdlab.figures"
local stats = require "epdlab.stats"

local NEAR_L_STAR = 0.75 -- a single reading cannot decide a figure that is this near its limit
local LEAST_READINGS, MOST_READINGS, CAREFUL_L_STAR = 8, 64, 0.015
local AXES = { "reflectance_pct", "l_star", "a_star", "b_star" }

local tour = { SETTLE_S = 1 }

---From a clean white, these make each transition once and end on white.
---@param red? boolean
---@return string[] pictures
function tour.pictures(red)
  return red and { "white", "black", "black", "white", "red", "red", "black", "red", "white" }
    or { "white", "black", "black", "white" }
end

local function is_enough(readings)
  local scatter = stats.deviation(stats.column(readings, "l_star")) or 0
  return #readings >= MOST_READINGS
    or #readings >= LEAST_READINGS and scatter / math.sqrt(#readings) <= CAREFUL_L_STAR
end

local function read(bench, careful)
  if bench.meter.present then
    epd.sleep(tour.SETTLE_S)
  end
  local readings, mean = {}, {}
  repeat
    table.insert(readings, bench.read and bench.read() or bench.meter:read())
  until not careful or is_enough(readings)
  for _, axis in ipairs(AXES) do
    local value = stats.mean(stats.column(readings, axis))
    mean[axis] = careful and value and math.floor(value * 1000 + 0.5) / 1000 or readings[1][axis]
  end
  return mean
end

local function go_round(bench, careful)
  local rows, from = {}, "white"
  for i, to in ipairs(tour.pictures(bench.red)) do
    local row = bench.show(to)
    for axis, value in pairs(read(bench, careful)) do
      row[axis] = value
    end
    row.from, row.to = from, to
    rows[i], from = row, to
  end
  return rows
end

local function is_near(rows, limits)
  local found = figures.of(rows)
  for _, figure in ipairs(figures.ALL) do
    local key = figure.key
    for _, bound in ipairs(found[key] and key ~= "update_ms" and { "min", "max" } or {}) do
      local limit = (limits[key] or {})[bound]
      if limit and math.abs(figures.above(found, key, limit)) < NEAR_L_STAR then
        return true
      end
    end
  end
  return false
end

---@class epdlab.TourBench
---@field red? boolean the waveform shows red
---@field meter epdlab.Meter
---@field clean fun() clears the panel to white
---@field show fun(picture: string): table with the waveform under test; gives the start of a row
---@field read? fun(): epdlab.Reading in place of the meter's own

---Measures each transition, on a panel that was just cleared to white. Near a limit it does so
---again with averaged readings, unless a person has to type them.
---@param bench epdlab.TourBench
---@param limits table<string, epdlab.Limit> by figure, as in a profile
---@return table[] rows for figures.of
function tour.measure(bench, limits)
  local rows = go_round(bench, false)
  if bench.meter.name:find("^manual") or not is_near(rows, limits) then
    return rows
  end
  bench.clean()
  return go_round(bench, true)
end

return tour
