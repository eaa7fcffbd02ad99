-- The parts of the page that every kind of run has.
local Plot = require "epdlab.report.plot"
local epd = require "epdlab"
local errors = require "epdlab.errors"
local html = require "epdlab.report.html"
local limits = require "epdlab.limits"

local tag = html.tag

local MAX_DRAWN_WAVEFORMS = 4
local MAX_TABLE_ROWS = 40

local sections = {}

local function list(items)
  local entries = {}
  for i, item in ipairs(items) do
    entries[i] = tag("li", { tostring(item) })
  end
  return items[1] ~= nil and tag("ul", entries)
end

local function quiet(text)
  return tag("p", { class = "quiet", text })
end

local function cell(value)
  if type(value) == "boolean" then
    return value and "yes" or "no"
  end
  return type(value) == "string" and (Plot.label(value) or value) or html.number(value)
end

local function figures_table(figures)
  local headings, rows = {}, {}
  for i, key in ipairs(figures.columns) do
    headings[i] = Plot.label(key) or key:gsub("_", " ")
  end
  for i = 1, math.min(#figures.rows, MAX_TABLE_ROWS) do
    rows[i] = {}
    for place, key in ipairs(figures.columns) do
      rows[i][place] = cell(figures.rows[i][key])
    end
  end
  return { html.table(headings, rows, "details"),
    #rows < #figures.rows and quiet(("The first %d of %d rows."):format(#rows, #figures.rows)) }
end

---@param run epdlab.Run
---@return table
function sections.verdicts(run)
  local rows = {}
  for i, check in ipairs(run.checks) do
    rows[i] = { check.label, html.number(check.value, limits.decimals(check)),
      html.number(check.min), html.number(check.typical), html.number(check.max),
      html.badge(check.verdict) }
  end
  local value = run.simulated and "simulated" or "measured"
  local at = run.temperature_c and ("at %.1f °C"):format(run.temperature_c) or ""
  return {
    rows[1] == nil and tag("p", { "Nothing in this log is judged against a limit." }),
    rows[1] ~= nil and not (run.kind.table_says_all and run.verdict == "no limit")
      and html.table({ at, value, "min", "typical", "max", "verdict" }, rows, "checks"),
    run.table ~= nil and figures_table(run.table),
    list(run.notes),
  }
end

---@param run epdlab.Run
---@return table
function sections.plots(run)
  local figures, missing = { class = "figures" }, {}
  for _, plot in ipairs(run.plots) do
    local figure = plot:figure(run)
    table.insert(figure and figures or missing, figure or plot.spec.title)
  end
  return {
    tag("div", figures),
    missing[1] ~= nil and quiet("Not measured: " .. table.concat(missing, "; ") .. "."),
    not run.plots[1] and quiet "There is no column of numbers to plot.",
  }
end

---@return epdlab.Wave? wave nil if the run kept no file of it
---@return string? fault
local function load_waveform(run, hash)
  local name = ("waveforms/%s.lut"):format(hash:match("^%x+$") and hash:sub(1, 12) or "")
  local path = run.path:match("^(.-)[^/]*$") .. name
  local file <close> = io.open(path)
  if not file then
    return nil
  end
  local ok, wave = errors.protect(epd.wave.load, path)
  if not ok or wave.sha256 ~= hash then
    return nil, name .. " is no longer the waveform that the run used, so it is not drawn."
  end
  return wave, name
end

---The points of a tuner's curve, each with its waveform to save.
---@param run epdlab.Run
---@return table|false
function sections.curve(run)
  local rows = {}
  for i, row in ipairs(run.curve or {}) do
    local wave = row.waveform_sha256 and load_waveform(run, row.waveform_sha256)
    local name = ("tuned-%s.lut"):format(math.tointeger(row.candidate) or i)
    rows[i] = {
      { row.test == "original" and "original" or cell(row.candidate),
        row.set_c and (" at %s °C"):format(cell(row.set_c)) },
      cell(row.busy_ms and (row.busy_ms + 0.5) // 1), cell(row.contrast), cell(row.ghosting_l_star),
      html.badge(tostring(row.verdict or "not measured")),
      wave and html.download(wave:export("lut"), name) or "not kept",
    }
  end
  local headings = { "Candidate", "Time (ms)", "Contrast", "Ghosting ΔL*", "Targets", "Save" }
  return rows[1] ~= nil and { html.table(headings, rows, "details"),
    quiet "Only the original and the winner were measured on a rested panel." }
end

local function waveform_figure(run, wave, file)
  local gates = run.profile and math.tointeger(run.profile.height)
  local used = run.simulated and " Used in a simulated run." or ""
  return tag("figure", { class = "waveform", html.raw(wave:svg { gates = gates }),
    tag("figcaption", { ("%s, SHA-256 %s.%s"):format(file, wave.sha256, used) }) })
end

---@param run epdlab.Run
---@param drawn table<string, true> the hashes that the page already shows; it gains this run's
---@return table
function sections.waveforms(run, drawn)
  local parts, others, count = {}, {}, 0
  for _, used in ipairs(run.waveforms) do
    local wave, detail
    if used.sha256 and count < MAX_DRAWN_WAVEFORMS then
      wave, detail = load_waveform(run, used.sha256)
    end
    if used.name and used.name:lower() == "otp" and not used.sha256 then
      table.insert(parts, tag("p", { "The panel's own waveform, from its OTP. ",
        tag("code", { "epdlab lut read" }), " reads it out." }))
    elseif used.name and used.name:match("^otp %l+$") and not used.sha256 then
      table.insert(parts, tag("p", { ("The panel's own %s waveform, hidden in its OTP."):format(
        used.name:sub(#"otp " + 1)) }))
    elseif wave and drawn[used.sha256] then
      table.insert(parts, tag("p", { ("%s (%s), drawn above."):format(wave.name, detail) }))
    elseif wave then
      table.insert(parts, waveform_figure(run, wave, detail))
      drawn[used.sha256], count = true, count + 1
    elseif detail then
      table.insert(parts, tag("p", { detail }))
    else
      table.insert(others, ("%s (%s)"):format(html.shorten(used.name or "unnamed", 40),
        html.shorten(used.sha256 or "no hash", 200):match("^" .. ("%x"):rep(12))
          or "no hash"))
    end
  end
  if others[1] then
    local more = #others > 4 and (" and %d more"):format(#others - 4) or ""
    table.insert(parts, quiet(("Used, but not drawn here: %s%s."):format(
      table.concat(others, ", ", 1, math.min(#others, 4)), more)))
  end
  return parts[1] and parts or { quiet "The log names no waveform." }
end

return sections
