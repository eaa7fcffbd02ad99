-- Statistics on lists of numbers. Too few values give nil.
local watch = require("epdlab.internal").watch_fields

local stats = {}

---@param rows table[]
---@param key string
---@param keep? fun(row: table): boolean
---@return any[] values that are not nil
function stats.column(rows, key, keep)
  local values = {}
  for _, row in ipairs(rows) do
    if not keep or keep(row) then
      values[#values + 1] = row[key]
    end
  end
  return values
end

---@param values number[]
---@return number?
function stats.mean(values)
  local sum = 0
  for _, value in ipairs(values) do
    sum = sum + value
  end
  return values[1] and sum / #values
end

---@param values number[]
---@return number?
function stats.max(values)
  local most = values[1]
  for _, value in ipairs(values) do
    most = math.max(most, value)
  end
  return most
end

---@param values number[]
---@return number? size of the one that is furthest from zero
function stats.max_abs(values)
  local sizes = {}
  for i, value in ipairs(values) do
    sizes[i] = math.abs(value)
  end
  return stats.max(sizes)
end

---@param a? number
---@param b? number
---@return number? difference a - b, if both were measured
function stats.minus(a, b)
  return a and b and a - b
end

local function sum_of_products(xs, ys)
  local mean_x, mean_y, sum = stats.mean(xs), stats.mean(ys), 0
  for i, x in ipairs(xs) do
    sum = sum + (x - mean_x) * (ys[i] - mean_y)
  end
  return sum
end

---The standard deviation of a sample, over n - 1.
---@param values number[]
---@return number?
function stats.deviation(values)
  return values[2] and math.sqrt(sum_of_products(values, values) / (#values - 1))
end

-- P(|T| < t), where t = sqrt(freedom) tan(angle): Abramowitz and Stegun, 26.7.3 and 26.7.4.
local function t_probability(angle, freedom)
  local odd, cosine = freedom % 2, math.cos(angle)
  local sum, term = 0, cosine ^ odd
  for power = odd, freedom - 2, 2 do
    sum = sum + term
    term = term * cosine * cosine * (power + 1) / (power + 2)
  end
  sum = sum * math.sin(angle)
  return odd == 1 and (angle + sum) * 2 / math.pi or sum
end

---The two-sided critical value of Student's t.
---@param confidence number between 0 and 1
---@param freedom integer 1 or more
---@return number
function stats.t_critical(confidence, freedom)
  assert(confidence > 0 and confidence < 1, "the confidence must be between 0 and 1")
  assert(freedom >= 1 and freedom % 1 == 0, "the degrees of freedom must be 1, 2, 3...")
  local low, high = 0, math.pi / 2
  for _ = 1, 52 do
    local middle = (low + high) / 2
    if t_probability(middle, freedom) < confidence then
      low = middle
    else
      high = middle
    end
  end
  return math.sqrt(freedom) * math.tan(low)
end

---The confidence interval of a mean. It is `significant` if it leaves out zero.
---@param values number[]
---@param confidence? number 0.95 by default
---@return { mean: number, low: number, high: number, significant: boolean }?
function stats.interval(values, confidence)
  if #values < 2 then
    return nil
  end
  local mean = stats.mean(values)
  local half = stats.t_critical(confidence or 0.95, #values - 1) * stats.deviation(values)
    / math.sqrt(#values)
  return watch { mean = mean, low = mean - half, high = mean + half,
    significant = math.abs(mean) > half }
end

---The least-squares line. `residual` is the sum of the squares that it leaves.
---@param xs number[]
---@param ys number[]
---@return { slope: number, intercept: number, residual: number, slope_error: number }?
function stats.line(xs, ys)
  local spread = #xs >= 3 and sum_of_products(xs, xs) or 0
  if spread == 0 then
    return nil
  end
  local slope = sum_of_products(xs, ys) / spread
  local residual = math.max(0, sum_of_products(ys, ys) - slope * slope * spread)
  return watch { slope = slope, intercept = stats.mean(ys) - slope * stats.mean(xs),
    residual = residual,
    slope_error = math.sqrt(residual / (#xs - 2) / spread) }
end

---Fits a peak with equal straight sides. Nil unless its slope stands out from the scatter.
---@param xs number[]
---@param ys number[]
---@return number? x of the peak
---@return boolean? at_edge the points do not lie on both sides of it
function stats.peak(xs, ys)
  if #xs < 5 then
    return nil
  end
  local sorted = table.move(xs, 1, #xs, 1, {})
  table.sort(sorted)
  local best, best_x
  for step = 0, 1000 do
    local x, distances = sorted[1] + (sorted[#xs] - sorted[1]) * step / 1000, {}
    for i, each in ipairs(xs) do
      distances[i] = math.abs(each - x)
    end
    local line = stats.line(distances, ys)
    if line and line.slope < 0 and (not best or line.residual < best.residual) then
      best, best_x = line, x
    end
  end
  -- The search picks the best of many fits, so the threshold is high.
  if not best or -best.slope <= stats.t_critical(0.999, #xs - 3) * best.slope_error then
    return nil
  end
  return best_x, best_x < sorted[2] or best_x > sorted[#xs - 1]
end

---Where the line through the points, in their order, first rises to `level`.
---@param xs number[]
---@param ys number[]
---@param level number
---@return number? x nil if it never does, or starts there
function stats.crossing(xs, ys, level)
  for i, y in ipairs(ys) do
    if y >= level then
      return i > 1 and xs[i] - (xs[i] - xs[i - 1]) * (y - level) / (y - ys[i - 1]) or nil
    end
  end
  return nil
end

return stats
