-- What the operator sees: values beside their limits, the verdict, and the running yield.
local epd = require "epdlab"
local internal = require "epdlab.internal"
local layout = require "epdlab.station.layout"
local measurement = require "epdlab.station.measurement"
local yield = require "epdlab.station.records.yield"

local STYLES = { PASS = "good", FAIL = "bad", ERROR = "fault", ABORTED = "doubtful" }
local WORDS = { PASS = "ok", NOT_APPLICABLE = "n/a", SKIPPED = "skipped" }
local NOT_THE_PANEL = {
  ERROR = "Not a reject: the panel is not at fault. Put this right, and test it again.",
  ABORTED = "The test was stopped: the panel is not at fault. Test it again.",
}
local SIMULATED = epd.simulated and " (simulated)" or ""
local MOST_COLUMNS = 80
local RECENT_CYCLES = 20

---@class epdlab.station.Screen
---@field totals epdlab.Totals of this run
---@field partly_verified integer burns of this run that could not be read back whole
---@field is_large boolean
---@field has_board? boolean a status board is kept on the screen, so verdicts are brief
---@field package tables table<integer, table[]> by slot, the rows that wait for its verdict
---@field package notes table<string, boolean> those that were shown
---@field package earlier table<string, table[]> by serial: its last judged attempt, or its first
---@field package verdicts number[] when the recent ones came
---@field package told table<integer, table<string, boolean>> by slot, the outcomes shown in a step
local Screen = {}
Screen.__index = Screen

---@param is_large boolean it is a terminal, so verdicts are drawn in large letters
---@return epdlab.station.Screen
local function new(is_large)
  return setmetatable({ is_large = is_large, totals = yield.new(), earlier = {}, verdicts = {},
    told = {}, tables = {}, notes = {}, partly_verified = 0 }, Screen)
end

local function printable(text)
  return (text:gsub("%c", function(code) return ("\\x%02x"):format(code:byte()) end))
end

local function prefix(slot)
  return slot and ("[%d] "):format(slot) or ""
end

---Prints text with its control codes escaped.
---@param text string
---@param style? string
function Screen.write(_, text, style)
  if style then
    internal.line.print(style, printable(text))
  else
    io.write(printable(text))
  end
end

---One such line.
---@param slot? integer
---@param text string
---@param style? string
function Screen:say(slot, text, style)
  io.write(prefix(slot))
  self:write(text, style)
  io.write("\n")
end

---Shows a note once, however many units and slots have it.
---@param text string
function Screen:note(text)
  if not self.notes[text] then
    self.notes[text] = true
    epd.notice(text)
  end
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

-- A slot's table is shown whole with its verdict, so that the rows of several do not mix.
local function show_row(self, slot, lines, style)
  if slot then
    table.insert(self.tables[slot], { lines = lines, style = style })
  else
    say_lines(self, slot, lines, style)
  end
end

local function row(self, slot, entry, cells)
  local is_marginal = entry.marginal and entry.outcome == "PASS"
  cells.name = entry.name
  cells.outcome = is_marginal and "MARGINAL" or WORDS[entry.outcome] or entry.outcome
  local lines = layout.row(width(self, slot), cells)
  local style = is_marginal and "doubtful" or entry.outcome ~= "PASS" and STYLES[entry.outcome]
  show_row(self, slot, lines, style or nil)
end

---Shows an event of a running plan.
---@param slot? integer
---@param event table
function Screen:event(slot, event)
  local key = slot or 0
  if event.kind == "step" then
    self.told[key] = {}
    if (event.attempt or 1) > 1 then
      show_row(self, slot, { ("  %s again, attempt %d"):format(event.name, event.attempt) },
        "doubtful")
    end
  elseif event.kind == "measurement" then
    local limits = measurement.limits(event)
    row(self, slot, event, { value = printable(measurement.figure(event.value, event)),
      unit = event.value ~= nil and event.unit or nil, limits = limits and printable(limits) })
    self.told[key][event.outcome] = true
  elseif event.kind == "step_done" and not self.told[key][event.outcome] then
    row(self, slot, event, {})
  end
end

-- A log keeps a reason on one line.
local function paragraph(self, slot, text, style)
  say_lines(self, slot, layout.paragraph(self.is_large and width(self, slot) or math.huge, text),
    style)
end

---@param slot? integer
---@param record table of a unit that is about to be tested
function Screen:begin(slot, record)
  self.tables[slot or 0] = {}
  self:say(slot, ("Testing %s%s. Do not touch the panel."):format(record.serial, SIMULATED),
    "strong")
  if record.retest then
    self:say(slot, ("RETEST: this is attempt %d for that serial."):format(record.attempt),
      "doubtful")
    paragraph(self, slot, record.retest_reason and "Last time: " .. record.retest_reason or "")
  end
end

local function ink(outcome)
  local locale = os.getenv("LC_ALL") or os.getenv("LC_CTYPE") or os.getenv("LANG") or ""
  if NOT_THE_PANEL[outcome] then
    return outcome == "ERROR" and "/" or ":"
  end
  return locale:lower():find("utf%-?8") and "\u{2588}" or "#"
end

local function count(self, record)
  local earlier = self.earlier[record.serial]
  yield.add(self.totals, record, earlier or {})
  if not earlier or yield.judging { record } then
    self.earlier[record.serial] = { { outcome = record.outcome } }
  end
  self.partly_verified = self.partly_verified
    + ((record.otp or {}).outcome == "partly-verified" and 1 or 0)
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
  summary.partly_verified = self.partly_verified > 0 and self.partly_verified or nil
  return summary
end

local function yield_text(summary)
  return summary.judged > 0 and ("Yield %d/%d, %.1f%% (first pass %.1f%%)"):format(
    summary.final_pass, summary.judged, summary.final_yield_pct, summary.first_pass_yield_pct)
    or "No yield yet"
end

---@return string text of this run's yield
function Screen:yield()
  return yield_text(self:summary()) .. SIMULATED
end

local function running_figures(self, record)
  local summary = self:summary()
  return ("%s; test %.1f s%s%s"):format(yield_text(summary), record.duration_s,
    summary.cycle_s and ("; cycle %.1f s"):format(summary.cycle_s) or "", SIMULATED)
end

local function explain(self, slot, record)
  if record.outcome ~= "PASS" then
    paragraph(self, slot, tostring(record.reason), STYLES[record.outcome])
  end
  paragraph(self, slot, NOT_THE_PANEL[record.outcome] or "")
  if record.detail then
    paragraph(self, slot, ("For an engineer, step %s: %s"):format(record.cause, record.detail))
  end
end

---Shows a record that is on disk.
---@param slot? integer
---@param record table
---@param danger? string why the high voltage may still be on
---@param notes? string[] that came during the test
function Screen:verdict(slot, record, danger, notes)
  local outcome, remarks = record.outcome, ""
  count(self, record)
  for _, each in ipairs(self.tables[slot or 0] or {}) do
    say_lines(self, slot, (each.style or not self.has_board) and each.lines or {}, each.style)
  end
  for _, note in ipairs(notes or {}) do
    self:note(note)
  end
  if self.is_large and not self.has_board then
    self:say(slot, "")
    say_lines(self, slot, layout.banner(width(self, slot), outcome, ink(outcome)), STYLES[outcome])
    self:say(slot, "")
  end
  for _, remark in ipairs(layout.remarks(record)) do
    remarks = ("%s (%s)"):format(remarks, remark)
  end
  self:say(slot, ("%s %s%s%s"):format(outcome, record.serial, remarks, SIMULATED), STYLES[outcome])
  explain(self, slot, record)
  if not self.has_board then
    self:say(slot, running_figures(self, record))
  end
  if danger then
    self:say(slot, "NOT SAFE: the high voltage may be on. Cut the panel's supply first.", "bad")
  else
    self:say(slot, "High voltage off: safe to swap the panel.", "strong")
  end
end

return { new = new }
