-- The process of one slot. It takes jobs from standard input, and answers on standard output in
-- lines of JSON behind a mark. Any other output is shown as it is.
local errors = require "epdlab.errors"
local internal = require "epdlab.internal"
local stream = require "epdlab.station.stream"
local tester = require "epdlab.station.tester"

local slot = {}

local MARK = "@epdlab-slot "

---@param message table
---@return string line
function slot.pack(message)
  return ("\n%s%s\n"):format(MARK, (internal.line.encode(message):gsub("\127", "\\u007f")))
end

---@param line string
---@return table? message
function slot.unpack(line)
  return line:sub(1, #MARK) == MARK and internal.line.decode(line:sub(#MARK + 1)) or nil
end

local function send(kind, message)
  message.kind = kind
  io.write(slot.pack(message))
end

-- The watchdog says why before it interrupts, since its stop is an ERROR and not the operator's.
local function watchdog_reason(input)
  stream.wait({ input }, 0)
  for line in input.take, input do
    local message = slot.unpack(line)
    if message and message.overdue then
      return message.overdue
    end
  end
end

local function lost_adapter()
  local ok, raised = pcall(internal.line.check_adapter)
  return not ok and not internal.line.is_stopping() and errors.reason(raised) or nil
end

local function test(station, input, job)
  station.records:reserve()
  local record = station:blank(job.serial)
  send("begin", { record = record })
  local danger, notes = station:test(job, record, function(event)
    send("event", { event = event })
  end)
  local overdue = record.outcome == "ABORTED" and watchdog_reason(input)
  if overdue then
    record.outcome, record.reason = "ERROR", overdue
    record.detail = nil
  end
  local lost = record.outcome ~= "PASS" and not overdue and lost_adapter() or nil
  record = station:save(record)
  send("done", { record = record, danger = danger, lost = lost, notes = notes })
  station:check_halted()
end

local function serve(setup)
  local station, input = tester.new(setup), stream.new("input")
  local _ <close> = station.records
  tester.check_settings {}
  station.records:reserve()
  local ok, raised = pcall(station.check_bench, station)
  if not ok and raised.status == "device" then
    return send("lost", { lost = errors.reason(raised) })
  elseif not ok then
    error(raised, 0)
  end
  send("ready", { rules = station.rules })
  for line in input.read, input do
    local message = slot.unpack(line)
    if message and message.job then
      test(station, input, message.job)
      send("ready", {})
    elseif message then
      return
    end
  end
end

---Serves until it is told to end, is interrupted, or loses the station that started it.
---@param setup epdlab.station.Setup
function slot.run(setup)
  local ok, raised = pcall(serve, setup)
  if not ok and not internal.line.is_stopping() then
    local fields = type(raised) == "table" and raised or {}
    send("halt", { status = fields.status or "input",
      message = fields.message or tostring(raised) })
  end
end

return slot
