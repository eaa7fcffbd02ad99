-- A line with several slots: which serial goes to which.
local boards = require "epdlab.station.board"
local crews = require "epdlab.station.crew"
local internal = require "epdlab.internal"
local line = require "epdlab.station.line"
local serial_list = require "epdlab.station.serial_list"
local sheet = require "epdlab.station.sheet"
local stream = require "epdlab.station.stream"
local tester = require "epdlab.station.tester"

local slots = {}

-- It is shown again after each verdict, which has scrolled it away.
local function prompt(desk, text)
  local free = #desk.crew.free
  if text ~= desk.prompt or free > desk.free then
    desk.prompt = text
    desk.shift.screen:say(nil, text, "strong")
  end
  desk.free = free
end

local function next_listed(desk)
  local jobs = desk.shift.jobs or {}
  return desk.crew.returned[1] or jobs[desk.taken + 1]
end

local function give_listed(desk, slot)
  desk.crew:give(slot, next_listed(desk))
  desk.taken = desk.taken + (table.remove(desk.crew.returned, 1) and 0 or 1)
end

-- Whether the operator has answered that the panel is in the slot.
local function is_fitted(desk, slot, serial)
  prompt(desk, ("Fit %s in slot %d, then press Enter or scan it (q ends)."):format(serial,
    slot.number))
  desk.wants_input = true
  for text in desk.input.take, desk.input do
    local meaning = line.confirm(desk.shift, text, serial)
    if meaning then
      desk.is_over = meaning == "end"
      return meaning == "fitted"
    end
  end
  desk.is_over = desk.input.has_ended
  return false
end

local function deal_listed(desk)
  local crew = desk.crew
  while next_listed(desk) do
    local slot, serial = crew.free[1], next_listed(desk).serial
    if not slot or crew:holder(serial)
      or desk.shift.asks_for_swaps and not is_fitted(desk, slot, serial) then
      return
    end
    give_listed(desk, slot)
  end
  desk.is_over = crew:count("busy") == 0
end

local function choose(desk, number)
  local slot = desk.crew.slots[tonumber(number)]
  if slot and slot.state == "free" then
    desk.chosen, desk.prompt = slot, nil
  else
    desk.chosen = "none" -- the serial that follows is not for some other slot
    desk.shift.screen:say(nil, ("Slot %s is not free."):format(number), "bad")
  end
end

local function take_scan(desk, job)
  local crew = desk.crew
  local slot, holder = desk.chosen or crew.free[1], crew:holder(job.serial)
  desk.chosen, desk.prompt = nil, nil
  if holder then
    desk.shift.screen:say(nil, ("Not tested: %s is in slot %d."):format(job.serial, holder.number),
      "bad")
  elseif slot and slot.state == "free" then
    crew:give(slot, job)
  else
    desk.shift.screen:say(nil, ("Not tested: no slot was free for %s."):format(job.serial), "bad")
  end
end

local function deal_scanned(desk)
  local crew = desk.crew
  for _, job in ipairs(crew.returned) do
    desk.shift.screen:say(nil, ("Not tested: %s. Move it to another slot."):format(job.serial),
      "bad")
  end
  crew.returned, desk.wants_input = {}, true
  for text in desk.input.take, desk.input do
    local number = sheet.trim(text):lower():match("^slot (%d+)$")
    local meaning = not number and line.interpret(desk.shift, text)
    if meaning == "end" then
      desk.is_over = true
      return
    elseif number then
      choose(desk, number)
    elseif meaning then
      take_scan(desk, meaning)
    end
  end
  desk.is_over = desk.input.has_ended
  local slot = desk.chosen or crew.free[1]
  if slot and slot.number and not desk.is_over then
    prompt(desk, ("Fit a panel in slot %d, then scan its serial (`slot N` picks; q ends).")
      :format(slot.number))
  end
end

-- Serials that are piped in wait for a slot, as those of a list do.
local function deal_piped(desk)
  local waiting = desk.crew.returned
  while desk.crew.free[1] do
    if not waiting[1] then
      local text = not desk.has_quit and desk.input:take()
      local meaning = text and line.interpret(desk.shift, text)
      if not text or meaning == "end" then
        desk.has_quit = desk.has_quit or meaning == "end" or desk.input.has_ended
        desk.wants_input = not desk.has_quit
        desk.is_over = desk.has_quit and desk.crew:count("busy") == 0
        return
      end
      waiting[1] = meaning
    elseif desk.crew:holder(waiting[1].serial) then
      return
    else
      give_listed(desk, desk.crew.free[1])
    end
  end
end

-- A key that is pressed before a question is no answer to it.
local function serve(desk)
  local is_early = desk.shift.has_keyboard and not desk.wants_input
  desk.crew:serve((desk.wants_input or is_early) and desk.input or nil)
  while is_early and desk.input:take() do
    desk.shift.screen:say(nil, "No slot is ready: wait to be asked.", "bad")
  end
end

local function work(desk)
  local crew, shift = desk.crew, desk.shift
  local deal = shift.jobs and deal_listed or shift.has_keyboard and deal_scanned or deal_piped
  -- No unit begins until every slot has loaded its plan, so a mistake in one stops them all.
  while crew:count("starting") > 0 and not crew.halted and not internal.line.is_stopping() do
    serve(desk)
  end
  if shift.rules then
    serial_list.check(shift.jobs or {}, shift.rules)
  end
  table.sort(crew.free, function(a, b) return a.number < b.number end)
  while not (crew.halted or internal.line.is_stopping() or crew:count("gone") == #crew.slots) do
    desk.wants_input = false
    deal(desk)
    if desk.is_over then
      return
    end
    serve(desk)
  end
end

---Tests units on all the slots until there are no more, or an interrupt comes.
---@param shift epdlab.station.Shift
---@param commands string[][] each slot's program and arguments
---@param timeout_s number
function slots.run(shift, commands, timeout_s)
  tester.check_settings(shift.jobs or {})
  local crew = crews.start(shift, commands, timeout_s)
  local desk = { shift = shift, crew = crew, taken = 0, free = 0,
    input = stream.new("input", shift.has_keyboard) }
  local board <close> = boards.new(shift.screen, shift.can_draw)
  crew.on_served = function() board:update(crew.slots) end
  local ok, raised = pcall(work, desk)
  crew:dismiss()
  board:close()
  board:print(crew.slots)
  shift.untested = #(shift.jobs or {}) - desk.taken + #crew.returned
  if not ok or crew.halted then
    error(crew.halted or raised, 0)
  end
end

return slots
