-- What the operator sees: values beside their limits, the verdict, and the running yield.
local epd = require "epdlab"
local internal = require "epdlab.internal"
local layout = require "epdlab.station.layout"
local measurement = require "epdlab.station.measurement"
local yield = require "epdlab.station.records.yield"

local STYLES = { PASS = "good", FAIL = "bad", ERROR = "fault", ABORTED = "doubtful" }
local WORDS = { PASS = "ok", NOT_APPLICABLE = "n/a", SKIPPED = "skipped" }
local NOT_THE_PANEL = {
  ERROR = "A fault of the station: the panel is not at fault. Test it again.",
  ABORTED = "The test was stopped: the panel is not at fault. Test it again.",
}
local SIMULATED = epd.simulated and " (simulated)" or ""
local MOST_COLUMNS = 80
local RECENT_CYCLES = 20

---@class epdlab.station.Screen
---@field totals epdlab.Totals of this run
---@field package is_large boolean
---@field package earlier table<string, table[]> by serial: its last judged attempt, or its first
---@field package verdicts number[] when the recent ones came
---@field package told table<integer, table<string, boolean>> by slot, the outcomes shown in a step
local Screen = {}
Screen.__index = Screen

---@param is_large boolean it is a terminal, so verdicts are drawn in large letters
---@return epdlab.station.Screen
local function new(is_large)
  return setmetatable({ is_large = is_large, totals = yield.new(), earlier = {}, verdicts = {},
    told = {} }, Screen)
end

local function inert(text)
  return (text:gsub("%c", function(code) return ("\\x%02x"):format(code:byte()) end))
end

local function prefix(slot)
  return slot and ("[%d] "):format(slot) or ""
end

---One line, in which no control code is obeyed.
---@param slot? integer
---@param text string
---@param style? string
function Screen.say(_, slot, text, style)
  io.write(prefix(slot))
  if style then
    internal.line.print(style, inert(text))
  end
  io.write(style and "" or inert(text), "\n")
end

local function say_lines(self, slot, lines, style)
  for _, line in ipairs(lines) do
    self:say(slot, line, style)
  end
end

-- It is asked for each time, since the window may have been resized.
local function width(self, slot)
  return math.min(self.is_large and internal.line.columns() or MOST_COLUMNS, MOST_COLUMNS) - 1
    - #prefix(slot)
end

local function limits(entry)
  local min, max = measurement.figure(entry.min), measurement.figure(entry.max)
  if entry.equals ~= nil then
    return "must be " .. inert(tostring(entry.equals))
  end
  return entry.min and entry.max and ("%s to %s"):format(min, max)
    or entry.min and "at least " .. min or entry.max and "at most " .. max or nil
end

local function row(self, slot, entry, cells)
  local is_marginal = entry.marginal and entry.outcome == "PASS"
  cells.name = entry.name
  cells.outcome = is_marginal and "MARGINAL" or WORDS[entry.outcome] or entry.outcome
  say_lines(self, slot, layout.row(width(self, slot), cells),
    is_marginal and "doubtful" or entry.outcome ~= "PASS" and STYLES[entry.outcome] or nil)
end

---Shows an event of a running plan.
---@param slot? integer
---@param event table
function Screen:event(slot, event)
  local key = slot or 0
  if event.kind == "step" then
    self.told[key] = {}
    if (event.attempt or 1) > 1 then
      self:say(slot, ("  %s again, attempt %d"):format(event.name, event.attempt), "doubtful")
    end
  elseif event.kind == "measurement" then
    row(self, slot, event, { value = inert(measurement.figure(event.value, event)),
      unit = event.value ~= nil and event.unit or nil, limits = limits(event) })
    self.told[key][event.outcome] = true
  elseif event.kind == "step_done" and not self.told[key][event.outcome] then
    row(self, slot, event, {})
  end
end

---@param slot? integer
---@param serial string
---@param attempt integer
function Screen:begin(slot, serial, attempt)
  self:say(slot, ("Testing %s%s. Do not touch the panel."):format(serial, SIMULATED), "strong")
  if attempt > 1 then
    self:say(slot, ("RETEST: this is attempt %d for that serial."):format(attempt), "doubtful")
  end
end

local function ink(outcome)
  local locale = os.getenv("LC_ALL") or os.getenv("LC_CTYPE") or os.getenv("LANG") or ""
  if NOT_THE_PANEL[outcome] then
    return outcome == "ERROR" and "/" or ":"
  end
  return locale:lower():find("utf%-?8") and "\u{2588}" or "#"
end

-- A log keeps a reason on one line.
local function paragraph(self, slot, text, style)
  say_lines(self, slot, layout.paragraph(self.is_large and width(self, slot) or math.huge, text),
    style)
end

local function count(self, record)
  local earlier = self.earlier[record.serial]
  yield.add(self.totals, record, earlier or {})
  if not earlier or yield.judging { record } then
    self.earlier[record.serial] = { { outcome = record.outcome } }
  end
  table.insert(self.verdicts, internal.line.clock())
  if #self.verdicts > RECENT_CYCLES + 1 then
    table.remove(self.verdicts, 1)
  end
end

---@return table summary of this run, with the keys of a lot's report
function Screen:summary()
  local summary, times = yield.figures(self.totals), self.verdicts
  summary.cycle_s = #times > 1 and (times[#times] - times[1]) / (#times - 1) or nil
  summary.simulated = epd.simulated
  return summary
end

local function running_figures(self, record)
  local summary = self:summary()
  local text = summary.judged > 0 and ("Yield %d/%d, %.1f%% (first pass %.1f%%)"):format(
    summary.final_pass, summary.judged, summary.final_yield_pct, summary.first_pass_yield_pct)
    or "No yield yet"
  return ("%s; test %.1f s%s%s"):format(text, record.duration_s,
    summary.cycle_s and ("; cycle %.1f s"):format(summary.cycle_s) or "", SIMULATED)
end

---Shows a record that is on disk.
---@param slot? integer
---@param record table
---@param danger? string why the high voltage may still be on
function Screen:verdict(slot, record, danger)
  local outcome = record.outcome
  count(self, record)
  if self.is_large then
    self:say(slot, "")
    say_lines(self, slot, layout.banner(width(self, slot), outcome, ink(outcome)), STYLES[outcome])
    self:say(slot, "")
  end
  self:say(slot, ("%s %s%s%s%s"):format(outcome, record.serial,
    record.marginal and outcome == "PASS" and " (marginal)" or "",
    record.retest and " (retest)" or "", SIMULATED), STYLES[outcome])
  if outcome ~= "PASS" then
    paragraph(self, slot, ("%s: %s"):format(record.cause, record.reason), STYLES[outcome])
  end
  if NOT_THE_PANEL[outcome] then
    paragraph(self, slot, NOT_THE_PANEL[outcome])
  end
  self:say(slot, running_figures(self, record))
  if danger then
    self:say(slot, "NOT SAFE: the high voltage may be on. Cut the panel's supply first.", "bad")
  else
    self:say(slot, "High voltage off: safe to swap the panel.", "strong")
  end
end

return { new = new }
