-- The lot's lists besides yield: open units, marginal passes, retests, burns, waivers and limits.
local yield = require "epdlab.station.records.yield"

local attention = {}

local function each_measurement(record, visit)
  for _, step in ipairs(record.steps or {}) do
    for _, each in ipairs(step.measurements or {}) do
      visit(each)
    end
  end
end

local function add_unit(group, attempts)
  local _, last = yield.judging(attempts)
  local newest = attempts[#attempts]
  if not last then
    table.insert(group.needs_test, { serial = newest.serial, outcome = newest.outcome,
      cause = newest.cause, reason = newest.reason })
  elseif last.outcome == "PASS" then
    each_measurement(last, function(each)
      if each.marginal == true and math.type(each.value) then
        table.insert(group.marginal, { serial = last.serial, name = each.name, value = each.value,
          unit = each.unit, min = each.min, max = each.max, marginal_min = each.marginal_min,
          marginal_max = each.marginal_max })
      end
    end)
  end
  for i = 2, #attempts do
    table.insert(group.retested, { serial = newest.serial, attempt = attempts[i].attempt,
      outcome = attempts[i].outcome, reason = yield.retest_reason(attempts[i - 1]) })
  end
end

-- Gives a list, and a function that counts an item in it under a key.
local function tally()
  local list, by_key = {}, {}
  return list, function(key, item)
    if not by_key[key] then
      by_key[key], list[#list + 1], item.count = item, item, 0
    end
    by_key[key].count = by_key[key].count + 1
  end
end

local function count_limits(count, each)
  if each.value ~= nil and (each.min or each.max or each.marginal_min or each.marginal_max) then
    count(("%s %s %s %s %s"):format(each.name, each.min, each.marginal_min, each.marginal_max,
      each.max), { name = each.name, unit = each.unit, min = each.min, max = each.max,
        marginal_min = each.marginal_min, marginal_max = each.marginal_max,
        limits_from = each.limits_from })
  end
end

-- A record of 0.1.0 has the outcome only in its journal, where a timed refresh counts as verified.
local function burn_outcome(record)
  local journal = record.otp_journal or {}
  local last = type(journal[#journal]) == "table" and journal[#journal] or {}
  local is_unread = type(last.verification) == "table" and last.verification.read_back == false
  return (record.otp or {}).outcome
    or last.outcome == "verified" and is_unread and "partly-verified" or last.outcome
end

---@param attempts table[] one unit's
---@return string? outcome of the last burn that changed its panel
function attention.last_burn(attempts)
  for i = #attempts, 1, -1 do
    local outcome = burn_outcome(attempts[i])
    if outcome and outcome ~= "unchanged" and outcome ~= "refused" then
      return outcome
    end
  end
end

local function add_counts(group)
  local limit, file, burn, waiver
  group.limits, limit = tally()
  group.limits_files, file = tally()
  group.burns, burn = tally()
  group.waivers, waiver = tally()
  for _, record in ipairs(group.records) do
    local limits, outcome = record.limits or {}, burn_outcome(record)
    each_measurement(record, function(each) count_limits(limit, each) end)
    file(limits.sha256 or "", { file = limits.file, sha256 = limits.sha256 })
    if outcome then
      burn(outcome, { outcome = outcome })
    end
    for _, name in ipairs(record.waived or {}) do
      waiver(name, { name = name })
    end
  end
end

---Adds the lists `needs_test`, `marginal`, `retested`, `limits`, `limits_files`, `burns` and
---`waivers`.
---@param group { records: table[], units: table[][] }
function attention.add(group)
  group.needs_test, group.marginal, group.retested = {}, {}, {}
  for _, attempts in ipairs(group.units) do
    add_unit(group, attempts)
  end
  add_counts(group)
end

return attention
