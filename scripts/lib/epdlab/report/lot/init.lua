-- The report of a station's lot.
local epd = require "epdlab"
local page = require "epdlab.report.lot.page"
local source = require "epdlab.report.lot.source"
local summary = require "epdlab.report.lot.summary"
local yield = require "epdlab.station.records.yield"

local lot = {}

local function figures(group)
  local result = yield.figures(group.totals)
  for _, key in ipairs { "panel", "plan", "simulated", "cycle_s" } do
    result[key] = group[key]
  end
  for _, each in ipairs(group.measurements) do
    each.values, each.changed = nil, nil
  end
  for _, key in ipairs { "failures", "station_faults", "measurements", "needs_test", "marginal",
    "retested", "limits", "limits_files", "burns", "waivers" } do
    result[key] = group[key][1] and group[key]
  end
  return result
end

---Writes the page, and prints the yields and its path.
---@param path string
---@param output string
---@return table? result nil if `path` is neither a station's folder nor its CSV
function lot.write(path, output)
  local records, faults = source.read(path)
  if not records then
    return nil
  end
  for _, fault in ipairs(faults) do
    epd.notice(path .. ": " .. fault)
  end
  local result = yield.figures((yield.of(records)))
  local groups, simulated = summary.groups(records), false
  for _, group in ipairs(groups) do
    simulated = simulated or group.simulated
  end
  result.path = epd.save(output, page({ totals = result, groups = groups, faults = faults,
    simulated = simulated, folder = path }, path:match("([^/]*)/*$"))):gsub("^%./", "")
  result.simulated, result.left_out = simulated, faults[1] and faults
  result.bench = simulated and "sim" or records[1] and records[1].bench or "unknown"
  for i, group in ipairs(groups) do
    result.groups = result.groups or {}
    result.groups[i] = figures(group)
  end
  print(result.judged == 0 and "Yield: no unit has a PASS or a FAIL yet"
    or ("Yield: %d of %d first time, %d in the end%s"):format(result.first_pass, result.judged,
      result.final_pass, simulated and " (simulated)" or ""))
  if result.units > result.judged then
    print(("Units that still need a test: %d"):format(result.units - result.judged))
  end
  print("Report: " .. result.path)
  return result
end

return lot
