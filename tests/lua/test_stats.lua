local check = require "check"
local record = require "epdlab.record"
local stats = require "epdlab.stats"

local function near(value, wanted, tolerance)
  assert(math.abs(value - wanted) <= tolerance, ("%s is not %s"):format(value, wanted))
end

-- Student's t, two-sided, from scipy.stats.t.ppf((1 + confidence) / 2, freedom) in SciPy 1.10.1.
for freedom, row in pairs {
  [1] = { 1.000000, 6.313752, 12.706205, 63.656741, 636.619249 },
  [2] = { 0.816497, 2.919986, 4.302653, 9.924843, 31.599055 },
  [3] = { 0.764892, 2.353363, 3.182446, 5.840909, 12.923979 },
  [4] = { 0.740697, 2.131847, 2.776445, 4.604095, 8.610302 },
  [7] = { 0.711142, 1.894579, 2.364624, 3.499483, 5.407883 },
  [10] = { 0.699812, 1.812461, 2.228139, 3.169273, 4.586894 },
  [30] = { 0.682756, 1.697261, 2.042272, 2.749996, 3.645959 },
  [100] = { 0.676951, 1.660234, 1.983972, 2.625891, 3.390491 },
  [1000] = { 0.674735, 1.646379, 1.962339, 2.580755, 3.300283 },
} do
  for i, confidence in ipairs { 0.5, 0.9, 0.95, 0.99, 0.999 } do
    near(stats.t_critical(confidence, freedom), row[i], 1e-6)
  end
end

-- Paired differences, with the interval of scipy.stats.ttest_1samp.
local sleep = { 1.2, 2.4, 1.3, 1.3, 0, 1.0, 1.8, 0.8, 4.6, 1.4 }
local found = stats.interval(sleep)
near(found.mean, 1.58, 1e-9)
near(found.low, 0.700114, 1e-6)
near(found.high, 2.459886, 1e-6)
check.equal(found.significant, true)
check.equal(stats.interval({ -1, 1, 2 }).significant, false)
check.equal(stats.interval({ 0, 0 }).significant, false)
check.equal(stats.interval { 1 }, nil)
check.equal(stats.mean {}, nil)

-- As scipy.stats.linregress fits them.
local line = stats.line({ 10, 8, 13, 9, 11, 14, 6, 4, 12, 7, 5 },
  { 8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68 })
near(line.slope, 0.500091, 1e-6)
near(line.intercept, 3.000091, 1e-6)
near(line.slope_error, 0.117906, 1e-6)

local xs = { 1, 2, 3, 4, 5, 6 }
near(stats.peak(xs, { -1.5, -0.5, -0.5, -1.5, -2.5, -3.5 }), 2.5, 0.01)
check.equal(select(2, stats.peak(xs, { 1, 2, 3, 4, 5, 6 })), true)
check.equal(stats.peak(xs, { 1, 0, 1, 0, 1, 0 }), nil)
check.equal(stats.crossing(xs, { 0, 10, 30 }, 15), 2.25)
check.equal(stats.crossing(xs, { 0, 10, 30 }, 31), nil)

-- As `date -u -d TIME +%s` gives them.
check.equal(record.seconds("1970-01-01T00:00:00.000Z"), 0)
check.equal(record.seconds("2024-02-29T12:00:01.500Z"), 1709208001.5)
check.equal(record.seconds("29/02/2024 12:00"), nil)
