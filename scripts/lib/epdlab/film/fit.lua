-- Fits a film to logs, judges the fit, and writes the film and its plots.
local epd = require "epdlab"
local page = require "epdlab.film.page"
local read_logs = require "epdlab.film.logs"
local refuse = require("epdlab.errors").refuse
local stats = require "epdlab.stats"

local LEAST_READINGS, LEAST_RANGE_L_STAR = 10, 5
local ROUGH_L_STAR, BAD_L_STAR = 1, 3 -- rms on readings left out
local BAD_SHARE = 0.15 -- of the readings' range, for a dim panel
-- A reading is named if its error is beyond this, and beyond this many times the rms.
local STRAY_L_STAR, STRAY_TIMES = 2, 4

local function refuse_data(data, format, ...)
  refuse("%s", table.concat({ format:format(...), table.unpack(data.notes) }, ". ", 1,
    data.notes[1] and 2 or 1))
end

-- Returns the readings' range in L*.
local function check_data(data)
  local l_stars = stats.column(data.points, "l_star")
  if #data.points < LEAST_READINGS then
    refuse_data(data, "the logs have %d readings that can be fitted, and a fit needs %d: add a log "
      .. "of `run response`, made with a meter", #data.points, LEAST_READINGS)
  end
  table.sort(l_stars)
  local range = l_stars[#l_stars] - l_stars[1]
  if range < LEAST_RANGE_L_STAR then
    refuse("the readings are all within %.1f L*, so the ink did not move or the meter did not see "
      .. "it: check both, and measure again", range)
  end
  return range
end

-- Returns why the fit is of no use, or nil.
local function fault_of(result, range)
  local film = result.film
  if result.rms_l_star > math.min(BAD_L_STAR, BAD_SHARE * range) then
    return ("the model misses these readings by %.2f L* rms"):format(result.rms_l_star),
      "look in the plots for a meter that moved, or for a faulty panel"
  elseif film.black_pct >= film.white_pct or not result.uncertainty_pct.swing_ms then
    return "the readings do not determine the ink's speed",
      "give `run response` pulse_ms that end in greys, from dark to light"
  end
end

local function add_notes(data, result)
  local worst, strays = data.points[1], 0
  for _, point in ipairs(data.points) do
    point.error = result.left_out[point.trial][point.refresh] - point.l_star
    worst = math.abs(point.error) > math.abs(worst.error) and point or worst
    if math.abs(point.error) > math.max(STRAY_L_STAR, STRAY_TIMES * result.rms_l_star) then
      strays = strays + 1
    end
  end
  local function add(format, ...)
    table.insert(data.notes, format:format(...))
  end
  if strays > 0 then
    add("%s far from the rest. The worst is %s, by %.1f L*.",
      strays == 1 and "One reading is" or strays .. " readings are", worst.place,
      math.abs(worst.error))
  end
  if result.rms_l_star > ROUGH_L_STAR then
    add("The fit is rough: it shows trends, and is too coarse to set greys.")
  end
  if data.relative then
    add("The camera's figures are relative, so white and black are left to the profile.")
  end
  return math.abs(worst.error)
end

-- White and black have no default: where they are not known, the profile's are used.
local function film_to_save(data, result)
  local film = {}
  for key, value in pairs(result.film) do
    film[key] = value
  end
  local known = result.uncertainty_pct
  if data.relative or not (known.white_pct and known.black_pct) then
    for _, key in ipairs { "white_pct", "black_pct" } do
      if known[key] then
        table.insert(film.undetermined, 1, key)
      end
      film[key], known[key] = nil, nil
    end
  end
  film.panel, film.simulated = data.panel and data.panel:sub(1, 63), data.simulated
  return film
end

local function wrapped(text)
  local line, lines = "", {}
  for word in text:gmatch("%S+") do
    if #line + #word >= 80 then
      lines[#lines + 1], line = line, " "
    end
    line = line == "" and word or line .. " " .. word
  end
  return table.concat(lines, "\n") .. (lines[1] and "\n" or "") .. line
end

-- Each is { name, value, uncertainty in per cent }, the best known first.
local function determined_of(film, result)
  local list = {}
  for key, pct in pairs(result.uncertainty_pct) do
    table.insert(list, { key, film[key], pct })
  end
  table.sort(list, function(a, b) return a[3] < b[3] or a[3] == b[3] and a[1] < b[1] end)
  return list
end

---Prints a summary. A bad fit writes only the plots, and ends the run with exit status 1.
---@param sources string[] CSV files, or folders of them
---@param output string the .film file
---@param plot string the HTML page
---@return table result
return function(sources, output, plot)
  local data = read_logs(sources)
  local range = check_data(data)
  local result = epd.film.fit(data.trials)
  local fault, cure = fault_of(result, range)
  local worst_l_star = add_notes(data, result)
  local film = film_to_save(data, result)
  local determined = determined_of(film, result)
  local summary = {
    passed = not fault, rms_l_star = result.rms_l_star, worst_l_star = worst_l_star,
    fitted_rms_l_star = result.fitted_rms_l_star, readings = #data.points, logs = data.logs,
    notes = data.notes, undetermined = film.undetermined, relative = data.relative == true,
    simulated = data.simulated == true, bench = data.simulated and "sim" or "none",
  }
  local headline = ("Error on readings left out of the fit: %.2f L* rms, %.2f at worst%s"):format(
    result.rms_l_star, worst_l_star, data.simulated and " (simulated)" or "")
  summary.plot = epd.save(plot, page(data, result.film, { headline = headline, fault = fault,
    determined = determined, undetermined = film.undetermined })):gsub("^%./", "")
  for _, row in ipairs(fault and {} or determined) do
    print(("%-22s %8.4g  +/- %.1f%%"):format(table.unpack(row)))
  end
  if not fault then
    print(wrapped("Not determined, and left at their defaults: "
      .. table.concat(film.undetermined, ", ")))
  end
  for _, text in ipairs(data.notes) do
    print(wrapped("Note: " .. text))
  end
  print(headline)
  print("Plots: " .. summary.plot)
  if fault then
    epd.fail(("%s, so no film is written: %s"):format(fault, cure), summary)
  end
  summary.film, summary.uncertainty_pct = film, result.uncertainty_pct
  summary.path = epd.film.save(film, output):gsub("^%./", "")
  print("Film: " .. summary.path)
  return summary
end
