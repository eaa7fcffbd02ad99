-- A measurement of a test plan: its declaration, and the judgement of a value.
local epd = require "epdlab"

local measurement = {}

---@class epdlab.station.Measure
---@field [1] string its name, which is unique in the plan
---@field label? string what an operator calls it
---@field unit? string
---@field min? number
---@field max? number
---@field profile? string|true the profile's figure whose min and max replace these; true: its name
---@field marginal_min? number a pass below this is marginal
---@field marginal_max? number
---@field marginal_pct? number or: a pass this near a limit is, in per cent of that limit
---@field equals? boolean|string the value that passes, for one that is no number
---@field type? "number"|"boolean"|"string" for one that is only recorded
---@field blame? "panel"|"station" whose fault a value beyond the limits is

measurement.BOUNDS = { "min", "marginal_min", "marginal_max", "max" }

local KEYS = { "string", label = "string", unit = "string", min = "number", max = "number",
  marginal_min = "number", marginal_max = "number", marginal_pct = "number",
  profile = "string boolean", equals = "string boolean", type = "string", blame = "string" }
local TYPES = { number = true, boolean = true, string = true }
local SHEET_FIGURES = { temperature_c = true, supply_v = true, white_reflectance_pct = true,
  contrast = true, update_ms = true, white_l_star = true, black_l_star = true, red_l_star = true,
  red_a_star = true, drift_l_star = true, ghosting_l_star = true }

local function is_finite(value)
  return value > -math.huge and value < math.huge
end

local function option_names(keys)
  local names = {}
  for key in pairs(keys) do
    names[#names + 1] = key ~= 1 and key or nil
  end
  table.sort(names)
  return table.concat(names, ", ")
end

---What is wrong with a declaration whose first item is its name.
---@param declared any
---@param keys table<any, string> the types that each key may have
---@return string? problem
function measurement.check_declaration(declared, keys)
  if type(declared) ~= "table" or type(declared[1]) ~= "string" then
    return 'write { "name", ... }, with a name of lower-case letters, digits and _'
  elseif not declared[1]:find("^%l[%l%d_]*$") then
    return ("'%s' will not do as a name: use lower-case letters, digits and _"):format(declared[1])
  end
  for key, value in pairs(declared) do
    if not keys[key] then
      return ("%s: there is no option %s, only %s"):format(declared[1], key, option_names(keys))
    elseif not keys[key]:find(type(value)) or type(value) == "number" and not is_finite(value) then
      return ("%s: %s must be a %s"):format(declared[1], key, (keys[key]:gsub(" ", " or a ")))
    end
  end
end

---@param spec table
---@return string? problem unless min <= marginal_min <= marginal_max <= max
function measurement.check_limit_order(spec)
  local lower
  for _, key in ipairs(measurement.BOUNDS) do
    if spec[key] and spec.type ~= "number" then
      return ("%s is no number, so it can have no %s"):format(spec.name, key)
    elseif spec[key] and lower and spec[lower] > spec[key] then
      return ("%s: %s (%g) is above %s (%g)"):format(spec.name, lower, spec[lower], key, spec[key])
    end
    lower = spec[key] and key or lower
  end
end

---@param declared epdlab.station.Measure
---@return table? spec
---@return string? problem
function measurement.declare(declared)
  local problem = measurement.check_declaration(declared, KEYS)
  if problem then
    return nil, problem
  end
  local spec = { name = declared[1], type = "number", blame = "panel" }
  for key in pairs(KEYS) do
    if key ~= 1 and declared[key] ~= nil then
      spec[key] = declared[key]
    end
  end
  spec.type = spec.equals ~= nil and type(spec.equals) or spec.type
  local figure = spec.profile == true and spec.name or spec.profile
  if figure and not SHEET_FIGURES[figure] then
    return nil, ("%s: profiles have no figure %s"):format(spec.name, figure)
  elseif not TYPES[spec.type] then
    return nil, spec.name .. ': type must be "number", "boolean" or "string"'
  elseif spec.blame ~= "panel" and spec.blame ~= "station" then
    return nil, spec.name .. ': blame must be "panel" or "station"'
  elseif (spec.marginal_pct or 0) < 0 then
    return nil, spec.name .. ": marginal_pct must not be negative"
  end
  local sheet = figure and epd.profile()[figure] or {}
  spec.min, spec.max = sheet.min or spec.min, sheet.max or spec.max
  spec.sources = { min = sheet.min and "profile", max = sheet.max and "profile" }
  problem = measurement.check_limit_order(spec)
  return not problem and spec or nil, problem
end

local function inside(limit, pct)
  return limit and tonumber(("%.12g"):format(limit + math.abs(limit) * pct / 100))
end

-- Where the limits come from, such as "file" or "profile, file".
local function source_of(spec)
  local list = {}
  for _, key in ipairs(measurement.BOUNDS) do
    local source = spec.sources[key] or spec[key] and "plan"
    if source and not list[source] then
      list[#list + 1], list[source] = source, true
    end
  end
  return list[1] and table.concat(list, ", ")
end

---The entry of a record, as yet without a value.
---@param spec table
---@param outcome string
---@param reason? string
---@return table entry
function measurement.entry(spec, outcome, reason)
  local pct = spec.marginal_pct
  return { name = spec.name, unit = spec.unit, min = spec.min, max = spec.max, equals = spec.equals,
    marginal_min = spec.marginal_min or pct and inside(spec.min, pct),
    marginal_max = spec.marginal_max or pct and inside(spec.max, -pct),
    limits_from = source_of(spec), outcome = outcome, marginal = false, reason = reason }
end

---A value as people read it. A number is rounded, but never to the other side of a limit.
---@param value any
---@param limits? { min?: number, max?: number } without them, as for a limit, it is not rounded
---@return string
function measurement.figure(value, limits)
  if math.type(value) ~= "float" then
    return value == nil and "-" or tostring(value)
  end
  local min, max = limits and limits.min or -math.huge, limits and limits.max or math.huge
  for digits = limits and math.max(5, #("%.0f"):format(math.abs(value))) or 15, 16 do
    local shown = tonumber(("%." .. digits .. "g"):format(value))
    if (shown < min) == (value < min) and (shown > max) == (value > max) then
      return ("%." .. digits .. "g"):format(value)
    end
  end
  return ("%.17g"):format(value)
end

---@param entry table
---@return string? limits in words, such as "at least 8"
function measurement.limits(entry)
  local min, max = measurement.figure(entry.min), measurement.figure(entry.max)
  if entry.equals ~= nil then
    return "must be " .. tostring(entry.equals)
  end
  return entry.min and entry.max and ("%s to %s"):format(min, max)
    or entry.min and "at least " .. min or entry.max and "at most " .. max or nil
end

local function failure_reason(spec, value)
  if spec.equals ~= nil and value ~= spec.equals then
    return ("%s is %s, not %s"):format(spec.label or spec.name, value, spec.equals)
  end
  local side = spec.min and value < spec.min and "min" or spec.max and value > spec.max and "max"
  local unit = spec.unit and " " .. spec.unit or ""
  return side and ("%s is %s%s, %s of %s%s"):format(spec.label or spec.name,
    measurement.figure(value, spec), unit,
    side == "min" and "below the minimum" or "above the maximum", measurement.figure(spec[side]),
    unit) or nil
end

---@param spec table
---@param value any
---@return table entry
function measurement.judge(spec, value)
  if type(value) ~= spec.type or spec.type == "number" and not is_finite(value) then
    local what = type(value) == spec.type and "NaN or infinite"
      or value == nil and "nil" or "a " .. type(value)
    return measurement.entry(spec, "ERROR",
      ("%s is %s, where a %s was declared"):format(spec.name, what, spec.type))
  end
  local reason = failure_reason(spec, value)
  local entry = measurement.entry(spec,
    not reason and "PASS" or spec.blame == "station" and "ERROR" or "FAIL", reason)
  entry.value = value
  entry.marginal = not reason and spec.type == "number"
    and (value < (entry.marginal_min or value) or value > (entry.marginal_max or value))
  return entry
end

return measurement
