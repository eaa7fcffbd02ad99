-- Judges measurements against the limits in a panel's sheet.
local epd = require "epdlab"
local stats = require "epdlab.stats"

local SHEET_C, NEAR_C = 25, 3
local LABELS = {
  white_reflectance_pct = "white reflectance (%)",
  contrast = "contrast ratio",
  update_ms = "update time (ms)",
}

local limits = {}

---@alias epdlab.Verdict "pass"|"fail"|"no limit"|"not measured"

---@class epdlab.Check : epdlab.Limit
---@field name string the limit's key in the profile
---@field label string
---@field value? number
---@field verdict epdlab.Verdict

---@class epdlab.Summary
---@field panel string
---@field simulated boolean
---@field temperature_c? number
---@field checks epdlab.Check[]
---@field notes string[]
---@field table? { columns: string[], rows: table[] } figures to print above the checks
---@field csv? string
---@field verdict epdlab.Overall

---@alias epdlab.Overall "pass"|"fail"|"incomplete"|"no limit"

---Only `min` and `max` are limits: a typical figure promises nothing.
---@param value? number
---@param limit? epdlab.Limit
---@return epdlab.Verdict
function limits.judge(value, limit)
  if not value then
    return "not measured"
  elseif not (limit and (limit.min or limit.max)) then
    return "no limit"
  end
  return value >= (limit.min or value) and value <= (limit.max or value) and "pass" or "fail"
end

local GRAVITY = { ["no limit"] = 1, pass = 2, incomplete = 3, fail = 4 }

---The verdict of a whole, once one more part is known. That of nothing is "no limit".
---@param whole epdlab.Overall
---@param part epdlab.Overall|epdlab.Verdict
---@return epdlab.Overall
function limits.combine(whole, part)
  part = part == "not measured" and "incomplete" or part
  return GRAVITY[part] > GRAVITY[whole] and part or whole
end

local column, mean = stats.column, stats.mean

local function reflectance(rows, colour)
  return mean(column(rows, "reflectance_pct", function(row)
    return row.to == colour
  end))
end

local function far_apart(value, typical)
  return typical and (value < typical / 2 or value > typical * 2)
end

local function temperature_notes(profile, celsius)
  local notes = {}
  if not celsius then
    notes[1] = ("The limits hold at %d C; the temperature was not measured."):format(SHEET_C)
  elseif math.abs(celsius - SHEET_C) > NEAR_C then
    notes[1] = ("The limits hold at %d C, and this run was at %.1f C."):format(SHEET_C, celsius)
  end
  local range = profile.temperature_c
  if limits.judge(celsius, range) == "fail" then
    local text = "%.1f C is outside the panel's operating range, %s to %s C."
    table.insert(notes, text:format(celsius, range.min or "?", range.max or "?"))
  end
  return notes
end

---Judges one more figure, and brings the summary's verdict up to date.
---@param summary epdlab.Summary
---@param name string
---@param label string
---@param value? number
---@param limit? epdlab.Limit
---@param verdict? epdlab.Verdict where the value alone does not decide it
function limits.add(summary, name, label, value, limit, verdict)
  limit = limit or {}
  verdict = verdict or limits.judge(value, limit)
  table.insert(summary.checks, { name = name, label = label, value = value, min = limit.min,
    typical = limit.typical, max = limit.max, verdict = verdict })
  if verdict == "no limit" and far_apart(value, limit.typical) then
    local text = "The %s is far from typical, though the sheet sets no limit to fail it."
    table.insert(summary.notes, text:format((label:gsub(" %b()$", ""))))
  end
  summary.verdict = limits.combine(summary.verdict, verdict)
end

---A summary with no checks yet.
---@param profile epdlab.Profile
---@param rows table[] from epdlab.recorder
---@return epdlab.Summary
function limits.new(profile, rows)
  local celsius = mean(column(rows, "temperature_c"))
  return { panel = profile.name, simulated = epd.simulated, temperature_c = celsius,
    notes = temperature_notes(profile, celsius), checks = {}, verdict = "no limit" }
end

local function unstalled(row)
  return not row.stalled
end

---White and black are means over the rows that end there; the update time is the longest.
---@param rows table[] from epdlab.recorder
---@return table<string, number?> figures by their names in a profile
function limits.figures(rows)
  local white, black = reflectance(rows, "white"), reflectance(rows, "black")
  return {
    white_reflectance_pct = white,
    black_reflectance_pct = black,
    white_l_star = epd.colour.l_star(white),
    black_l_star = epd.colour.l_star(black),
    contrast = epd.colour.contrast(white, black),
    update_ms = stats.max(column(rows, "busy_ms", unstalled)),
  }
end

---Judges white, contrast and update time.
---@param profile epdlab.Profile
---@param rows table[] from epdlab.recorder
---@return epdlab.Summary
function limits.summarise(profile, rows)
  local summary, figures = limits.new(profile, rows), limits.figures(rows)
  local stalls = #column(rows, "busy_ms") - #column(rows, "busy_ms", unstalled)
  if stalls > 0 then
    local text = "The host stalled in %d of %d refreshes, which the update time leaves out."
    table.insert(summary.notes, text:format(stalls, #column(rows, "busy_ms")))
  end
  for _, name in ipairs { "white_reflectance_pct", "contrast", "update_ms" } do
    limits.add(summary, name, LABELS[name], figures[name], profile[name])
  end
  return summary
end

local function figure(value)
  if type(value) == "boolean" then
    return value and "yes" or "no"
  elseif type(value) ~= "number" then
    return value == nil and "-" or tostring(value)
  end
  return ("%.10g"):format(tonumber(("%.2f"):format(value)) + 0)
end

local function add_table(lines, figures)
  local cells = {}
  for _, name in ipairs(figures.columns) do
    local texts, width = { name }, #name
    for i, row in ipairs(figures.rows) do
      texts[i + 1] = figure(row[name])
      width = math.max(width, #texts[i + 1])
    end
    for i, text in ipairs(texts) do
      cells[i] = (cells[i] and cells[i] .. "  " or "") .. (" "):rep(width - #text) .. text
    end
  end
  table.insert(lines, table.concat(cells, "\n") .. "\n")
end

---@param summary epdlab.Summary
---@return string table for a terminal, without a last line end
function limits.format(summary)
  local layout = "%-26s %10s %8s %8s %8s  %s"
  local at = summary.temperature_c and (" at %.1f C"):format(summary.temperature_c) or ""
  local source = summary.simulated and "simulated" or "measured"
  local lines = {
    summary.panel .. at .. (summary.simulated and ", on the virtual bench" or ""),
  }
  if summary.table then
    add_table(lines, summary.table)
  end
  table.insert(lines, layout:format("", source, "min", "typical", "max", "verdict"))
  for _, check in ipairs(summary.checks) do
    table.insert(lines, layout:format(check.label, figure(check.value), figure(check.min),
      figure(check.typical), figure(check.max), check.verdict))
  end
  table.move(summary.notes, 1, #summary.notes, #lines + 1, lines)
  return table.concat(lines, "\n")
end

---@param summary epdlab.Summary
---@return string labels of the checks that failed
function limits.failures(summary)
  return table.concat(column(summary.checks, "label", function(check)
    return check.verdict == "fail"
  end), ", ")
end

return limits
