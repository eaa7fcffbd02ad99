-- The refreshes and readings that a verdict rests on. Ink remembers more than its last picture and
-- moves after a refresh, so figures agree only if they come from the same pictures and waits.
local epd = require "epdlab"
local figures = require "epdlab.figures"
local stats = require "epdlab.stats"

local NEAR_L_STAR = 0.75 -- a single reading cannot decide a figure that is this near its limit
local LEAST_READINGS, MOST_READINGS, CAREFUL_L_STAR = 8, 64, 0.015
local NOISE_LIMIT = 3 -- standard deviations of one reading
local AXES = { "reflectance_pct", "l_star", "a_star", "b_star" }

local tour = { SETTLE_S = 1 }

---From a clean white, these make each transition once and end on white.
---@param red? boolean
---@return string[] pictures
function tour.pictures(red)
  return red and { "white", "black", "black", "white", "red", "red", "black", "red", "white" }
    or { "white", "black", "black", "white" }
end

local function scatter_of(readings)
  return stats.deviation(stats.column(readings, "l_star")) or 0
end

local function is_enough(readings)
  return #readings >= MOST_READINGS
    or #readings >= LEAST_READINGS and scatter_of(readings) / math.sqrt(#readings) <= CAREFUL_L_STAR
end

-- The first tour leaves a voltage in the film, which can make the second look better. So the mean
-- may differ from the first tour's reading only by as much as the meter's noise explains.
local function corrected(first, readings)
  local function change_in(axis)
    return stats.minus(stats.mean(stats.column(readings, axis)), first[axis])
  end
  local moved, most = math.abs(change_in("l_star") or 0), NOISE_LIMIT * scatter_of(readings)
  local share, reading = moved > most and most / moved or 1, { relative = first.relative }
  for _, axis in ipairs(AXES) do
    local change = change_in(axis)
    reading[axis] = change and math.floor((first[axis] + share * change) * 1000 + 0.5) / 1000
  end
  return reading
end

-- One reading, or enough of them to correct the first tour's.
local function read(bench, first)
  if bench.meter.present then
    epd.sleep(tour.SETTLE_S)
  end
  local readings = {}
  repeat
    table.insert(readings, bench.read and bench.read() or bench.meter:read())
  until not first or is_enough(readings)
  return first and corrected(first, readings) or readings[1]
end

local function run_tour(bench, first_rows)
  local rows, from = {}, "white"
  for i, to in ipairs(tour.pictures(bench.red)) do
    local row = bench.show(to)
    local reading = read(bench, first_rows[i])
    for _, axis in ipairs(AXES) do
      row[axis] = reading[axis]
    end
    row.from, row.to, row.relative = from, to, reading.relative
    rows[i], from = row, to
  end
  return rows
end

local function is_near(rows, limits)
  local found, relative = figures.of(rows), figures.relative_of(rows)
  for _, figure in ipairs(figures.ALL) do
    local key = figure.key
    local is_judged = found[key] and key ~= "update_ms" and not figures.is_relative(key, relative)
    for _, bound in ipairs(is_judged and { "min", "max" } or {}) do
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
  local rows = run_tour(bench, {})
  if bench.meter.name:find("^manual") or not is_near(rows, limits) then
    return rows
  end
  bench.clean()
  return run_tour(bench, rows)
end

return tour
