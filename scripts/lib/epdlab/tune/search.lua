-- The least whole number that passes, in few trials: measured margins say where to try next.
local GROW, SHRINK = 1.6, 0.6
local FLAT = 0.05 -- a much longer drive that wins less than this share of the shortfall is no use
local LEVELS = { "white", "contrast", "red", "white_l_star_min", "black_l_star_max",
  "red_l_star_min" }

local search = {}

---@class epdlab.TunePoint
---@field x integer
---@field newest? boolean
---@field passed boolean
---@field margins table<string, epdlab.TuneMargin>

local function clamp(x, low, high)
  return math.max(low, math.min(x, high))
end

-- Ghosting dies away and does not cross zero, so it is nearer to straight as a logarithm.
local function straightened(name, entry)
  if name ~= "ghosting" and name ~= "growth" then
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
  for _, name in ipairs(count >= 3 and LEVELS or {}) do
    if flat(name, fails[count - 2], fails[count - 1])
      and flat(name, fails[count - 1], fails[count]) then
      return true
    end
  end
  return false
end

local function next_x(range, fails, passes, streak)
  local low, high = fails[#fails], passes[#passes]
  if low and high then
    local guess, quarter = crossing(low, high), (high.x - low.x) // 4
    -- Above the crossing, margins against an original are flat and say nothing of where it is.
    if not guess or streak >= 3 or range.known then
      return (low.x + high.x) // 2
    end
    -- Margins flatten as the drive grows, so interpolation overshoots: aim lower.
    return clamp(guess - (streak >= 2 and high.newest and quarter or 0), low.x + 1, high.x - 1)
  elseif high then
    local guess = passes[2] and crossing(passes[#passes - 1], high) or high.x * SHRINK
    return clamp(math.floor(guess), high.x // 2, high.x - 1)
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
  local gap = math.max(1, high and range.close and range.close(high.x) or 1)
  if high and high.x - (low and low.x or range.min - 1) <= gap then
    return nil
  elseif not high and (range.only_down or low.x >= range.max or levelled_off(fails)) then
    return nil
  elseif range.only_down and not low and not passes[2] then
    return high.x - 1
  end
  return clamp(next_x(range, fails, passes, streak), range.min, range.max)
end

---`try` gives false for a number that cannot be tried, and nil to end the search.
---@param range epdlab.TuneRange its `max` comes down to what can be tried
---@param try fun(x: integer, near: boolean): epdlab.TunePoint|false|nil
---@return epdlab.TunePoint? least that passed
function search.least(range, try)
  local fails, passes, streak, last = {}, {}, 0, {}
  local x = clamp(range.first, range.min, range.max)
  passes[1] = range.known and { x = range.max, passed = true, margins = range.known.margins }
  while x do
    local low, high = fails[#fails], passes[#passes]
    local near = range.only_down or low and high and high.x - low.x <= high.x / 3
    local tried, floor = try(x, near or false), low and low.x or range.min - 1
    if tried then
      local point = { x = x, passed = tried.passed, margins = tried.margins, newest = true }
      streak = last.passed == point.passed and streak + 1 or 1
      last.newest, last = false, point
      table.insert(point.passed and passes or fails, point)
      x = after(range, fails, passes, streak)
    elseif tried == false and not range.known and not range.only_down and x - floor > 1 then
      range.max, x = x - 1, (floor + x) // 2
    else
      x = nil
    end
  end
  return passes[#passes]
end

---The next number to try for a reading that falls as the number grows, or nil if none is nearer.
---@param points table<integer, number> readings by number, with one on each side of `wanted`
---@param wanted number
---@return integer nearest so far
---@return integer? untried
function search.nearest(points, wanted)
  local below, above = 0, math.huge
  for x, value in pairs(points) do
    above = value < wanted and math.min(above, x) or above
  end
  for x in pairs(points) do
    below = x < above and math.max(below, x) or below
  end
  if above == math.huge or above == below then
    return below, nil
  end
  local share = (points[below] - wanted) / (points[below] - points[above])
  local guess = clamp(math.floor(below + share * (above - below) + 0.5), below + 1, above - 1)
  return share < 0.5 and below or above, above - below > 1 and guess or nil
end

return search
