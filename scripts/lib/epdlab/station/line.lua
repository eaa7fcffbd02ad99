-- A line with one slot: serial, test, verdict, swap.
local epd = require "epdlab"
local internal = require "epdlab.internal"
local serial_list = require "epdlab.station.serial_list"
local serials = require "epdlab.station.serials"
local sheet = require "epdlab.station.sheet"
local stream = require "epdlab.station.stream"
local tester = require "epdlab.station.tester"

local line = {}

---@class epdlab.station.Context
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
---@param context epdlab.station.Context
---@param text? string
---@return "end"|epdlab.station.Job|nil meaning nil if it is to be passed over
function line.interpret(context, text)
  local trimmed = sheet.trim(text or "q")
  if trimmed:lower() == "q" then
    return "end"
  elseif trimmed == "" then
    return nil
  end
  local serial, why = serials.clean(trimmed)
  why = why or select(2, serials.first_refused({ serial }, context.rules))
  if not why then
    return { serial = serial }
  end
  context.screen:say(nil, ("Not tested: %s."):format(why), "bad")
  context.refused = not context.has_keyboard and why or nil
end

---What a line of input means where the operator is to say that a listed panel is fitted.
---@param context epdlab.station.Context
---@param text? string
---@param serial string
---@return "end"|"fitted"|nil meaning nil if the question stands
function line.confirm(context, text, serial)
  local trimmed = sheet.trim(text or "q")
  if trimmed:lower() == "q" then
    return "end"
  elseif trimmed == "" or serials.clean(trimmed) == serial then
    return "fitted"
  end
  context.screen:say(nil, serials.clean(trimmed) and "That is another serial."
    or "Press Enter alone, or scan the serial.", "bad")
end

-- At a terminal, what was typed before the question is dropped: that panel was not swapped safely.
local function answer(context, input, question)
  if context.has_keyboard then
    return epd.ask(question)
  end
  return input:read()
end

local function scanned(context, input)
  while true do
    local meaning = line.interpret(context,
      answer(context, input, "\nFit a panel, then scan its serial (q ends):"))
    if meaning then
      return meaning ~= "end" and meaning or nil
    end
  end
end

local function is_fitted(context, input, serial)
  while true do
    context.screen:say(nil, ("Fit %s, then press Enter or scan it (q ends)."):format(serial),
      "strong")
    local meaning = line.confirm(context, answer(context, input, ">"), serial)
    if meaning then
      return meaning == "fitted"
    end
  end
end

local function listed(context, input)
  local job = context.jobs[#context.jobs - context.untested + 1]
  if job and (not context.asks_for_swaps or is_fitted(context, input, job.serial)) then
    context.untested = context.untested - 1
    return job
  end
end

---Tests units until there are no more, or an interrupt comes.
---@param context epdlab.station.Context
---@return table? record the last one
function line.run(context)
  local station, screen, input = tester.new(context.setup), context.screen, stream.new("input")
  local _ <close> = station.records
  local record
  context.rules = station.rules
  serial_list.check(context.jobs or {}, context.rules)
  tester.check_settings(context.jobs or {})
  station:check_bench()
  station.records:reserve()
  if context.has_keyboard and not context.jobs then
    screen:say(nil, ("%s on %s%s; records go to %s"):format(station.plan.name, epd.profile().name,
      epd.simulated and " (simulated)" or "", context.setup.out), "strong")
  end
  while not internal.line.is_stopping() do
    local job = (context.jobs and listed or scanned)(context, input)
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
