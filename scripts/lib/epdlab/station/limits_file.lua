-- The CSV file that replaces a plan's limits by name.
local epd = require "epdlab"
local errors = require "epdlab.errors"
local internal = require "epdlab.internal"
local measurement = require "epdlab.station.measurement"
local procedure = require "epdlab.procedure"
local sheet = require "epdlab.station.sheet"
local util = require "epdlab.util"

local limits_file = {}

local MAX_MIB = 4

-- Headings, as sheet.key gives them. Any other is refused, because it may be a misspelt limit.
local ROLES = {}
for role, headings in pairs {
  name = "name measurement measurementname testname parametername",
  other_name = "parameter item testitem test characteristic measure metric merkmal",
  panel = "panel model paneltype",
  unit = "unit units uom einheit unité",
  min = "min minimum minlimit minvalue lsl ll low lo lower lowlimit lolimit lowerlimit "
    .. "lowerspeclimit specmin untergrenze",
  max = "max maximum maxlimit maxvalue usl ul high hi upper highlimit hilimit upperlimit "
    .. "upperspeclimit specmax obergrenze",
  marginal_min = "marginalmin minmarginal marginalminimum warnmin warningmin warnlow lwl",
  marginal_max = "marginalmax maxmarginal marginalmaximum warnmax warningmax warnhigh uwl",
  unused = "typ typical typicalvalue typisch nom nominal target note notes remark remarks comment "
    .. "comments description condition conditions testcondition testconditions symbol source "
    .. "reference ref no nr rev revision date owner method bemerkung kommentar",
} do
  for heading in pairs(util.set(headings)) do
    ROLES[heading] = role
  end
end
local COLUMNS = "name, panel, unit, min, marginal_min, typical, marginal_max, max and note"
-- Cells that mean "no value".
local UNSTATED = util.set "- -- --- – — − / n/a na n.a."
local SIGNS = { min = { "≥", ">=", ">" }, max = { "≤", "<=", "<" } }
-- Each unit's kind, and its size in the smallest unit of that kind.
local UNITS = { us = { "s", 1 }, ["µs"] = { "s", 1 }, ["μs"] = { "s", 1 }, ms = { "s", 1e3 },
  msec = { "s", 1e3 }, s = { "s", 1e6 }, sec = { "s", 1e6 }, seconds = { "s", 1e6 },
  mv = { "v", 1 }, v = { "v", 1e3 }, volts = { "v", 1e3 }, ua = { "a", 1 }, ["µa"] = { "a", 1 },
  ma = { "a", 1e3 }, a = { "a", 1e6 }, ["%"] = { "%", 1 }, ["％"] = { "%", 1 }, pct = { "%", 1 },
  percent = { "%", 1 }, c = { "c", 1 }, degc = { "c", 1 }, ["℃"] = { "c", 1 },
  ["l*"] = { "l*", 1 }, ["Δl*"] = { "l*", 1 }, ["dl*"] = { "l*", 1 }, [""] = { "", 1 },
  [":1"] = { "", 1 }, ratio = { "", 1 } }
-- The measurements' names in panels' specifications.
local SHEET_NAMES = { reflectance = "white_reflectance_pct", cr = "contrast", tupdate = "update_ms",
  imageupdatetime = "update_ms", refreshtime = "update_ms", operatingtemperature = "temperature_c" }

local function need_none(problem, path, line)
  if problem then
    errors.refuse("%s:%d: %s", path, line, problem)
  end
end

-- `Max (ms)` gives max and ms.
local function role_of(heading)
  local bare, unit = heading:match("^(.-)[(%[]([^()%[%]]*)[)%]]$")
  if not bare then
    bare, unit = heading:match("^(.-)(%%)$")
  end
  local key = sheet.key(bare or heading)
  return key == "" and "unused" or ROLES[key], unit
end

local function has_name(cells)
  for _, cell in ipairs(cells) do
    local role = #cell < 100 and role_of(cell)
    if role == "name" or role == "other_name" then
      return true
    end
  end
end

-- Gives { index, unit } by role.
local function columns_of(path, header)
  local columns, has_bound = {}, false
  for index, heading in ipairs(header and header.cells or {}) do
    local role, unit = role_of(heading:sub(1, 100))
    need_none(not role and ("there is no column '%.80s': the columns are %s"):format(heading,
      COLUMNS), path, header.line)
    need_none(columns[role] and role ~= "unused" and ("'%s' and '%s' mean the same: keep one")
      :format(header.cells[columns[role].index], heading), path, header.line)
    columns[role], has_bound = { index = index, unit = unit }, has_bound or role:find("m[ia][nx]$")
  end
  need_none(not has_bound and "the header needs `name` and a limit, out of " .. COLUMNS, path,
    header and header.line or 1)
  columns.name = columns.name or columns.other_name
  return columns
end

-- A measurement also goes by its label, its name without the unit, and a step that has no other.
local function specs_by_name(plan)
  local specs = {}
  local function add(alias, spec)
    local key = sheet.key(alias)
    specs[key] = (specs[key] == nil or specs[key] == spec) and spec
  end
  for _, step in ipairs(plan.steps) do
    for _, spec in ipairs(step.measures) do
      add(spec.label or spec.name, spec)
      add(step.measures[2] and spec.name or step.name, spec)
      add(spec.unit and spec.name:gsub("_l_star$", "_l"):match("^(.+)_") or spec.name, spec)
    end
  end
  for alias, name in pairs(SHEET_NAMES) do
    specs[alias] = specs[alias] or plan.measures[name]
  end
  for name, spec in pairs(plan.measures) do
    specs[sheet.key(name)] = spec
  end
  return specs
end

local function unknown_name(name, plan)
  local names = {}
  for each in pairs(plan.measures) do
    names[#names + 1] = each
  end
  return ("the plan has no measurement '%.80s': it has %s"):format(name,
    table.concat(procedure.sorted(names), ", "))
end

local function unit_of(text)
  local plain = text:gsub("°", ""):gsub("º", ""):gsub("%s", ""):lower()
  return UNITS[plain] or { plain, 1 }
end

-- The factor from a unit to the measurement's.
local function scale(spec, unit)
  local from, to = unit_of(unit), unit_of(spec.unit or "")
  if from[1] ~= to[1] then
    return nil, ("%s is measured %s, not in %s"):format(spec.name,
      spec.unit and "in " .. spec.unit or "without a unit", unit)
  end
  return from[2] / to[2]
end

-- `≥ 31,5 %` gives 31,5 and %.
local function split(cell, key)
  cell = cell:sub(1, 100):gsub("\u{A0}", " "):gsub("\u{202F}", " "):gsub("’", "'")
    :gsub("^–", "-")
  for _, sign in ipairs(SIGNS[key:sub(-3)]) do
    cell = cell:gsub("^" .. sign .. "%s*", "")
  end
  local number, unit = cell:match("^([^%a%d]*%d[%d.,' ]*[Ee][-+]?%d+)(.*)$")
  if not number then
    number, unit = cell:match("^([^%a%d]*%d[%d.,' ]*)(.*)$")
  end
  return sheet.trim(number or ""), sheet.trim(unit or "")
end

-- The decimal marks that numbers show beyond doubt: in each column, and in `all` of them.
local function survey(rows)
  local marks = { all = {} }
  for _, key in ipairs(measurement.BOUNDS) do
    marks[key] = {}
    for _, row in ipairs(rows) do
      local point, comma = internal.line.number((split(row[key] or "", key)))
      local mark = point and not comma and "." or comma and not point and ","
      if mark then
        marks[key][mark], marks.all[mark] = true, true
      end
    end
  end
  return marks
end

-- As in logs, only its own column can make a value such as 1,234 a thousand times larger.
local function number_of(text, key, file)
  local point, comma = internal.line.number(text)
  if not point or not comma or point == comma then
    return point or comma
  end
  local shown = text:find(",") and "," or "."
  local marks = next(file.marks[key]) and file.marks[key] or nil
  if not marks and (file.marks.all[shown] and not file.marks.all[shown == "." and "," or "."]
    or shown == "." and file.separator == "," and not file.marks.all[","]) then
    marks = { [shown] = true }
  end
  if marks and marks["."] ~= marks[","] then
    return marks["."] and point or comma
  end
  return nil, ("%s is '%s', which could be %g or %g: write it without a thousands separator, or "
    .. "with a fourth decimal place"):format(key, text, point, comma)
end

local function bound_of(row, key, spec, file)
  local text, own_unit = split(row[key], key)
  local number, problem = number_of(text, key, file)
  local unit = own_unit ~= "" and own_unit or row.unit or file.columns[key].unit or row.name_unit
  local factor, unit_error = scale(spec, unit or spec.unit or "")
  if not number or math.abs(number) == math.huge
    or unit_error and own_unit ~= "" and not UNITS[own_unit:lower()] then
    return nil, problem or ("%s '%.80s' is not a number%s: write one, or none for no limit")
      :format(key, row[key], spec.unit and " in " .. spec.unit or "")
  elseif unit_error then
    return nil, unit_error
  elseif spec.unit == "%" and own_unit == "" and number > 0 and number < 1
    and (spec.min or spec.max or 0) >= 10 then
    -- A spreadsheet keeps 31% as 0.31, and as a minimum that would pass every panel.
    return nil, ("%s %s may be a fraction: write %g%%, or %g%% if that is meant"):format(key, text,
      number * 100, number)
  end
  number = factor == 1 and number or tonumber(("%.12g"):format(number * factor))
  return math.tointeger(number) or number
end

-- Gives the limits that a row states, with false for `none`.
local function bounds_of(row, spec, file)
  local bounds, alone = {}, { name = spec.name, type = spec.type }
  need_none(row.unit and select(2, scale(spec, row.unit)), file.path, row.line)
  for _, key in ipairs(measurement.BOUNDS) do
    if row[key] and row[key]:lower() == "none" then
      bounds[key] = false
    elseif row[key] then
      local number, problem = bound_of(row, key, spec, file)
      need_none(problem, file.path, row.line)
      bounds[key], alone[key] = number, number
    end
  end
  need_none(measurement.check_limit_order(alone), file.path, row.line)
  return bounds
end

local function known_panels()
  local panels = { [epd.profile().name:lower()] = true, [""] = true }
  for _, profile in ipairs(epd.profiles()) do
    panels[profile.name:lower()] = true
  end
  return panels
end

-- Rows that state no limit are headings of sections, footnotes, or figures that are only typical.
local function read_rows(path)
  local header = sheet.header(path, sheet.text(path, MAX_MIB), has_name)
  local columns, rows = columns_of(path, header), {}
  sheet.rows(path, header, function(cells, line)
    local row = { line = line }
    sheet.check_width(("%s:%d"):format(path, line), header, cells)
    for role, column in pairs(columns) do
      local cell = cells[column.index] or ""
      row[role] = cell ~= "" and not UNSTATED[cell:lower()] and cell or nil
    end
    rows[#rows + 1] = (row.min or row.max or row.marginal_min or row.marginal_max) and row or nil
  end)
  need_none(not rows[1] and "there are no limits: write a header and rows of " .. COLUMNS, path,
    header.line)
  return rows,
    { path = path, columns = columns, separator = header.separator, marks = survey(rows) }
end

-- Gives { bounds, line } by panel, which is "" for all, and then by name.
local function read(path, plan)
  local rows, file = read_rows(path)
  local specs, panels, found = specs_by_name(plan), known_panels(), {}
  for _, row in ipairs(rows) do
    local name, panel = (row.name or ""):sub(1, 200), (row.panel or ""):lower()
    local bare, unit = name:match("^(.-)[(%[]([^()%[%]]*)[)%]]$")
    local spec = plan.measures[name:lower()] or specs[sheet.key(bare or name)]
      or plan.left_out[name:lower()]
    need_none(not spec and unknown_name(name, plan), path, row.line)
    need_none(not panels[panel] and ("there is no panel '%.80s': `epdlab panels` lists their full "
      .. "names"):format(row.panel), path, row.line)
    found[panel], row.name_unit = found[panel] or {}, unit
    local earlier = found[panel][spec.name]
    need_none(earlier and ("%s is also on line %d: keep one"):format(spec.name, earlier.line),
      path, row.line)
    found[panel][spec.name] = { bounds = bounds_of(row, spec, file), line = row.line }
  end
  return found
end

---Checks every row, and applies those for all panels and then those for this one.
---@param path string
---@param plan epdlab.station.Plan
function limits_file.apply(path, plan)
  local found, last_line = read(path, plan), {}
  for _, panel in ipairs { "", epd.profile().name:lower() } do
    for name, each in pairs(found[panel] or {}) do
      local spec = plan.measures[name] or plan.left_out[name]
      for key, bound in pairs(each.bounds) do
        spec[key], spec.sources[key] = bound or nil, "file"
      end
      last_line[name] = each.line
    end
  end
  for name, line in pairs(last_line) do
    need_none(measurement.check_limit_order(plan.measures[name] or plan.left_out[name]), path, line)
    if not plan.measures[name] then
      epd.notice(("%s:%d: this station does not measure %s, which takes a camera"):format(path,
        line, name))
    end
  end
end

return limits_file
