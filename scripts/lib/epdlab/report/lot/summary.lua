-- A lot's figures, apart for each kind of panel, each plan, and what was simulated.
local attention = require "epdlab.report.lot.attention"
local capability = require "epdlab.report.lot.capability"
local files = require "epdlab.station.records.files"
local names_simulation = require("epdlab.record").names_simulation
local seconds = require("epdlab.record").seconds
local yield = require "epdlab.station.records.yield"

local summary = {}

---@param record table
---@return boolean
function summary.is_simulated(record)
  return record.simulated == true or names_simulation(record.bench)
end

local function pareto(records)
  local list, by_cause = {}, {}
  for _, record in ipairs(records) do
    local cause = record.cause or "no cause given"
    if not by_cause[cause] then
      by_cause[cause] = { cause = cause, count = 0, example = record.reason }
      table.insert(list, by_cause[cause])
    end
    by_cause[cause].count = by_cause[cause].count + 1
  end
  table.sort(list, function(a, b)
    return a.count > b.count or a.count == b.count and a.cause < b.cause
  end)
  return list
end

-- From one verdict to the next in the same slot. The median passes over breaks and shifts.
local function cycle_s(records)
  local gaps, last = {}, {}
  for _, record in ipairs(records) do
    local slot, now = ("%s\0%s"):format(record.station, record.slot), seconds(record.finished)
    gaps[#gaps + 1] = now and last[slot] and now - last[slot]
    last[slot] = now
  end
  table.sort(gaps)
  return gaps[1] and (gaps[(#gaps + 1) // 2] + gaps[#gaps // 2 + 1]) / 2
end

local function summarise(group)
  local firsts, failures, faults = {}, {}, {}
  group.totals, group.units = yield.of(group.records)
  for _, attempts in ipairs(group.units) do
    local failure
    firsts[#firsts + 1] = yield.judging(attempts)
    for _, record in ipairs(attempts) do
      failure = failure or record.outcome == "FAIL" and record or nil
      faults[#faults + 1] = not yield.judging { record } and record or nil
    end
    failures[#failures + 1] = failure
  end
  files.sort(firsts)
  group.failures, group.station_faults = pareto(failures), pareto(faults)
  group.measurements = capability.measurements(firsts)
  attention.add(group)
  -- A virtual bench's clock starts afresh with each run.
  group.cycle_s = not group.simulated and cycle_s(group.records) or nil
end

---@param records table[] in order of time
---@return table[] groups
function summary.groups(records)
  local groups, by_key = {}, {}
  for _, record in ipairs(records) do
    local group = { panel = record.panel or "unknown panel", records = {},
      plan = tostring((record.plan or {}).name or "unknown plan"),
      simulated = summary.is_simulated(record) }
    local key = ("%s\0%s\0%s"):format(group.panel, group.plan, group.simulated):lower()
    if not by_key[key] then
      by_key[key], groups[#groups + 1] = group, group
    end
    table.insert(by_key[key].records, record)
  end
  for _, group in ipairs(groups) do
    summarise(group)
  end
  return groups
end

return summary
