-- A linear axis that ends on round numbers.
local axis = {}

---@class epdlab.Axis
---@field ticks { value: number, text: string }[]
---@field at fun(value: number): number where a value lies, in the drawing's units

---@param least number above 0
---@return number step 1, 2 or 5 times a power of ten
function axis.round_step(least)
  local power = 10 ^ math.floor(math.log(least, 10))
  for _, factor in ipairs { 1, 2, 5 } do
    if factor * power >= least then
      return factor * power
    end
  end
  return 10 * power
end

local function tick_text(value, step, size)
  local decimals = math.max(0, math.ceil(-math.log(step, 10) - 1e-9))
  local digits = math.min(15, math.floor(math.log(size / step, 10)) + 2)
  local format = (decimals > 6 or size >= 1e8) and "%." .. digits .. "g" or "%." .. decimals .. "f"
  return (format:format(value):gsub("^%-", "−"))
end

---@param values number[] all that must fit; at least one
---@param from number where the lowest tick goes
---@param to number and the highest
---@param least_span? number keeps noise from filling the chart
---@return epdlab.Axis
function axis.new(values, from, to, least_span)
  local low, high, whole = math.huge, -math.huge, true
  for _, value in ipairs(values) do
    low, high, whole = math.min(low, value), math.max(high, value), whole and value % 1 == 0
  end
  local size = math.max(math.abs(low), math.abs(high))
  local span = high - low > math.max(size * 1e-12, 1e-200) and high - low or math.max(size / 10, 1)
  local spare = (math.max(span, least_span or 0) - (high - low)) / 2
  local lowest = low >= 0 and math.max(low - spare, 0) or low - spare
  low, high = lowest, high + 2 * spare - (low - lowest)

  local step = math.max(axis.round_step((high - low) / 7), whole and 1 or 0)
  local first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
  local ticks = {}
  for i = first, last do
    ticks[#ticks + 1] = { value = i * step, text = tick_text(i * step, step, math.max(size, step)) }
  end
  return {
    ticks = ticks,
    at = function(value)
      return from + (value / step - first) / (last - first) * (to - from)
    end,
  }
end

return axis
