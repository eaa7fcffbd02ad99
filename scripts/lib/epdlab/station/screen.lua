-- What the operator sees: values beside their limits, the verdict, and the running yield.
local epd = require "epdlab"
local internal = require "epdlab.internal"

local STYLES = { PASS = "good", FAIL = "bad", ERROR = "fault", ABORTED = "doubtful" }
local WORDS = { PASS = "ok", NOT_APPLICABLE = "n/a", SKIPPED = "skipped" }
local NOT_THE_PANEL = {
  ERROR = "A fault of the station: the panel is not at fault. Test it again.",
  ABORTED = "The test was stopped: the panel is not at fault. Test it again.",
}
local WIDTH = 78
local RECENT_CYCLES = 20

-- Five rows of four cells.
local LETTERS = {
  A = ".##. #..# #### #..# #..#", B = "###. #..# ###. #..# ###.", D = "###. #..# #..# #..# ###.",
  E = "#### #... ###. #... ####", F = "#### #... ###. #... #...", I = "###. .#.. .#.. .#.. ###.",
  L = "#... #... #... #... ####", O = ".##. #..# #..# #..# .##.", P = "###. #..# ###. #... #...",
  R = "###. #..# ###. #.#. #..#", S = ".### #... .##. ...# ###.", T = "###. .#.. .#.. .#.. .#..",
}

---@class epdlab.station.Screen
---@field counts table<string, integer> this run's attempts, by outcome
---@field package is_large boolean
---@field package units table<string, integer> 1 for each serial whose last verdict was PASS, else 0
---@field package verdicts number[] when the recent ones came
---@field package tally { units: integer, first: integer, last: integer }
---@field package told table<integer, table<string, boolean>> by slot, the outcomes shown in a step
local Screen = {}
Screen.__index = Screen

---@param is_large boolean verdicts are drawn in large letters
---@return epdlab.station.Screen
local function new(is_large)
  return setmetatable({ is_large = is_large, units = {}, verdicts = {}, told = {},
    tally = { units = 0, first = 0, last = 0 },
    counts = { PASS = 0, FAIL = 0, ERROR = 0, ABORTED = 0 } }, Screen)
end

local function inert(text)
  return (text:gsub("%c", function(code) return ("\\x%02x"):format(code:byte()) end))
end

---One line, in which no control code is obeyed.
---@param slot? integer
---@param text string
---@param style? string
function Screen.say(_, slot, text, style)
  io.write(slot and ("[%d] "):format(slot) or "")
  if style then
    internal.line.print(style, inert(text))
  end
  io.write(style and "" or inert(text), "\n")
end

local function figure(value)
  if math.type(value) == "float" then
    return math.abs(value) >= 1e5 and ("%.0f"):format(value) or ("%.5g"):format(value)
  end
  return value == nil and "-" or tostring(value)
end

local function limits(entry)
  if entry.equals ~= nil then
    return "must be " .. figure(entry.equals)
  elseif entry.min and entry.max then
    return ("%s to %s"):format(figure(entry.min), figure(entry.max))
  end
  return entry.min and "at least " .. figure(entry.min)
    or entry.max and "at most " .. figure(entry.max) or ""
end

local function row(self, slot, name, middle, entry)
  local is_marginal = entry.marginal and entry.outcome == "PASS"
  local text = ("  %-24s %-36s %s"):format(name, middle,
    is_marginal and "MARGINAL" or WORDS[entry.outcome] or entry.outcome)
  self:say(slot, text, is_marginal and "doubtful" or entry.outcome ~= "PASS"
    and STYLES[entry.outcome] or nil)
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
    local unit = event.value ~= nil and event.unit or ""
    local value = ("%10s %s"):format(figure(event.value), unit)
    value = value .. (" "):rep(15 - (utf8.len(value) or #value))
    row(self, slot, event.name, ("%s %s"):format(value, limits(event)), event)
    self.told[key][event.outcome] = true
  elseif event.kind == "step_done" and not self.told[key][event.outcome] then
    row(self, slot, event.name, "", event)
  end
end

---@param slot? integer
---@param serial string
---@param attempt integer
function Screen:begin(slot, serial, attempt)
  self:say(slot, ("Testing %s%s. Do not touch the panel."):format(serial,
    epd.simulated and " (simulated)" or ""), "strong")
  if attempt > 1 then
    self:say(slot, ("RETEST: this is attempt %d for that serial."):format(attempt), "doubtful")
  end
end

local function ink(outcome)
  local locale = os.getenv("LC_ALL") or os.getenv("LC_CTYPE") or os.getenv("LANG") or ""
  if NOT_THE_PANEL[outcome] then
    return outcome == "ERROR" and "//" or "::"
  end
  return locale:lower():find("utf%-?8") and "\u{2588}\u{2588}" or "##"
end

local function banner(self, slot, outcome)
  local cells = { ["#"] = ink(outcome), ["."] = "  " }
  self:say(slot, "")
  for at = 1, 21, 5 do
    local text = outcome:gsub(".", function(letter)
      return LETTERS[letter]:sub(at, at + 3):gsub(".", cells) .. "  "
    end)
    self:say(slot, "  " .. text:gsub(" +$", ""), STYLES[outcome])
  end
  self:say(slot, "")
end

local function paragraph(self, slot, text, style)
  local line = ""
  for word in text:gmatch("%S+") do
    if self.is_large and line ~= "" and #line + #word >= WIDTH - 4 then
      self:say(slot, " " .. line, style)
      line = ""
    end
    line = line .. " " .. word
  end
  self:say(slot, " " .. line, style)
end

-- ERROR and ABORTED say nothing about a panel, so they are in no yield.
local function count(self, record)
  local outcome, tally = record.outcome, self.tally
  self.counts[outcome] = self.counts[outcome] + 1
  table.insert(self.verdicts, internal.line.clock())
  if #self.verdicts > RECENT_CYCLES + 1 then
    table.remove(self.verdicts, 1)
  end
  if NOT_THE_PANEL[outcome] then
    return
  end
  local before, passes = self.units[record.serial], outcome == "PASS" and 1 or 0
  tally.units = tally.units + (before and 0 or 1)
  tally.first = tally.first + (before and 0 or passes)
  tally.last = tally.last + passes - (before or 0)
  self.units[record.serial] = passes
end

---@return table summary of this run
function Screen:summary()
  local tally, times = self.tally, self.verdicts
  local function share(passed)
    return tally.units > 0 and 100 * passed / tally.units or nil
  end
  return { attempts = self.counts, units = tally.units, passed = tally.last,
    first_pass_yield_pct = share(tally.first), yield_pct = share(tally.last),
    cycle_s = #times > 1 and (times[#times] - times[1]) / (#times - 1) or nil,
    simulated = epd.simulated }
end

local function running_figures(self, record)
  local summary = self:summary()
  local text = summary.yield_pct and ("Yield %d/%d, %.1f%% (first pass %.1f%%)"):format(
    summary.passed, summary.units, summary.yield_pct, summary.first_pass_yield_pct)
    or "No yield yet"
  return ("%s; test %.1f s%s%s"):format(text, record.duration_s,
    summary.cycle_s and ("; cycle %.1f s"):format(summary.cycle_s) or "",
    epd.simulated and " (simulated)" or "")
end

---Shows a record that is on disk.
---@param slot? integer
---@param record table
---@param danger? string why the high voltage may still be on
function Screen:verdict(slot, record, danger)
  local outcome = record.outcome
  count(self, record)
  if self.is_large then
    banner(self, slot, outcome)
  end
  self:say(slot, ("%s %s%s%s%s"):format(outcome, record.serial,
    record.marginal and outcome == "PASS" and " (marginal)" or "",
    record.retest and " (retest)" or "", epd.simulated and " (simulated)" or ""), STYLES[outcome])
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
