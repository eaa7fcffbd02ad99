-- The slots' processes: starting them, reading their messages, the watchdog, and ending them.
local internal = require "epdlab.internal"
local protocol = require "epdlab.station.slot"
local records = require "epdlab.station.records"
local stream = require "epdlab.station.stream"
local tester = require "epdlab.station.tester"

-- From SIGTERM to SIGKILL. A refresh that has begun may have to end before the voltage can go off.
local GRACE_S = 45
local START_S = 60

---@class epdlab.station.Slot
---@field number integer
---@field state "starting"|"free"|"busy"|"closing"|"gone"
---@field job? epdlab.station.Job the current one
---@field step? string the current one
---@field last? table the record of its last unit
---@field danger? string why that unit's high voltage may still be on
---@field out? string why it is out of service
---@field package child epdlab.Child
---@field package output epdlab.station.Stream
---@field package record? table of the unit under test
---@field package since number
---@field package due? number when the watchdog acts next
---@field package overdue? string
---@field package is_terminated? boolean

---@class epdlab.station.Pool
---@field slots epdlab.station.Slot[]
---@field free epdlab.station.Slot[] the longest idle first
---@field halted? table the error that stops the whole line
---@field returned epdlab.station.Job[] jobs that a slot took and never began
---@field on_served? function is called after the slots' messages have been read
---@field package context epdlab.station.Context
---@field package timeout_s number
local Pool = {}
Pool.__index = Pool

---@param context epdlab.station.Context
---@param commands string[][] each slot's program and arguments
---@param timeout_s number
---@return epdlab.station.Pool
local function start(context, commands, timeout_s)
  local pool = setmetatable({ context = context, timeout_s = timeout_s, slots = {}, free = {},
    returned = {} }, Pool)
  for number, command in ipairs(commands) do
    local child = internal.line.start(command)
    pool.slots[number] = { number = number, state = "starting", child = child,
      output = stream.new(child), due = internal.line.clock() + START_S }
  end
  return pool
end

local function set_state(pool, slot, state)
  for i = #pool.free, 1, -1 do
    if pool.free[i] == slot then
      table.remove(pool.free, i)
    end
  end
  slot.state = state
  if state == "free" then
    table.insert(pool.free, slot)
  end
end

local function terminate(pool, slot)
  if slot.state ~= "gone" and not slot.is_terminated then
    set_state(pool, slot, "closing")
    slot.is_terminated, slot.due = true, internal.line.clock() + GRACE_S
    slot.child:terminate()
  end
end

local function take_out(pool, slot, why)
  if not slot.out then
    slot.out = why
    table.insert(pool.context.faults, ("slot %d was taken out: %s"):format(slot.number, why))
    pool.context.screen:say(slot.number, "Taken out of service: " .. why, "fault")
  end
  terminate(pool, slot)
end

---@type table<string, fun(pool: epdlab.station.Pool, slot: epdlab.station.Slot, message: table)>
local on_message = {}

function on_message.ready(pool, slot, message)
  pool.context.rules = pool.context.rules or message.rules
  if slot.state ~= "closing" then
    slot.due = nil
    set_state(pool, slot, "free")
  end
end

function on_message.begin(pool, slot, message)
  slot.record, slot.step = message.record, "station"
  pool.context.screen:begin(slot.number, slot.record)
end

function on_message.event(pool, slot, message)
  local event = message.event
  slot.step = event.step or slot.step
  pool.context.screen:event(slot.number, event)
  if event.kind == "step_done" then
    event.kind, event.step = nil, nil
    table.insert(slot.record.steps, event)
  end
end

function on_message.lost(pool, slot, message)
  take_out(pool, slot, message.lost)
end

function on_message.done(pool, slot, message)
  slot.job, slot.record = nil, nil
  slot.last, slot.danger = message.record, message.danger
  pool.context.screen:verdict(slot.number, message.record, message.danger, message.notes)
  if message.lost or slot.overdue then
    take_out(pool, slot, message.lost or slot.overdue)
  end
end

function on_message.halt(pool, slot, message)
  pool.halted = pool.halted or { status = message.status, message = message.message }
  slot.record = nil
  terminate(pool, slot)
end

-- A process that died or was killed cannot write its unit's record, so the station does.
local function record_loss(pool, slot, why)
  local record, setup = slot.record, pool.context.setup
  record.outcome, record.cause, record.reason = "ERROR", slot.step, why
  record.finished = os.date("!%Y-%m-%dT%H:%M:%S.000Z")
  record.duration_s = math.floor((internal.line.clock() - slot.since) * 1000) / 1000
  local lot <close> = records.open(setup.out, { station = setup.station })
  record = tester.commit(lot, record)
  slot.last, slot.danger = record, why
  pool.context.screen:verdict(slot.number, record, why)
end

local function reap(pool, slot)
  local why = slot.overdue or "the slot's program ended unexpectedly: start the station again"
  local is_expected = slot.state == "closing" and not slot.record and not slot.overdue
  slot.child:close()
  set_state(pool, slot, "gone")
  if slot.record then
    local ok, raised = pcall(record_loss, pool, slot, why)
    pool.halted = pool.halted or not ok and raised or nil
  elseif slot.job then
    table.insert(pool.returned, slot.job)
  end
  slot.job, slot.record, slot.due = nil, nil, nil
  if not is_expected then
    take_out(pool, slot, why)
  end
end

local function on_timeout(pool, slot)
  if slot.is_terminated then
    slot.child:kill()
    return reap(pool, slot)
  end
  slot.overdue = slot.state == "busy"
    and ("the slot hung: no verdict after %g s (--unit-timeout)"):format(pool.timeout_s)
    or "the slot's process does not answer"
  slot.child:send(protocol.pack { overdue = slot.overdue })
  terminate(pool, slot)
end

local function read_messages(pool, slot)
  for line in slot.output.take, slot.output do
    local message = protocol.unpack(line)
    if message then
      on_message[message.kind](pool, slot, message)
    elseif line ~= "" and not (slot.is_terminated and line == "epdlab: interrupted") then
      local note = line:match("^epdlab: note: (.*)")
      if note then
        pool.context.screen:note(note)
      else
        pool.context.screen:say(slot.number, line)
      end
    end
  end
  if slot.output.has_ended then
    reap(pool, slot)
  elseif slot.due and internal.line.clock() > slot.due then
    on_timeout(pool, slot)
  end
end

---Waits a moment for the slots, or for input, and shows and acts on what the slots say.
---@param input? epdlab.station.Stream
function Pool:serve(input)
  local streams = { input }
  for _, slot in ipairs(self.slots) do
    streams[#streams + 1] = slot.state ~= "gone" and slot.output or nil
  end
  stream.wait(streams)
  for _, slot in ipairs(self.slots) do
    if slot.state ~= "gone" then
      read_messages(self, slot)
    end
  end
  if self.on_served then
    self.on_served()
  end
end

---@param slot epdlab.station.Slot a free one
---@param job epdlab.station.Job
function Pool:give(slot, job)
  set_state(self, slot, "busy")
  slot.job, slot.step, slot.since = job, nil, internal.line.clock()
  slot.due = slot.since + self.timeout_s
  slot.child:send(protocol.pack { job = { serial = job.serial, sim_set = job.sim_set } })
end

---@param state string
---@return integer count of the slots in that state
function Pool:count(state)
  local count = 0
  for _, slot in ipairs(self.slots) do
    count = count + (slot.state == state and 1 or 0)
  end
  return count
end

---@param serial string
---@return epdlab.station.Slot? slot the one that is testing it
function Pool:holder(serial)
  for _, slot in ipairs(self.slots) do
    if slot.job and slot.job.serial == serial then
      return slot
    end
  end
end

---Ends every slot: after its unit, or at once from an interrupt on. Returns when all have gone.
function Pool:close()
  while self:count("gone") < #self.slots do
    for _, slot in ipairs(self.slots) do
      if internal.line.is_stopping() then
        terminate(self, slot)
      elseif slot.state == "free" then
        set_state(self, slot, "closing")
        slot.due = internal.line.clock() + START_S
        slot.child:send(protocol.pack { close = true })
      end
    end
    self:serve()
  end
end

return { start = start }
