-- A line with one slot: serial, test, verdict, swap.
local epd = require "epdlab"
local internal = require "epdlab.internal"
local serial_list = require "epdlab.station.serial_list"
local serials = require "epdlab.station.serials"
local sheet = require "epdlab.station.sheet"
local stream = require "epdlab.station.stream"
local tester = require "epdlab.station.tester"

local line = {}

---@class epdlab.station.Shift
---@field setup epdlab.station.Setup
---@field screen epdlab.station.Screen
---@field jobs? epdlab.station.Job[] nil if serials are scanned or piped in
---@field rules? epdlab.station.SerialRules known once the plan is loaded
---@field can_draw boolean the terminal can move its cursor
---@field asks_for_swaps boolean
---@field has_keyboard boolean
---@field untested? integer listed serials that were left
---@field faults? string[] of the station, beyond those in records
---@field refused? string why a serial that was piped in was not tested

---What a line of input means where a serial is expected.
---@param shift epdlab.station.Shift
---@param text? string
---@return "end"|epdlab.station.Job|nil meaning nil if it is to be passed over
function line.interpret(shift, text)
  local trimmed = sheet.trim(text or "q")
  if trimmed:lower() == "q" then
    return "end"
  elseif trimmed == "" then
    return nil
  end
  local serial, why = serials.clean(trimmed)
  why = why or select(2, serials.first_refused({ serial }, shift.rules))
  if not why then
    return { serial = serial }
  end
  shift.screen:say(nil, ("Not tested: %s."):format(why), "bad")
  shift.refused = not shift.has_keyboard and why or nil
end

---What a line of input means where the operator is to say that a listed panel is fitted.
---@param shift epdlab.station.Shift
---@param text? string
---@param serial string
---@return "end"|"fitted"|nil meaning nil if the question stands
function line.confirm(shift, text, serial)
  local trimmed = sheet.trim(text or "q")
  if trimmed:lower() == "q" then
    return "end"
  elseif trimmed == "" or serials.clean(trimmed) == serial then
    return "fitted"
  end
  shift.screen:say(nil, serials.clean(trimmed) and "That is another serial."
    or "Press Enter alone, or scan the serial.", "bad")
end

-- At a terminal, what was typed before the question is dropped: that panel was not swapped safely.
local function answer(shift, input, question)
  if shift.has_keyboard then
    return epd.ask(question)
  end
  return input:read()
end

local function scanned(shift, input)
  while true do
    local meaning = line.interpret(shift,
      answer(shift, input, "\nFit a panel, then scan its serial (q ends):"))
    if meaning then
      return meaning ~= "end" and meaning or nil
    end
  end
end

local function is_fitted(shift, input, serial)
  while true do
    shift.screen:say(nil, ("Fit %s, then press Enter or scan it (q ends)."):format(serial),
      "strong")
    local meaning = line.confirm(shift, answer(shift, input, ">"), serial)
    if meaning then
      return meaning == "fitted"
    end
  end
end

local function listed(shift, input)
  local job = shift.jobs[#shift.jobs - shift.untested + 1]
  if job and (not shift.asks_for_swaps or is_fitted(shift, input, job.serial)) then
    shift.untested = shift.untested - 1
    return job
  end
end

---Tests units until there are no more, or an interrupt comes.
---@param shift epdlab.station.Shift
---@return table? record the last one
function line.run(shift)
  local station, screen, input = tester.new(shift.setup), shift.screen, stream.new("input")
  local _ <close> = station.records
  local record
  shift.rules = station.rules
  serial_list.check(shift.jobs or {}, shift.rules)
  tester.check_settings(shift.jobs or {})
  station:check_bench()
  station.records:reserve()
  if shift.has_keyboard and not shift.jobs then
    screen:say(nil, ("%s on %s%s; records go to %s"):format(station.plan.name, epd.profile().name,
      epd.simulated and " (simulated)" or "", shift.setup.out), "strong")
  end
  while not internal.line.is_stopping() do
    local job = (shift.jobs and listed or scanned)(shift, input)
    if not job or internal.line.is_stopping() then
      break
    end
    station.records:reserve()
    record = station:blank(job.serial)
    screen:begin(nil, record)
    local danger, notes = station:test(job, record, function(event) screen:event(nil, event) end)
    record = station:save(record)
    screen:verdict(nil, record, danger, notes)
    station:check_halted()
  end
  return record
end

return line
