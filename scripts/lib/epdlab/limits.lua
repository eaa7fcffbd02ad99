-- Judges measurements against the limits in a panel's sheet.
local epd = require "epdlab"
local figures = require "epdlab.figures"
local stats = require "epdlab.stats"
local watch = require("epdlab.internal").watch_fields

local SHEET_C, NEAR_C = figures.SHEET_C, 3
local ALWAYS_SHOWN = { white_reflectance_pct = true, contrast = true, update_ms = true }

local limits = {}

limits.RELATIVE_NOTE = "The camera is not calibrated, so its figures are relative: the panel's own "
  .. "white is taken as typical, and only differences are judged."

---@alias epdlab.Verdict "pass"|"fail"|"no limit"|"not measured"

---@class epdlab.Check
---@field min? number
---@field typical? number
---@field max? number
---@field name string the limit's key in the profile
---@field label string
---@field value? number
---@field verdict epdlab.Verdict

---@class epdlab.Summary
---@field panel string
---@field simulated boolean
---@field temperature_c? number
---@field curve? epdlab.Row[] of a tuner that shortened a waveform: a row for each candidate
---@field checks epdlab.Check[]
---@field notes string[]
---@field table? { columns: string[], rows: table[] } figures to print above the checks
---@field csv? string
---@field relative? boolean as its readings have it
---@field verdict epdlab.Overall

---@alias epdlab.Overall "pass"|"fail"|"incomplete"|"no limit"

---Only `min` and `max` are limits: a typical figure promises nothing.
---@param value? number
---@param limit? epdlab.Limit
---@return epdlab.Verdict
function limits.judge(value, limit)
  if not value then
    return "not measured"
  elseif not figures.is_limit(limit) then
    return "no limit"
  end
  return value >= (limit.min or value) and value <= (limit.max or value) and "pass" or "fail"
end

local GRAVITY = { ["no limit"] = 1, pass = 2, incomplete = 3, fail = 4 }

---Combines the verdict so far with one more. With no parts the verdict is "no limit".
---@param whole epdlab.Overall
---@param part epdlab.Overall|epdlab.Verdict
---@return epdlab.Overall
function limits.combine(whole, part)
  part = part == "not measured" and "incomplete" or part
  return GRAVITY[part] > GRAVITY[whole] and part or whole
end

local column, mean = stats.column, stats.mean

local function far_apart(value, typical)
  return typical and (value < typical / 2 or value > typical * 2)
end

---@param profile epdlab.Profile
---@param celsius? number of the run
---@return string[] notes if the limits may not hold there
function limits.temperature_notes(profile, celsius)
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
  if value and figures.is_relative(name, summary.relative) then
    label, verdict = label .. ", relative", figures.is_limit(limit) and "not measured" or "no limit"
    limit = { min = limit.min, max = limit.max }
  end
  verdict = verdict or limits.judge(value, limit)
  table.insert(summary.checks, watch { name = name, label = label, value = value, min = limit.min,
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
  local notes, relative = limits.temperature_notes(profile, celsius), figures.relative_of(rows)
  notes[#notes + 1] = relative and limits.RELATIVE_NOTE or nil
  return watch { panel = profile.name, simulated = epd.simulated, temperature_c = celsius,
    notes = notes, checks = {}, verdict = "no limit", relative = relative }
end

---The profile without the limits that such readings cannot be judged by.
---@param profile epdlab.Profile
---@param relative? boolean as a reading has it
---@return epdlab.Profile
function limits.usable(profile, relative)
  local usable = {}
  for key, value in pairs(profile) do
    if not figures.is_relative(key, relative) then
      usable[key] = value
    end
  end
  return usable
end

limits.figures = figures.of

---@param profile epdlab.Profile
---@return string? note if it limits the one figure that takes a day to measure
function limits.drift_note(profile)
  return figures.is_limit(profile.drift_l_star)
    and "The limit on drift is left to the script bistability." or nil
end

-- Whether the rows have the pictures that a figure needs, with or without a meter.
local function can_show(rows, figure)
  for _, row in ipairs(figure.key == "ghosting_l_star" and rows or {}) do
    if row.from == row.to then
      return true
    end
  end
  for _, row in ipairs(figure.red and rows or {}) do
    if row.to == "red" then
      return true
    end
  end
  return not figure.red and figure.key ~= "ghosting_l_star"
end

---Judges each figure that the profile limits and that the summary lacks.
---@param summary epdlab.Summary
---@param profile epdlab.Profile
---@param rows table[] from epdlab.recorder
---@param shown? table<string, true> figures to give even without a limit
function limits.apply(summary, profile, rows, shown)
  local found, has = figures.of(rows), {}
  for _, check in ipairs(summary.checks) do
    has[check.name] = true
  end
  local timed, stalls = #column(rows, "busy_ms"), #column(rows, "busy_ms", function(row)
    return row.stalled
  end)
  if stalls > 0 then
    local text = "The host stalled in %d of %d refreshes, which the update time leaves out."
    table.insert(summary.notes, text:format(stalls, timed))
  end
  for _, figure in ipairs(figures.ALL) do
    local key = figure.key
    local wanted = not has[key] and (figures.is_limit(profile[key]) or (shown or {})[key])
    if wanted and can_show(rows, figure) then
      limits.add(summary, key, figure.label, found[key], profile[key])
    elseif wanted then
      table.insert(summary.notes, ("The limit on %s is not applied: %s."):format(figure.label,
        figure.red and "no red was shown" or "the scripts characterize and ghosting measure it"))
    end
  end
  summary.notes[#summary.notes + 1] = limits.drift_note(profile)
end

---Judges white, contrast and update time, and each other figure that the profile limits.
---@param profile epdlab.Profile
---@param rows table[] from epdlab.recorder
---@return epdlab.Summary
function limits.summarise(profile, rows)
  local summary = limits.new(profile, rows)
  limits.apply(summary, profile, rows, ALWAYS_SHOWN)
  return summary
end

local function shown_as(value, decimals)
  if type(value) == "boolean" then
    return value and "yes" or "no"
  elseif type(value) ~= "number" then
    return value == nil and "-" or tostring(value)
  end
  return ("%.10g"):format(tonumber(("%." .. (decimals or 2) .. "f"):format(value)) + 0)
end

---@param check epdlab.Check
---@return integer decimals enough that a value which failed does not look like its limit
function limits.decimals(check)
  local decimals = 2
  while check.verdict == "fail" and decimals < 6
    and limits.judge(tonumber(shown_as(check.value, decimals)), check) == "pass" do
    decimals = decimals + 1
  end
  return decimals
end

local function add_table(lines, grid)
  local cells = {}
  for _, name in ipairs(grid.columns) do
    local texts, width = { name }, #name
    for i, row in ipairs(grid.rows) do
      texts[i + 1] = shown_as(row[name])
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
  local layout = (summary.relative and "%-31s" or "%-26s") .. " %10s %8s %8s %8s  %s"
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
    table.insert(lines, layout:format(check.label, shown_as(check.value, limits.decimals(check)),
      shown_as(check.min), shown_as(check.typical), shown_as(check.max), check.verdict))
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
