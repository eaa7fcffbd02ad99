-- The least whole number that passes, in few trials: measured margins say where to try next.
local targets = require "epdlab.tune.targets"

local GROW, SHRINK = 1.6, 0.6
local FLAT = 0.05 -- a much longer drive that wins less than this share of the shortfall is no use

local search = {}

---@class epdlab.TunePoint
---@field x integer
---@field newest? boolean
---@field passed boolean
---@field margins table<string, epdlab.TuneMargin>

local function clamp(x, low, high)
  return math.max(low, math.min(x, high))
end

-- Ghosting dies away, and an ink levels off at its `most`, so both are nearer to straight as the
-- logarithm of what is left.
local function straightened(name, entry)
  if entry.most then
    return math.log(entry.most / math.max(entry.most - entry.margin, entry.most / 20))
  elseif name ~= "ghosting" and name ~= "growth" then
    return entry.margin
  end
  local limit = entry.value + entry.margin
  return math.log(limit / math.max(entry.value, limit / 20))
end

-- Where the last of the rising margins reaches zero, on straight lines through two points.
local function crossing(a, b)
  local last
  for name, entry in pairs(a.margins) do
    if b.margins[name] then
      local from, to = straightened(name, entry), straightened(name, b.margins[name])
      local slope = (to - from) / (b.x - a.x)
      if slope > 0 then
        last = math.max(last or -math.huge, a.x - from / slope)
      end
    end
  end
  return last and math.ceil(clamp(last, 0, 1e6))
end

-- Whether an ink has reached what the film can give, short of its target.
local function levelled_off(fails)
  local function flat(name, a, b)
    local before, after = a.margins[name], b.margins[name]
    return before and after and after.margin < 0 and b.x >= 1.4 * a.x
      and math.abs(after.margin - before.margin) < -FLAT * after.margin + after.error
  end
  local count = #fails
  for name in pairs(count >= 3 and targets.IS_LEVEL or {}) do
    if flat(name, fails[count - 2], fails[count - 1])
      and flat(name, fails[count - 1], fails[count]) then
      return true
    end
  end
  return false
end

local function next_x(range, fails, passes, streak, gap)
  local low, high = fails[#fails], passes[#passes]
  if low and high then
    local guess, quarter = crossing(low, high), (high.x - low.x) // 4
    -- Above the crossing, margins against an original are flat and say nothing of where it is.
    if not guess or streak >= 3 or range.known then
      return (low.x + high.x) // 2
    end
    -- Margins flatten as the drive grows, so interpolation overshoots: aim lower.
    return clamp(guess - (streak >= 2 and high.newest and quarter or 0),
      math.min(low.x + gap, high.x - gap), high.x - gap)
  elseif high then
    local guess = passes[2] and crossing(passes[#passes - 1], high) or high.x * SHRINK
    return clamp(math.floor(guess), high.x // 2, high.x - gap)
  end
  local guess = fails[2] and crossing(fails[#fails - 1], low) or low.x * GROW
  return clamp(math.ceil(guess), math.ceil(low.x * (1 + 0.05 * streak)), 2 * low.x)
end

---@class epdlab.TuneRange
---@field first integer where to start
---@field min integer
---@field max integer
---@field only_down? boolean give up if `first` fails, and else expect the answer just below it
---@field known? epdlab.TuneOutcome `max` has passed already
---@field close? fun(x: integer): number a gap below this pass that is not worth another trial

-- The next number after a trial, or nil if the search is over.
local function after(range, fails, passes, streak)
  local low, high = fails[#fails], passes[#passes]
  local gap = math.max(1, high and range.close and math.floor(range.close(high.x)) or 1)
  if high and high.x - (low and low.x or range.min - 1) <= gap then
    return nil
  elseif not high and (range.only_down or low.x >= range.max or levelled_off(fails)) then
    return nil
  elseif range.only_down and not low and not passes[2] then
    return high.x - gap
  end
  return clamp(next_x(range, fails, passes, streak, gap), range.min, range.max)
end

---A search that is told one outcome at a time, so that two can share their trials.
---@class epdlab.TuneSearch
---@field x? integer the number to try next; nil when it is over
---@field least? epdlab.TunePoint that has passed
local Search = {}
Search.__index = Search

---@param range epdlab.TuneRange its `max` comes down to what can be tried
---@return epdlab.TuneSearch
function search.start(range)
  local known = range.known and { x = range.max, passed = true, margins = range.known.margins }
  return setmetatable({ range = range, fails = {}, passes = { known }, least = known, streak = 0,
    last = {}, x = clamp(range.first, range.min, range.max) }, Search)
end

---@param tried epdlab.TunePoint|false|nil false if `x` cannot be tried, and nil to end the search
function Search:tell(tried)
  local range, x, low = self.range, self.x, self.fails[#self.fails]
  local floor = low and low.x or range.min - 1
  if tried then
    local point = { x = x, passed = tried.passed, margins = tried.margins, newest = true }
    self.streak = self.last.passed == point.passed and self.streak + 1 or 1
    self.last.newest, self.last = false, point
    table.insert(point.passed and self.passes or self.fails, point)
    self.least = self.passes[#self.passes]
    self.x = after(range, self.fails, self.passes, self.streak)
  elseif tried == false and not range.known and not range.only_down and x - floor > 1 then
    range.max, self.x = x - 1, (floor + x) // 2
  else
    self.x = nil
  end
end

---@param range epdlab.TuneRange
---@param try fun(x: integer, near: boolean): epdlab.TunePoint|false|nil as Search:tell takes it
---@return epdlab.TunePoint? least that passed
function search.least(range, try)
  local state = search.start(range)
  while state.x do
    local low, high = state.fails[#state.fails], state.least
    local near = range.only_down or low and high and high.x - low.x <= high.x / 3
    state:tell(try(state.x, near or false))
  end
  return state.least
end

-- The numbers on each side of `wanted`, and how far between them it lies.
local function bracket(points, wanted)
  local below, above = 0, math.huge
  for x, value in pairs(points) do
    above = value < wanted and math.min(above, x) or above
  end
  for x in pairs(points) do
    below = x < above and math.max(below, x) or below
  end
  if above == math.huge or above == below then
    return below, below, 0
  end
  return below, above, (points[below] - wanted) / (points[below] - points[above])
end

---Where a reading that falls as the number grows is nearest to `wanted`, on straight lines.
---@param points table<integer, number> readings by number, with one on each side of `wanted`
---@param wanted number
---@return integer
function search.between(points, wanted)
  local below, above, share = bracket(points, wanted)
  return math.floor(below + share * (above - below) + 0.5)
end

---The reading at `x`, on the straight line between its neighbours.
---@param points table<number, number> readings by number, from 0
---@param x number
---@return number
function search.at(points, x)
  local below, above = 0, math.huge
  for place in pairs(points) do
    below = place <= x and math.max(below, place) or below
    above = place > x and math.min(above, place) or above
  end
  local rise = (points[above] or points[below]) - points[below]
  return points[below] + rise * (x - below) / (above - below)
end

---The next number to try for such a reading, or nil if none is nearer.
---@param points table<integer, number>
---@param wanted number
---@return integer nearest so far
---@return integer? untried
function search.nearest(points, wanted)
  local below, above, share = bracket(points, wanted)
  return share < 0.5 and below or above,
    above - below > 1 and clamp(search.between(points, wanted), below + 1, above - 1) or nil
end

return search
