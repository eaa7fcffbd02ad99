-- The kinds of run that have a section of their own.
local epd = require "epdlab"
local html = require "epdlab.report.html"
local judges = require "epdlab.judges"
local limits = require "epdlab.limits"

---@class epdlab.Kind
---@field name string of the script
---@field title string
---@field columns string[] that mark its logs
---@field plots epdlab.PlotSpec[]
---@field judged table<string, true> the tests whose rows `summarise` is given
---@field needs? string[] columns that it reads besides `columns` and those of epdlab.limits
---@field ends_of? string only rows with the least or the greatest value of this column are judged
---@field summarise epdlab.Judge
---@field table_says_all? boolean its checks only repeat the summary's table
---@field shown? table<string, true> the tests whose waveforms are the run's; by default all

local WHITE = { white_reflectance_pct = "white" }
local CONTRAST, UPDATE = { contrast = "sheet" }, { update_ms = "sheet" }
local UPDATE_MS = "Update time (ms)"

local function unstalled_ms(row)
  return not row.stalled and row.busy_ms
end

local function towards(row)
  return row.to and "to " .. tostring(row.to)
end

local function named(key, format)
  return function(row)
    return math.type(row[key]) and format:format(row[key])
  end
end

local function side(row)
  return ("%s: %s"):format(row.side, row.waveform or "unnamed")
end

-- A figure of a white and a black row that share `key`, given when the second of them comes.
local function of_pair(key, column, combine)
  return function(row, waiting)
    if not (row[key] and row[column] and (row.to == "white" or row.to == "black")) then
      return nil
    end
    local id = ("%s %s"):format(row[key], row.side)
    local pair = waiting[id] or {}
    pair[row.to] = row[column]
    local whole = pair.white and pair.black
    waiting[id] = not whole and pair or nil
    return whole and combine(pair.white, pair.black)
  end
end

local function contrast_plot(key, by)
  return { title = "Contrast", x = key, y = of_pair(key, "reflectance_pct", epd.colour.contrast),
    by = by, y_label = "Contrast ratio", y_span = 2, limits = CONTRAST }
end

-- White, black, contrast and update time against one column.
local function optical_plots(key, by)
  return {
    { title = "White", where = { to = "white" }, x = key, y = "reflectance_pct", by = by,
      limits = WHITE },
    { title = "Black", where = { to = "black" }, x = key, y = "reflectance_pct", by = by,
      y_span = 1 },
    contrast_plot(key, by),
    { title = "Update time", x = key, y = unstalled_ms, by = by, y_label = UPDATE_MS, y_span = 10,
      limits = key == "set_c" and { update_ms = "25 °C" } or UPDATE },
  }
end

local function vcom_rules(run)
  local rules = {}
  for _, check in ipairs(run.checks) do
    local label = ("%s %s V"):format(check.name:match("^%a+"), html.number(check.value))
    rules[#rules + 1] = check.value and { x = check.value, label = label }
  end
  return rules
end

local function outcome(row)
  local at = named("set_c", "%g °C")(row)
  return at or row.test == "confirm" and "measured afresh" or row.test == "original" and "original"
    or row.verdict or "probe"
end

-- A camera's reference is no candidate, and is so long that it would crowd them together.
local function candidate_ms(row)
  return row.candidate and row.busy_ms
end

local function tune_plot(title, y, wanted)
  return { title = title, x = candidate_ms, x_label = UPDATE_MS, y = y, by = outcome,
    scatter = true, limits = wanted }
end

local function hours(row)
  return row.elapsed_s and row.elapsed_s / 3600
end

local OF_A_CAMERA = { "edge_l_star", "spread_l_star", "shading" }
local TRANSITION, PULSE, SWEEP = { test = "transition" }, { test = "pulse" }, { test = "sweep" }

---The first whose columns are all in the log is taken.
---@type epdlab.Kind[]
return {
  {
    name = "tune", title = "Waveform tuning", columns = { "candidate", "verdict" },
    judged = { original = true, confirm = true, trial = true }, summarise = judges.tune,
    shown = { original = true, confirm = true },
    needs = { "set_c", "white_reflectance_pct", "contrast", "ghosting_l_star", "grey_error_l_star",
      "red_a_star", "white_l_star", "black_l_star", "red_l_star", "waveform_sha256" },
    plots = {
      { title = "The search", x = "candidate", y = "busy_ms", by = outcome, scatter = true,
        limits = { update_ms = "25 °C" } },
      tune_plot("White of each candidate", "white_reflectance_pct", WHITE),
      tune_plot("Contrast of each candidate", "contrast", CONTRAST),
      tune_plot("Ghosting of each candidate", "ghosting_l_star", { ghosting_l_star = "sheet" }),
    },
  },
  {
    name = "compare", title = "Comparison of two waveforms", columns = { "side", "repeat" },
    judged = { compare = true }, summarise = judges.compare, plots = optical_plots("repeat", side),
    table_says_all = true,
  },
  {
    name = "endurance", title = "Endurance", columns = { "cycle" }, ends_of = "cycle",
    judged = { endurance = true }, summarise = judges.endurance, plots = optical_plots("cycle"),
  },
  {
    name = "bistability", title = "Bistability", columns = { "elapsed_s", "delta_l_star" },
    judged = { hold = true }, summarise = judges.bistability,
    plots = {
      { title = "Drift without power", x = hours, y = "delta_l_star", by = "to",
        x_label = "Time since the update (h)", limits = { drift_l_star = "24 h" }, mirror = true },
      { title = "Reflectance without power", x = hours, y = "reflectance_pct", by = "to",
        x_label = "Time since the update (h)" },
    },
  },
  {
    name = "ghosting", title = "Ghosting", columns = { "update", "delta_l_star" },
    judged = { prior = true, growth = true, fast = true, uniformity = true }, needs = OF_A_CAMERA,
    summarise = judges.ghosting,
    plots = {
      { title = "Ghost of the picture before", where = { test = "prior" }, category = "from",
        by = towards, y = "delta_l_star", x_label = "Picture before", mirror = true,
        limits = { ghosting_l_star = "sheet" },
        caption = "Each colour against how it looks after itself." },
      { title = "Growth over fast updates", where = { test = "growth" }, x = "update", by = towards,
        y = "delta_l_star", caption = "Against the refresh that clears the panel." },
    },
  },
  {
    name = "vcom", title = "VCOM sweep", columns = { "vcom_v" },
    judged = { sweep = true, sense = true }, summarise = judges.vcom,
    plots = {
      { title = "White minus black", where = SWEEP, x = "vcom_v", y_label = "ΔL*",
        y = of_pair("vcom_v", "l_star", function(white, black) return white - black end),
        rules = vcom_rules, caption = "An error in VCOM weakens the drive towards one colour." },
      table.unpack(optical_plots("vcom_v"), 1, 3),
    },
  },
  {
    name = "temperature", title = "Temperature sweep", columns = { "set_c" },
    judged = { temperature = true }, summarise = judges.temperature, plots = optical_plots("set_c"),
    shown = "temperature",
  },
  {
    name = "response", title = "Optical response", columns = { "pulse_ms", "volts" },
    judged = { reference = true }, summarise = limits.summarise,
    plots = {
      { title = "Black to white with one pulse", where = PULSE, x = "pulse_ms", y = "l_star",
        by = named("volts", "%g V"), limits = { white_l_star = "white" } },
      { title = "During one refresh to white", where = { test = "trace" }, x = "ms", y = "l_star" },
      { title = "White to black with one pulse", where = { test = "darken" }, x = "pulse_ms",
        y = "l_star", by = named("volts", "%g V") },
    },
  },
  {
    name = "characterize", title = "Characterization", columns = { "frames", "from", "to" },
    judged = { transition = true, uniformity = true }, needs = OF_A_CAMERA,
    summarise = judges.characterize,
    plots = {
      { title = "Reflectance after each transition", where = TRANSITION, category = "from",
        by = towards, y = "reflectance_pct", x_label = "Picture before", limits = WHITE },
      { title = "Update time of each transition", where = TRANSITION, category = "from",
        by = towards, y = unstalled_ms, x_label = "Picture before", y_label = UPDATE_MS,
        limits = UPDATE },
      { title = "Black to white with one pulse", where = PULSE, x = "frames",
        y = "reflectance_pct", x_label = "Pulse length (frames)", limits = WHITE },
      { title = "Time that a pulse takes", where = PULSE, x = "frames", y = unstalled_ms,
        x_label = "Pulse length (frames)", y_label = UPDATE_MS },
    },
  },
}
