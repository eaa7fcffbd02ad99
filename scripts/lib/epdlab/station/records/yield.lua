-- Counts a lot. Only PASS and FAIL judge a panel, so ERROR and ABORTED change no yield.
local yield = { OUTCOMES = { PASS = true, FAIL = true, ERROR = true, ABORTED = true } }

---@class epdlab.Totals
---@field attempts integer
---@field outcomes table<string, integer> attempts by outcome
---@field retests integer attempts
---@field units integer serials
---@field judged integer units with a PASS or a FAIL
---@field first_pass integer units whose first such attempt passed
---@field final_pass integer units whose last did
---@field timed integer PASS and FAIL attempts that have a duration
---@field total_test_s number the sum of those durations
---@field first_pass_yield_pct? number
---@field final_yield_pct? number
---@field test_s? number the mean of them

---@return epdlab.Totals
function yield.new()
  return { attempts = 0, outcomes = { PASS = 0, FAIL = 0, ERROR = 0, ABORTED = 0 }, retests = 0,
    units = 0, judged = 0, first_pass = 0, final_pass = 0, timed = 0, total_test_s = 0 }
end

---@param attempts table[] one unit's, in order
---@return table? first that judged it
---@return table? last
function yield.judging(attempts)
  local first, last
  for _, record in ipairs(attempts) do
    if record.outcome == "PASS" or record.outcome == "FAIL" then
      first, last = first or record, record
    end
  end
  return first, last
end

---@param earlier? table the attempt before
---@return string? reason why the unit was tested again
function yield.retest_reason(earlier)
  local why = earlier and (earlier.reason or earlier.cause)
  return earlier and (earlier.outcome == "PASS" and "it had passed, and was tested again"
    or earlier.outcome .. (why and ": " .. why or ""))
end

local function passes(record)
  return record and record.outcome == "PASS" and 1 or 0
end

---@param totals epdlab.Totals
---@param record table
---@param earlier table[] the same unit's attempts before it
function yield.add(totals, record, earlier)
  local function count(key, amount)
    totals[key] = totals[key] + (amount or 1)
  end
  count("attempts")
  totals.outcomes[record.outcome] = totals.outcomes[record.outcome] + 1
  count(earlier[1] and "retests" or "units")
  if not yield.judging { record } then
    return
  end
  local _, last = yield.judging(earlier)
  if not last then
    count("judged")
    count("first_pass", passes(record))
  end
  count("final_pass", passes(record) - passes(last))
  totals.first_pass_yield_pct = 100 * totals.first_pass / totals.judged
  totals.final_yield_pct = 100 * totals.final_pass / totals.judged
  if record.duration_s then
    count("timed")
    count("total_test_s", record.duration_s)
    totals.test_s = totals.total_test_s / totals.timed
  end
end

---@param totals epdlab.Totals
---@return table figures for a result: a copy without the running sums
function yield.figures(totals)
  local figures = {}
  for key, value in pairs(totals) do
    figures[key] = value
  end
  figures.timed, figures.total_test_s = nil, nil
  return figures
end

---@param records table[]
---@return epdlab.Totals
---@return table[][] units the attempts of each, by their number: stations' clocks may differ
function yield.of(records)
  local totals, units, by_name = yield.new(), {}, {}
  for _, record in ipairs(records) do
    local name = record.id:gsub("%-%d+$", "")
    if not by_name[name] then
      by_name[name] = {}
      table.insert(units, by_name[name])
    end
    table.insert(by_name[name], record)
  end
  for _, attempts in ipairs(units) do
    table.sort(attempts, function(a, b) return a.attempt < b.attempt end)
    local earlier = {}
    for i, record in ipairs(attempts) do
      yield.add(totals, record, earlier)
      earlier[i] = record
    end
  end
  return totals, units
end

return yield
