-- The report of one attempt at a station, to send with a panel that goes back to its maker.
local epd = require "epdlab"
local files = require "epdlab.station.records.files"
local html = require "epdlab.report.html"
local is_simulated = require("epdlab.report.lot.summary").is_simulated
local layout = require "epdlab.station.layout"
local measurement = require "epdlab.station.measurement"
local photos = require "epdlab.report.photos"
local refuse = require("epdlab.errors").refuse

local tag = html.tag

local STYLE = html.raw [[<style>
.steps th, .steps td { text-align: left; vertical-align: top; }
.steps th:first-child { width: 22%; }
.steps th:last-child { width: 34%; }
</style>]]
local FACTS = { { "Panel", "panel" }, { "Attempt", "attempt" }, { "Finished", "finished" },
  { "Station", "station" }, { "Operator", "operator" }, { "Record", "id" } }

local unit = {}

local function badge(outcome)
  return html.badge((tostring(outcome):lower():gsub("_", " ")))
end

local function facts(record)
  local rows = {}
  for _, fact in ipairs(FACTS) do
    rows[#rows + 1] = record[fact[2]] and { fact[1], tostring(record[fact[2]]) }
  end
  rows[#rows + 1] = record.plan and { "Plan", tostring(record.plan.name) }
  rows[#rows + 1] = record.otp and record.otp.outcome and { "Burn", tostring(record.otp.outcome) }
  local remarks = layout.remarks(record)
  rows[#rows + 1] = remarks[1] and { "Remarks", table.concat(remarks, "; ") }
  return html.table({}, rows, "facts")
end

local function steps(record)
  local rows = {}
  for _, step in ipairs(record.steps or {}) do
    for _, each in ipairs(step.measurements and step.measurements[1] and step.measurements
      or { step }) do
      table.insert(rows, { each.name,
        each.value == nil and "" or ("%s %s"):format(measurement.figure(each.value, each),
          each.unit or ""),
        measurement.limits(each) or "", badge(each.outcome),
        tostring(each.reason or each.marginal and "marginal" or "") })
    end
  end
  return html.table({ "Step or measurement", "Value", "Limit", "Outcome", "Remark" }, rows, "steps")
end

local function page(record, folder)
  return html.page("Unit " .. record.serial .. (is_simulated(record) and " (simulated)" or ""), {
    STYLE,
    is_simulated(record) and tag("p", { class = "simulated", tag("strong", { "Simulated." }),
      " These figures come from epdlab's virtual bench, and say nothing about a real panel." }),
    tag("h1", { "Unit ", tag("bdi", { record.serial }), badge(record.outcome) }),
    record.reason ~= nil and tag("p", { record.reason }), facts(record),
    record.pictures ~= nil and { tag("h2", { "Pictures" }), photos.of_unit(record, folder) },
    tag("h2", { "Steps" }), steps(record),
    tag("footer", { "Made by epdlab ", epd.version, "." }),
  })
end

---Writes the page, and prints the outcome and its path.
---@param path string
---@param output string
---@return table? result nil unless `path` is a file among a lot's records
function unit.write(path, output)
  local parent, id = path:match("^(.-)([^/]*)%.json$")
  local folder = id and parent .. ".."
  if not (id and files.size(("%s/records/%s.json"):format(folder, id))) then
    if id and pcall(epd.read_json, path) then
      refuse("%s is not in a lot's folder `records`: give a record there, a folder or a CSV", path)
    end
    return nil
  end
  local record, fault = files.read(folder, id)
  if not record then
    refuse("%s", (fault:gsub(", and is left out$", "")))
  end
  local simulated = is_simulated(record)
  local saved = epd.save(output, page(record, folder)):gsub("^%./", "")
  print("Outcome: " .. record.outcome .. (simulated and " (simulated)" or ""))
  print("Report: " .. saved)
  return { path = saved, serial = record.serial, outcome = record.outcome, simulated = simulated,
    bench = record.bench or "unknown" }
end

return unit
