-- The lot's CSV: a row for each measurement and step, and one for the attempt. The columns are the
-- same whatever the plan measures.
local internal = require "epdlab.internal"
local waivers = require "epdlab.station.waivers"

local COLUMNS = { "time", "serial", "attempt", "outcome", "cause", "row", "step", "measurement",
  "value", "unit", "min", "max", "row_outcome", "marginal", "reason", "duration_s", "panel", "plan",
  "station", "slot", "operator", "bench", "id", "plan_sha256", "limits_sha256", "image_sha256",
  "epdlab_version" }
local MAX_CELL = 8000

local rows = {}

local function cell(value)
  if type(value) == "table" then
    value = internal.disk.json(value):gsub("%s+", " ")
  end
  local cut = type(value) == "string" and #value > MAX_CELL and utf8.offset(value, MAX_CELL)
  return cut and value:sub(1, cut - 1) or value
end

---@return string
function rows.header()
  local names = {}
  for _, name in ipairs(COLUMNS) do
    names[name] = name
  end
  return internal.disk.csv(COLUMNS, { names })
end

---@param record table
---@return string
function rows.text(record)
  local list, plan = {}, record.plan or {}
  local function add(row)
    for _, key in ipairs { "serial", "attempt", "outcome", "cause", "panel", "station", "slot",
      "operator", "bench", "id" } do
      row[key] = record[key]
    end
    row.time, row.plan = record.finished, plan.name
    for key, value in pairs(row) do
      row[key] = cell(value)
    end
    table.insert(list, row)
  end
  add { row = "attempt", row_outcome = record.outcome, marginal = record.marginal,
    reason = record.reason, duration_s = record.duration_s, plan_sha256 = plan.sha256,
    limits_sha256 = (record.limits or {}).sha256, image_sha256 = record.image_sha256,
    epdlab_version = record.epdlab_version }
  for _, name in ipairs(record.waived or {}) do
    add { row = "waiver", step = name, reason = "waived: " .. waivers.words(name) }
  end
  for _, step in ipairs(record.steps or {}) do
    add { row = "step", step = step.name, row_outcome = step.outcome, reason = step.reason,
      duration_s = step.duration_s }
    for _, each in ipairs(step.measurements or {}) do
      add { row = "measurement", step = step.name, measurement = each.name, value = each.value,
        unit = each.unit, min = each.min, max = each.max, row_outcome = each.outcome,
        marginal = each.marginal }
    end
  end
  return internal.disk.csv(COLUMNS, list)
end

return rows
