-- How well each measurement sits within its limits.
local stats = require "epdlab.stats"

local capability = { ENOUGH = 30 }

---Cpk, from the standard deviation of all the values, to the nearer of the limits that exist.
---@param values number[]
---@param min? number
---@param max? number
---@return { n: integer, mean: number, deviation?: number, cpk?: number, note?: string }
function capability.of(values, min, max)
  local varies = false
  for _, value in ipairs(values) do
    varies = varies or value ~= values[1]
  end
  local result = { n = #values, mean = varies and stats.mean(values) or values[1],
    deviation = varies and stats.deviation(values) or values[2] and 0 }
  if varies and (min or max) then
    result.cpk = math.min(min and result.mean - min or math.huge,
      max and max - result.mean or math.huge) / (3 * result.deviation)
  end
  result.note = not (min or max) and "no limit"
    or values[2] and not varies and "no spread"
    or #values < capability.ENOUGH and ("too few units: under %d"):format(capability.ENOUGH)
    or nil
  return result
end

local function add(groups, step, each)
  local key = ("%s\0%s\0%s"):format(step.name, each.name, each.unit)
  local group = groups[key]
  if not group then
    group = { step = step.name, name = each.name, unit = each.unit, values = {}, outside = 0,
      marginal = 0 }
    groups[key], groups[#groups + 1] = group, group
  elseif group.min ~= each.min or group.max ~= each.max then
    group.changed = true
  end
  group.min, group.max = each.min, each.max
  group.marginal_min, group.marginal_max = each.marginal_min, each.marginal_max
  group.marginal = group.marginal + (each.marginal == true and 1 or 0)
  table.insert(group.values, each.value)
  if each.value < (each.min or -math.huge) or each.value > (each.max or math.huge) then
    group.outside = group.outside + 1
  end
end

---@param records table[] one for each unit, in order of time
---@return table[] measurements each with `step`, `name`, `unit`, `values`, `outside`, `marginal`,
---the latest limits, and what capability.of gives
function capability.measurements(records)
  local groups = {}
  for _, record in ipairs(records) do
    for _, step in ipairs(record.steps or {}) do
      for _, each in ipairs(step.measurements or {}) do
        if math.type(each.value) and math.abs(each.value + 0.0) < 1e100 then
          add(groups, step, each)
        end
      end
    end
  end
  for _, group in ipairs(groups) do
    for key, value in pairs(capability.of(group.values, group.min, group.max)) do
      group[key] = value
    end
    if group.changed then
      group.note = (group.note and group.note .. "; " or "") .. "limits changed: the latest apply"
    end
  end
  return table.move(groups, 1, #groups, 1, {})
end

---@param values number[]
---@return number[][] bars { middle, count }
---@return number width of a bar
function capability.bins(values)
  local low, high = math.huge, -math.huge
  for _, value in ipairs(values) do
    low, high = math.min(low, value), math.max(high, value)
  end
  local count = math.min(30, math.max(5, math.ceil(2 * (#values) ^ (1 / 3))))
  local width, bars = (high - low) / count, {}
  for i = 1, width > 0 and count or 1 do
    bars[i] = { low + (i - 0.5) * width, 0 }
  end
  for _, value in ipairs(values) do
    local bar = bars[width > 0 and math.min(count, math.floor((value - low) / width) + 1) or 1]
    bar[2] = bar[2] + 1
  end
  return bars, width
end

return capability
