-- The status board: a line for each slot. On a terminal it keeps the last rows of the window.
local internal = require "epdlab.internal"
local layout = require "epdlab.station.layout"

local STYLES = { PASS = "good", FAIL = "bad", ERROR = "fault", ABORTED = "doubtful",
  TESTING = "strong", OUT = "fault", ["NOT SAFE"] = "bad" }
local MOST_SERIAL_COLUMNS = 24
-- The least that is left for the lines above the board.
local LEAST_ROWS = 6
local SAVE, RESTORE, CLEAR_LINE, CLEAR_BELOW, WHOLE_WINDOW = "\0277", "\0278", "\27[2K", "\27[J",
  "\27[r"

---@class epdlab.station.Board
---@field package screen epdlab.station.Screen
---@field package can_draw boolean
---@field package drawn? string what is on the terminal
---@field package printed? integer attempts when it was last printed
---@field package size? string of the window, when the board took its rows
local Board = {}
Board.__index = Board

local board = {}

---@param screen epdlab.station.Screen
---@param can_draw boolean the terminal can move its cursor
---@return epdlab.station.Board
function board.new(screen, can_draw)
  return setmetatable({ screen = screen, can_draw = can_draw }, Board)
end

-- The state, the serial, and what the operator needs to know.
local function status_of(slot)
  local last = slot.last or {}
  if slot.job then
    return "TESTING", slot.job.serial, "do not touch; step: " .. (slot.step or "start")
  elseif slot.danger then
    return "NOT SAFE", last.serial, "cut the panel's supply before you touch it"
  elseif slot.out then
    return "OUT", last.serial, "out of service: " .. slot.out
  elseif not slot.last then
    return slot.state == "starting" and "STARTING" or "EMPTY"
  end
  local remarks = layout.remarks(last)
  if last.reason then
    table.insert(remarks, 1, last.reason)
  end
  table.insert(remarks, 1, "safe to swap")
  return last.outcome, last.serial, table.concat(remarks, "; ")
end

---@param slots epdlab.station.Slot[]
---@param footer string
---@param width number
---@return { text: string, style: string? }[] lines
function board.lines(slots, footer, width)
  local rows, longest = { { "Slot", "State", "Serial" } }, #"Serial"
  for i, slot in ipairs(slots) do
    rows[i + 1] = { tostring(slot.number), status_of(slot) }
    longest = math.max(longest, utf8.len(rows[i + 1][3] or ""))
  end
  longest = math.min(longest, MOST_SERIAL_COLUMNS)
  local lines = { { text = ("-"):rep(math.min(width, 79)) } }
  for _, row in ipairs(rows) do
    -- A long serial keeps its end, where serials differ.
    local serial = row[3] or ""
    serial = utf8.len(serial) > longest and "..." .. serial:sub(utf8.offset(serial, 3 - longest))
      or serial
    local text = ("%-4s  %-8s  %s%s  %s"):format(row[1], row[2], serial,
      (" "):rep(longest - utf8.len(serial)), (row[4] or ""):gsub("%c", " "))
    lines[#lines + 1] = { text = layout.cut(width, text:match("^.*%S")), style = STYLES[row[2]] }
  end
  lines[#lines + 1] = { text = layout.cut(width, footer) }
  return lines
end

-- The console escapes control codes, so they go to the terminal through the other stream.
local function control(format, ...)
  io.stderr:write(format:format(...))
end

---Lets the whole window scroll again.
function Board:close()
  if self.size then
    control(SAVE .. WHOLE_WINDOW .. RESTORE .. CLEAR_BELOW)
  end
  self.size, self.drawn, self.screen.has_board = nil, nil, false
end
Board.__close = Board.close

-- Only the rows above the board scroll, so neither output nor typing disturbs it.
local function take_rows(self, count, columns, rows)
  local size = columns .. "x" .. rows
  if size ~= self.size then
    self:close()
    control(("\27D"):rep(count) .. "\27[%dA" .. SAVE .. "\27[1;%dr" .. RESTORE, count, rows - count)
    self.size, self.screen.has_board = size, true
  end
end

---Prints the board among the other lines, if there has been a verdict since it last did.
---@param slots epdlab.station.Slot[]
function Board:print(slots)
  if (self.printed or 0) == self.screen.totals.attempts then
    return
  end
  local columns = self.screen.is_large and (internal.line.columns() or 80) or math.huge
  for _, line in ipairs(board.lines(slots, self.screen:yield(), columns - 1)) do
    self.screen:say(nil, line.text, line.style)
  end
  self.printed = self.screen.totals.attempts
end

---Brings the board up to date. A terminal that cannot keep it gets it again after each verdict.
---@param slots epdlab.station.Slot[]
function Board:update(slots)
  local columns, rows = internal.line.columns()
  local lines = board.lines(slots, self.screen:yield(), (columns or 80) - 1)
  if not (self.can_draw and columns and rows >= #lines + LEAST_ROWS) then
    self:close()
    if self.screen.is_large then
      self:print(slots)
    end
    return
  end
  take_rows(self, #lines, columns, rows)
  local drawn = internal.line.encode(lines)
  if drawn ~= self.drawn then
    self.drawn = drawn
    control(SAVE .. "\27[?7l") -- a line of wide letters must not wrap
    for i, line in ipairs(lines) do
      control("\27[%d;1H" .. CLEAR_LINE, rows - #lines + i)
      self.screen:write(line.text, line.style)
    end
    control(RESTORE .. "\27[?7h")
  end
end

return board
