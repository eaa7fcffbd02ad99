-- The one definition of each figure that a profile can limit. The scripts, the station, the tuner
-- and the report all work their figures out here, from the rows of epdlab.tour.
local epd = require "epdlab"
local stats = require "epdlab.stats"
local watch = require("epdlab.internal").watch_fields

local figures = { SHEET_C = 25 } -- where the limits hold

---@class epdlab.Figure
---@field key string its name in profiles, logs and results
---@field label string
---@field unit? string
---@field red? boolean only a waveform that shows red has it

---In the order of a summary.
---@type epdlab.Figure[]
figures.ALL = {
  { key = "white_reflectance_pct", label = "white reflectance (%)", unit = "%" },
  { key = "contrast", label = "contrast ratio" },
  { key = "update_ms", label = "update time (ms)", unit = "ms" },
  { key = "ghosting_l_star", label = "ghosting (L*)", unit = "L*" },
  { key = "white_l_star", label = "white (L*)", unit = "L*" },
  { key = "black_l_star", label = "black (L*)", unit = "L*" },
  { key = "red_l_star", label = "red (L*)", unit = "L*", red = true },
  { key = "red_a_star", label = "red (a*)", unit = "a*", red = true },
}

---@type table<string, epdlab.Figure>
figures.BY_KEY = {}
local KEYS = { "black_reflectance_pct" }
for _, figure in ipairs(figures.ALL) do
  figures.BY_KEY[figure.key] = figure
  table.insert(KEYS, figure.key)
end

-- These need a calibrated meter. Differences, such as a ghost or a drift, do not.
local ABSOLUTE = { white_reflectance_pct = true, contrast = true, white_l_star = true,
  black_l_star = true, red_l_star = true }

---Whether a figure must not be judged against a limit. Grey tiles do not calibrate colour.
---@param key string
---@param relative? boolean as a reading has it: nil unless it is a camera's
---@return boolean
function figures.is_relative(key, relative)
  return relative ~= nil and (key == "red_a_star" or relative and ABSOLUTE[key] ~= nil)
end

---@param rows table[]
---@return boolean? relative true if any row is, and nil if none is a camera's
function figures.relative_of(rows)
  local relative
  for _, row in ipairs(rows) do
    if row.relative ~= nil then
      relative = relative or row.relative
    end
  end
  return relative
end

---@param limit? epdlab.Limit
---@return boolean can_fail a typical figure promises nothing
function figures.is_limit(limit)
  return limit ~= nil and (limit.min or limit.max) ~= nil
end

-- A log may have only one of reflectance and L*.
local function reading(row, key)
  return row[key] or key == "l_star" and epd.colour.l_star(row.reflectance_pct)
    or key == "reflectance_pct" and epd.colour.reflectance_pct(row.l_star) or nil
end

---@return table<string, number> means of a colour's repeats, by the picture before
local function by_prior(rows, colour, key)
  local means = {}
  for _, row in ipairs(rows) do
    if row.to == colour and reading(row, key) then
      local from = row.from or ""
      means[from] = means[from] or {}
      table.insert(means[from], reading(row, key))
    end
  end
  for from, values in pairs(means) do
    means[from] = stats.mean(values)
  end
  return means
end

local function extreme(pick, rows, colour, key)
  local found
  for _, value in pairs(by_prior(rows, colour, key)) do
    found = pick(found or value, value)
  end
  return found
end

---The most that a colour after another colour differs from that colour after itself.
---@param rows table[]
---@param key? string the axis, by default "l_star"
---@param colours? string[] by default all
---@return number? ghost nil unless some colour was read both ways
function figures.ghost(rows, key, colours)
  local worst
  for _, colour in ipairs(colours or { "white", "black", "red" }) do
    local means = by_prior(rows, colour, key or "l_star")
    for from, value in pairs(means[colour] and means or {}) do
      if from ~= colour and from ~= "" then
        worst = math.max(worst or 0, math.abs(value - means[colour]))
      end
    end
  end
  return worst
end

---Each figure is the worst case over the pictures before: the darkest white, the lightest black,
---the weakest red, the longest update. Repeats of one transition are averaged first.
---@param rows table[] with `from`, `to`, a reading and a refresh's times
---@return table<string, number?> figures by key
function figures.of(rows)
  local white = extreme(math.min, rows, "white", "reflectance_pct")
  local black = extreme(math.max, rows, "black", "reflectance_pct")
  return watch({
    white_reflectance_pct = white,
    black_reflectance_pct = black,
    white_l_star = epd.colour.l_star(white),
    black_l_star = epd.colour.l_star(black),
    contrast = epd.colour.contrast(white, black),
    red_l_star = extreme(math.min, rows, "red", "l_star"),
    red_a_star = extreme(math.min, rows, "red", "a_star"),
    ghosting_l_star = figures.ghost(rows),
    update_ms = stats.max(stats.column(rows, "busy_ms", function(row)
      return not row.stalled
    end)),
  }, KEYS)
end

---How far a figure is above a value. Reflectance and contrast are put in L*, where the meter's
---noise is known; the other figures keep their unit.
---@param found table<string, number?> from figures.of
---@param key string one that was measured
---@param value number
---@return number
function figures.above(found, key, value)
  if key == "white_reflectance_pct" then
    return found.white_l_star - epd.colour.l_star(value)
  elseif key == "contrast" then
    return epd.colour.l_star(found.white_reflectance_pct / math.max(value, 1)) - found.black_l_star
  end
  return found[key] - value
end

return figures
