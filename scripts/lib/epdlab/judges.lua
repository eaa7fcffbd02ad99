-- Each kind of run's summary, for its script and for its report. The rows may be in any order, and
-- some may be missing.
local figures = require "epdlab.figures"
local limits = require "epdlab.limits"
local procedure = require "epdlab.procedure"
local recipe = require "epdlab.tune.recipe"
local stats = require "epdlab.stats"

local SHEET_C, SHEET_S, SLACK_S = figures.SHEET_C, 24 * 3600, 1800

local column = stats.column

---@alias epdlab.Judge fun(profile: table, rows: epdlab.Row[], record: table): epdlab.Summary

local judges = {}

---@return table<any, epdlab.Row[]> groups by the column's value
---@return any[] values in rising order
local function group(rows, key)
  local groups = {}
  for _, row in ipairs(rows) do
    local value = row[key]
    if value then
      groups[value] = groups[value] or {}
      table.insert(groups[value], row)
    end
  end
  return groups, procedure.sorted(column(rows, key))
end

local function having(rows, key, value)
  local found = {}
  for _, row in ipairs(rows) do
    found[#found + 1] = row[key] == value and row or nil
  end
  return found
end

local function note(summary, format, ...)
  table.insert(summary.notes, format:format(...))
end

local function figures_table(key, groups, values)
  local rows = {}
  for i, value in ipairs(values) do
    rows[i] = limits.figures(groups[value])
    rows[i][key] = value
  end
  return { rows = rows,
    columns = { key, "white_reflectance_pct", "black_reflectance_pct", "contrast", "update_ms" } }
end

---@param profile epdlab.Profile
---@param rows epdlab.Row[]
---@return epdlab.Summary
function judges.temperature(profile, rows)
  local groups, points = group(rows, "set_c")
  local summary = limits.summarise(profile, groups[SHEET_C] or {})
  summary.table = figures_table("set_c", groups, points)
  table.insert(summary.table.columns, 2, "temperature_c")
  table.insert(summary.table.columns, "within_limits")
  for _, row in ipairs(summary.table.rows) do
    local verdict = limits.summarise(profile, groups[row.set_c]).verdict
    row.temperature_c = stats.mean(column(groups[row.set_c], "temperature_c"))
    row.within_limits = profile.name and ({ pass = true, fail = false })[verdict]
  end
  note(summary, "The sheet promises its limits at %d C only, so no other temperature can fail%s.",
    SHEET_C, groups[SHEET_C] and "" or ": add it to set_c")
  return summary
end

---An error in VCOM weakens the drive towards one colour, so white minus black peaks at no error.
---@param profile epdlab.Profile
---@param rows epdlab.Row[]
---@return epdlab.Summary
---@return number? optimum_v
---@return boolean? at_edge of the sweep
function judges.vcom(profile, rows)
  local groups, points = group(having(rows, "test", "sweep"), "vcom_v")
  local volts, spans = {}, {}
  for _, point in ipairs(points) do
    local white, black = having(groups[point], "to", "white"), having(groups[point], "to", "black")
    local span = stats.minus(stats.mean(column(white, "l_star")),
      stats.mean(column(black, "l_star")))
    volts[#volts + 1], spans[#spans + 1] = span and point, span
  end
  local summary, sensed = limits.new(profile, rows), having(rows, "test", "sense")[1]
  local optimum, at_edge = stats.peak(volts, spans)
  limits.add(summary, "optimum_vcom_v", "optimum VCOM (V)", not at_edge and optimum or nil)
  if sensed then
    limits.add(summary, "sensed_vcom_v", "sensed VCOM (V)", sensed.vcom_v)
  end
  return summary, optimum, at_edge
end

-- The worst over the transitions, each of which is the mean of its repeats.
local function edge_ghost(rows)
  local means = {}
  for _, to in pairs((group(rows, "to"))) do
    for _, repeats in pairs((group(to, "from"))) do
      means[#means + 1] = stats.mean(column(repeats, "edge_l_star"))
    end
  end
  return stats.max_abs(means)
end

-- What only a camera measures. No sheet limits it.
local function add_camera_figures(summary, transitions, rows)
  local edge, plain = edge_ghost(transitions), having(rows, "test", "uniformity")
  if edge then
    limits.add(summary, "edge_ghost_l_star", "edge ghost (L*)", edge)
  end
  local is_local = plain[1] and tostring(plain[1].shading):lower() ~= "card"
  for _, colour in ipairs(plain[1] and { "white", "black" } or {}) do
    limits.add(summary, colour .. "_uniformity_l_star",
      ("%s uniformity (L*)%s"):format(colour, is_local and ", local" or ""),
      stats.mean(column(having(plain, "to", colour), "spread_l_star")))
  end
  if is_local then
    note(summary, "Uniformity leaves out broad unevenness, which is taken for the lamp's: "
      .. "`epdlab meter calibrate --card` tells them apart.")
  end
end

---@param profile epdlab.Profile
---@param rows epdlab.Row[]
---@return epdlab.Summary
function judges.characterize(profile, rows)
  local transitions = having(rows, "test", "transition")
  local summary = limits.summarise(profile, transitions)
  add_camera_figures(summary, transitions, rows)
  return summary
end

---@param profile epdlab.Profile
---@param rows epdlab.Row[]
---@return epdlab.Summary
function judges.ghosting(profile, rows)
  local priors = having(rows, "test", "prior")
  local summary = limits.new(profile, priors)
  limits.add(summary, "ghosting_l_star", "worst ghost (L*)",
    figures.ghost(priors) or stats.max_abs(column(priors, "delta_l_star")), profile.ghosting_l_star)
  local groups, updates = group(having(rows, "test", "growth"), "update")
  for _, pair in ipairs(updates[2] and { { "first", 1 }, { "last", #updates - 1 } } or {}) do
    local name, place = table.unpack(pair)
    local deltas = column({ groups[updates[place]][1], groups[updates[place + 1]][1] },
      "delta_l_star")
    limits.add(summary, ("fast_%s_l_star"):format(name), ("fast, %s pair (L*)"):format(name),
      stats.max_abs(deltas))
  end
  local fast = having(rows, "test", "fast")
  if edge_ghost(fast) then
    limits.add(summary, "fast_edge_ghost_l_star", "fast, edge ghost (L*)", edge_ghost(fast))
  end
  add_camera_figures(summary, priors, rows)
  limits.apply(summary, profile, priors)
  return summary
end

---Drift over the limit fails if it came within 24 hours. A pass takes the whole 24.
---@param profile epdlab.Profile
---@param rows epdlab.Row[]
---@return epdlab.Summary
function judges.bistability(profile, rows)
  local summary, limit = limits.new(profile, rows), profile.drift_l_star
  for _, colour in ipairs { "white", "black" } do
    local held = having(rows, "to", colour)
    local drift = stats.max_abs(column(held, "delta_l_star"))
    local held_s = stats.max(column(held, "elapsed_s", function(row) return row.delta_l_star end))
    local in_time = stats.max_abs(column(held, "delta_l_star", function(row)
      return row.elapsed_s and row.elapsed_s <= SHEET_S + SLACK_S
    end))
    local verdict = limits.judge(drift, limit)
    if verdict == "pass" and (held_s or 0) < SHEET_S or verdict ~= limits.judge(in_time, limit) then
      verdict = "not measured"
      note(summary, "The limit is for 24 h, and %s was held for %.3g h.", colour,
        (held_s or 0) / 3600)
    end
    limits.add(summary, colour .. "_drift_l_star", colour .. " drift (L*)", drift, limit, verdict)
  end
  return summary
end

---@param profile epdlab.Profile
---@param rows epdlab.Row[]
---@return epdlab.Summary
function judges.endurance(profile, rows)
  local cycles, groups = column(rows, "cycle"), {}
  local last = stats.max(cycles) or 0
  local first = last
  for _, cycle in ipairs(cycles) do
    first = math.min(first, cycle)
  end
  groups[first], groups[last] = having(rows, "cycle", first), having(rows, "cycle", last)
  local summary = limits.summarise(profile, groups[last])
  summary.table = figures_table("cycle", groups, { first, last })
  local before, after = table.unpack(summary.table.rows)
  for _, colour in ipairs { "white", "black" } do
    limits.add(summary, colour .. "_change_l_star", colour .. " change (L*)",
      stats.minus(after[colour .. "_l_star"], before[colour .. "_l_star"]))
  end
  return summary
end

---@param profile epdlab.Profile
---@param rows epdlab.Row[]
---@param record { arguments?: table } the run's
---@return epdlab.Summary
function judges.compare(profile, rows, record)
  local given = (record.arguments or {}).confidence_pct
  local confidence = math.type(given) and given > 0 and given < 100 and given or 95
  local summary, repeats, groups, numbers = limits.new(profile, rows), {}, group(rows, "repeat")
  for i, number in ipairs(numbers) do
    repeats[i] = { a = limits.figures(having(groups[number], "side", "a")),
      b = limits.figures(having(groups[number], "side", "b")) }
  end
  summary.table = { rows = {},
    columns = { "figure", "a", "b", "difference", "low", "high", "significant" } }
  for i, name in ipairs { "white_l_star", "black_l_star", "contrast", "update_ms" } do
    local a, b, differences = {}, {}, {}
    for _, pair in ipairs(repeats) do
      local difference = stats.minus(pair.b[name], pair.a[name])
      if difference then
        a[#a + 1], b[#b + 1], differences[#a + 1] = pair.a[name], pair.b[name], difference
      end
    end
    local found = stats.interval(differences, confidence / 100) or {}
    summary.table.rows[i] = { figure = name, a = stats.mean(a), b = stats.mean(b),
      difference = found.mean, low = found.low, high = found.high, significant = found.significant }
    limits.add(summary, "difference_" .. name, "b - a: " .. name, found.mean)
  end
  note(summary, "Low to high is the %g%% confidence interval of b - a.", confidence)
  return summary
end

-- The result at a temperature is the last candidate that passed when measured afresh. An
-- original was measured in that way too, before all others.
local function judge_winner(summary, profile, rows, at, is_timed)
  local confirmed = having(rows, "test", "original")
  for _, row in ipairs(having(rows, "test", "confirm")) do
    table.insert(confirmed, row)
  end
  local passed = having(confirmed, "verdict", "pass")
  local winner = passed[#passed] or confirmed[#confirmed] or {}
  for place, figure in ipairs(figures.ALL) do
    local key = figure.key
    if winner[key] or place <= 2 and not winner.verdict then
      limits.add(summary, key, figure.label .. at, winner[key], profile[key])
    end
  end
  if winner.grey_error_l_star then
    limits.add(summary, "grey_error_l_star", "grey error (L*)" .. at, winner.grey_error_l_star)
  end
  limits.add(summary, "busy_ms", "update time (ms)" .. at, winner.busy_ms,
    is_timed and profile.update_ms or nil)
  limits.add(summary, "candidate", "candidate, against the tuner's targets" .. at, winner.candidate,
    nil, passed[1] and "pass" or confirmed[1] and "fail" or "not measured")
  if confirmed[1] and not passed[1] then
    note(summary, "No waveform met the tuner's targets%s: this is its best attempt.", at)
  end
end

-- The last row of each waveform at each temperature, longest first.
local function curve_of(rows)
  local curve, places = {}, {}
  for _, row in ipairs(rows) do
    local key = ("%s %s"):format(row.set_c, row.waveform_sha256)
    places[key] = places[key] or #curve + 1
    curve[places[key]] = row
  end
  local function number(row, key)
    return tonumber(row[key]) or 0
  end
  table.sort(curve, function(a, b)
    if number(a, "set_c") ~= number(b, "set_c") then
      return number(a, "set_c") < number(b, "set_c")
    end
    return number(a, "busy_ms") > number(b, "busy_ms")
  end)
  return curve
end

---@param profile epdlab.Profile
---@param rows epdlab.Row[]
---@param record { complete?: boolean } the run's
---@return epdlab.Summary
function judges.tune(profile, rows, record)
  local summary, groups, points = limits.new(profile, rows), group(rows, "set_c")
  if points[1] then
    summary.notes, summary.temperature_c = { summary.relative and limits.RELATIVE_NOTE or nil }, nil
  else
    judge_winner(summary, profile, rows, "", true)
  end
  for _, celsius in ipairs(points) do
    local may_be_followed = record.complete == false and celsius == points[#points]
    judge_winner(summary, profile, groups[celsius], (" at %g C"):format(celsius),
      recipe.is_timed(points, celsius) and not (may_be_followed and celsius < SHEET_C))
  end
  summary.curve = having(rows, "test", "original")[1] and curve_of(rows) or nil
  return summary
end

return judges
