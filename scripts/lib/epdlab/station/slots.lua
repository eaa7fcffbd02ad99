-- A line with several slots: which serial goes to which.
local boards = require "epdlab.station.board"
local pools = require "epdlab.station.pool"
local internal = require "epdlab.internal"
local line = require "epdlab.station.line"
local serial_list = require "epdlab.station.serial_list"
local sheet = require "epdlab.station.sheet"
local stream = require "epdlab.station.stream"
local tester = require "epdlab.station.tester"

local slots = {}

local function say(dispatch, text, style)
  dispatch.context.screen:say(nil, text, style)
end

-- It is shown again after each verdict, which has scrolled it away.
local function prompt(dispatch, text)
  local free = #dispatch.pool.free
  if text ~= dispatch.prompt or free > dispatch.free then
    dispatch.prompt = text
    say(dispatch, text, "strong")
  end
  dispatch.free = free
end

local function next_listed(dispatch)
  local jobs = dispatch.context.jobs or {}
  return dispatch.pool.returned[1] or jobs[dispatch.taken + 1]
end

local function give_listed(dispatch, slot)
  dispatch.pool:give(slot, next_listed(dispatch))
  dispatch.taken = dispatch.taken + (table.remove(dispatch.pool.returned, 1) and 0 or 1)
end

-- Whether the operator has answered that the panel is in the slot.
local function is_fitted(dispatch, slot, serial)
  prompt(dispatch, ("Fit %s in slot %d, then press Enter or scan it (q ends)."):format(serial,
    slot.number))
  dispatch.wants_input = true
  for text in dispatch.input.take, dispatch.input do
    local meaning = line.confirm(dispatch.context, text, serial)
    if meaning then
      dispatch.is_over = meaning == "end"
      return meaning == "fitted"
    end
  end
  dispatch.is_over = dispatch.input.has_ended
  return false
end

local function assign_listed(dispatch)
  local pool = dispatch.pool
  while next_listed(dispatch) do
    local slot, serial = pool.free[1], next_listed(dispatch).serial
    if not slot or pool:holder(serial)
      or dispatch.context.asks_for_swaps and not is_fitted(dispatch, slot, serial) then
      return
    end
    give_listed(dispatch, slot)
  end
  dispatch.is_over = pool:count("busy") == 0
end

local function choose(dispatch, number)
  local slot = dispatch.pool.slots[tonumber(number)]
  if slot and slot.state == "free" then
    dispatch.chosen, dispatch.prompt = slot, nil
  else
    dispatch.chosen = "none" -- the serial that follows is not for some other slot
    say(dispatch, ("Slot %s is not free."):format(number), "bad")
  end
end

local function take_scan(dispatch, job)
  local pool = dispatch.pool
  local slot, holder = dispatch.chosen or pool.free[1], pool:holder(job.serial)
  dispatch.chosen, dispatch.prompt = nil, nil
  if holder then
    say(dispatch, ("Not tested: %s is in slot %d."):format(job.serial, holder.number),
      "bad")
  elseif slot and slot.state == "free" then
    pool:give(slot, job)
  else
    say(dispatch, ("Not tested: no slot was free for %s."):format(job.serial), "bad")
  end
end

local function assign_scanned(dispatch)
  local pool = dispatch.pool
  for _, job in ipairs(pool.returned) do
    say(dispatch, ("Not tested: %s. Move it to another slot."):format(job.serial),
      "bad")
  end
  pool.returned, dispatch.wants_input = {}, true
  for text in dispatch.input.take, dispatch.input do
    local number = sheet.trim(text):lower():match("^slot (%d+)$")
    local meaning = not number and line.interpret(dispatch.context, text)
    if meaning == "end" then
      dispatch.is_over = true
      return
    elseif number then
      choose(dispatch, number)
    elseif meaning then
      take_scan(dispatch, meaning)
    end
  end
  dispatch.is_over = dispatch.input.has_ended
  local slot = dispatch.chosen or pool.free[1]
  if slot and slot.number and not dispatch.is_over then
    prompt(dispatch, ("Fit a panel in slot %d, then scan its serial (`slot N` picks; q ends).")
      :format(slot.number))
  end
end

-- Serials that are piped in wait for a slot, as those of a list do.
local function assign_piped(dispatch)
  local waiting = dispatch.pool.returned
  while dispatch.pool.free[1] do
    if not waiting[1] then
      local text = not dispatch.has_quit and dispatch.input:take()
      local meaning = text and line.interpret(dispatch.context, text)
      if not text or meaning == "end" then
        dispatch.has_quit = dispatch.has_quit or meaning == "end" or dispatch.input.has_ended
        dispatch.wants_input = not dispatch.has_quit
        dispatch.is_over = dispatch.has_quit and dispatch.pool:count("busy") == 0
        return
      end
      waiting[1] = meaning
    elseif dispatch.pool:holder(waiting[1].serial) then
      return
    else
      give_listed(dispatch, dispatch.pool.free[1])
    end
  end
end

-- A key that is pressed before a question is no answer to it.
local function serve(dispatch)
  local is_early = dispatch.context.has_keyboard and not dispatch.wants_input
  dispatch.pool:serve((dispatch.wants_input or is_early) and dispatch.input or nil)
  while is_early and dispatch.input:take() do
    say(dispatch, "No slot is ready: wait to be asked.", "bad")
  end
end

local function work(dispatch)
  local pool, context = dispatch.pool, dispatch.context
  local assign = context.jobs and assign_listed
    or context.has_keyboard and assign_scanned or assign_piped
  -- No unit begins until every slot has loaded its plan, so a mistake in one stops them all.
  while pool:count("starting") > 0 and not pool.halted and not internal.line.is_stopping() do
    serve(dispatch)
  end
  if context.rules then
    serial_list.check(context.jobs or {}, context.rules)
  end
  table.sort(pool.free, function(a, b) return a.number < b.number end)
  while not (pool.halted or internal.line.is_stopping() or pool:count("gone") == #pool.slots) do
    dispatch.wants_input = false
    assign(dispatch)
    if dispatch.is_over then
      return
    end
    serve(dispatch)
  end
end

---Tests units on all the slots until there are no more, or an interrupt comes.
---@param context epdlab.station.Context
---@param commands string[][] each slot's program and arguments
---@param timeout_s number
function slots.run(context, commands, timeout_s)
  tester.check_settings(context.jobs or {})
  local pool = pools.start(context, commands, timeout_s)
  local dispatch = { context = context, pool = pool, taken = 0, free = 0,
    input = stream.new("input", context.has_keyboard) }
  local board <close> = boards.new(context.screen, context.can_draw)
  pool.on_served = function() board:update(pool.slots) end
  local ok, raised = pcall(work, dispatch)
  pool:close()
  board:close()
  board:print(pool.slots)
  context.untested = #(context.jobs or {}) - dispatch.taken + #pool.returned
  if not ok or pool.halted then
    error(pool.halted or raised, 0)
  end
end

return slots
