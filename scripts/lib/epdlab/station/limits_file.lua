-- The CSV file that replaces a plan's limits by name.
local epd = require "epdlab"
local internal = require "epdlab.internal"
local measurement = require "epdlab.station.measurement"
local procedure = require "epdlab.procedure"

local limits_file = {}

local MAX_MIB = 4

-- Any other column is refused, because it may be a misspelt limit.
local TEXT = { name = true, panel = true, unit = true, note = true, notes = true, remark = true,
  remarks = true, comment = true, comments = true, description = true }
local COLUMNS = "name, panel, unit, min, marginal_min, marginal_max, max and note"
local IS_BOUND = {}
for _, key in ipairs(measurement.BOUNDS) do
  IS_BOUND[key] = true
end

local function key_of(column)
  return (column:lower():gsub("[ -]", "_"))
end

local function header_problem(columns)
  local has_name, has_bound
  for _, column in ipairs(columns) do
    local key = key_of(column)
    if key ~= "" and not TEXT[key] and not IS_BOUND[key] then
      return ("there is no column '%s': the columns are %s"):format(column, COLUMNS)
    end
    has_name, has_bound = has_name or key == "name", has_bound or IS_BOUND[key]
  end
  return not (has_name and has_bound) and "the header needs `name` and a limit, out of " .. COLUMNS
end

local function plain_unit(unit)
  return (unit:gsub("°", ""):lower())
end

local function row_problem(row, plan, panels)
  local spec = plan.measures[(row.name or ""):lower()]
  if not spec then
    local names = {}
    for name in pairs(plan.measures) do
      names[#names + 1] = name
    end
    return ("the plan has no measurement '%s': it has %s"):format(row.name or "",
      table.concat(procedure.sorted(names), ", "))
  elseif row.panel and not panels[row.panel:lower()] then
    return ("there is no panel '%s': `epdlab panels` lists their full names"):format(row.panel)
  elseif row.unit and plain_unit(row.unit) ~= plain_unit(spec.unit or "") then
    return ("%s is measured %s, not in %s"):format(spec.name,
      spec.unit and "in " .. spec.unit or "without a unit", row.unit)
  end
  local alone = { name = spec.name, type = spec.type }
  for _, key in ipairs(measurement.BOUNDS) do
    local cell = row[key]
    if type(cell) == "number" and math.abs(cell) < math.huge then
      alone[key] = cell
    elseif cell ~= nil and tostring(cell):lower() ~= "none" then
      return ("%s '%s' is not a number: write one, or none for no limit"):format(key, cell)
    end
  end
  return measurement.disorder(alone)
end

local function known_panels()
  local panels = { [epd.profile().name:lower()] = true }
  for _, profile in ipairs(epd.profiles()) do
    panels[profile.name:lower()] = true
  end
  return panels
end

local function need_none(problem, path, line)
  procedure.need(not problem, ("%s:%d: %s"):format(path, line, problem))
end

-- Gives { row, line } by panel, which is "" for all, and then by name.
local function read(path, plan)
  local panels, found = known_panels(), {}
  internal.line.read_text(path, MAX_MIB) -- only to refuse a larger file
  epd.read_csv(path, function(cells, line, columns)
    local row = {}
    for column, cell in pairs(cells) do
      need_none(row[key_of(column)] and key_of(column) .. " has two columns: keep one", path, line)
      row[key_of(column)] = cell
    end
    need_none(header_problem(columns) or row_problem(row, plan, panels), path, line)
    local panel, name = (row.panel or ""):lower(), row.name:lower()
    found[panel] = found[panel] or {}
    local earlier = found[panel][name]
    need_none(earlier and ("%s is also on line %d: keep one"):format(name, earlier.line),
      path, line)
    found[panel][name] = { row = row, line = line }
  end, TEXT)
  need_none(not next(found) and "there are no limits: write a header and rows of " .. COLUMNS,
    path, 1)
  return found
end

local function override(spec, row)
  for _, key in ipairs(measurement.BOUNDS) do
    if row[key] then
      spec[key] = type(row[key]) == "number" and row[key] or nil
    end
  end
end

---Checks every row, and applies those for all panels and then those for this one.
---@param path string
---@param plan epdlab.station.Plan
function limits_file.apply(path, plan)
  local found, last_line = read(path, plan), {}
  for _, panel in ipairs { "", epd.profile().name:lower() } do
    for name, each in pairs(found[panel] or {}) do
      override(plan.measures[name], each.row)
      last_line[name] = each.line
    end
  end
  for name, line in pairs(last_line) do
    need_none(measurement.disorder(plan.measures[name]), path, line)
  end
end

return limits_file
