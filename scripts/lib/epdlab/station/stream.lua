-- Lines from standard input and from slots' processes, without blocking on any one of them.
local internal = require "epdlab.internal"

local MAX_LINE_BYTES, MAX_INPUT_BYTES = 16 << 20, 64 << 10
local WAIT_S = 0.2
-- At a terminal, the CR LF that ends a scan reads as two lines. No person is this quick.
local SAME_ENDING_S = 0.25

---@class epdlab.station.Stream
---@field source "input"|epdlab.Child
---@field has_ended? boolean
---@field package buffer string
---@field package is_keyboard? boolean
---@field package is_cut? boolean the start of an overlong line was taken, and its rest is dropped
---@field package taken_s? number when a line was last taken from a keyboard
local Stream = {}
Stream.__index = Stream

local stream = {}

---@param source "input"|epdlab.Child
---@param is_keyboard? boolean
---@return epdlab.station.Stream
function stream.new(source, is_keyboard)
  return setmetatable({ source = source, buffer = "", is_keyboard = is_keyboard }, Stream)
end

---Waits a moment at most for any of the streams, and takes in what has come.
---@param streams epdlab.station.Stream[]
---@param seconds? number
function stream.wait(streams, seconds)
  local open, sources = {}, {}
  for _, each in ipairs(streams) do
    if not each.has_ended then
      open[#open + 1], sources[#open + 1] = each, each.source
    end
  end
  for i, bytes in pairs(internal.line.receive(sources, seconds or WAIT_S)) do
    open[i].buffer, open[i].has_ended = open[i].buffer .. (bytes or ""), not bytes
  end
end

---@return string? line the next one that has come whole
function Stream:take()
  local ending = self.buffer:find("[\r\n]")
  local is_cut = not ending
    and #self.buffer > (self.source == "input" and MAX_INPUT_BYTES or MAX_LINE_BYTES)
  if is_cut or not ending and self.has_ended and self.buffer ~= "" then
    ending = #self.buffer + 1
  elseif not ending then
    return nil
  end
  local line = self.buffer:sub(1, ending - 1)
  self.buffer = self.buffer:sub(ending + (self.buffer:sub(ending, ending + 1) == "\r\n" and 2 or 1))
  local before_s, was_cut = self.taken_s, self.is_cut
  self.is_cut = is_cut
  self.taken_s = self.is_keyboard and internal.line.clock() or nil
  if was_cut or line == "" and before_s and self.taken_s - before_s < SAME_ENDING_S then
    return self:take()
  end
  return line
end

---Waits for a line.
---@return string? line nil at the end, or after an interrupt
function Stream:read()
  while not internal.line.is_stopping() do
    local line = self:take()
    if line or self.has_ended then
      return line
    end
    stream.wait { self }
  end
end

return stream
