-- The plots of a log of the user's own, and of any log whose columns the user has chosen.
local Plot = require "epdlab.report.plot"
local refuse = require("epdlab.errors").refuse
local sweep = require "epdlab.report.sweep"
local util = require "epdlab.util"

local MAX_PLOTS, MAX_SWEPT = 24, 32

local BOOKKEEPING = util.set "time step_rows"
-- What the meter gives is plotted first. Neither that nor what a refresh gives is ever swept.
local OPTICAL = util.set "l_star reflectance_pct a_star b_star delta_l_star contrast"
local NOT_SWEPT = util.set [[busy_ms power_on_ms power_off_ms host_ms predicted_ms stalled
  time step step_rows from bench panel meter epdlab_version waveform_sha256]]
local REPEATS = util.set "repeat repeats rep repetition replicate trial"
local UNITS = { volts = "V", v = "V", c = "°C", ms = "ms", s = "s", hz = "Hz", pct = "%" }

local generic = { name = "other", title = "Log", SAMPLE_ROWS = 2000 }

---@class epdlab.PlotChoice
---@field x? string the column to plot against
---@field y? string|string[] the columns to plot
---@field by? string|string[] columns whose values each get a line, or "none"

local function key_of(name)
  return (name:lower():gsub("^%s+", ""):gsub("%s+$", ""):gsub(" ", "_"))
end

---@param given? epdlab.PlotChoice
---@return { x: string[]?, y: string[]?, by: string[]? }? choice as keys; nil if nothing is chosen
function generic.check_choice(given)
  local choice = {}
  for option, names in pairs(given or {}) do
    if option ~= "x" and option ~= "y" and option ~= "by" then
      refuse("a report has no option %s: it takes x, y and by", option)
    end
    choice[option] = {}
    for _, name in ipairs(type(names) == "table" and names or { names }) do
      local key = key_of(tostring(name))
      choice[option][#choice[option] + 1] = not (option == "by" and key == "none") and key or nil
    end
  end
  return next(choice) and choice or nil
end

local function columns_of(run)
  local columns = {}
  for i, name in ipairs(run.columns) do
    local key = key_of(name)
    columns[i] = { key = key, name = name, label = Plot.label(key) or name,
      is_number = (run.numbers[key] or 0) > (run.words[key] or 0) }
    columns[key] = columns[key] or columns[i]
  end
  return columns
end

---@param run epdlab.Run that has been read once
---@param choice table from generic.check_choice
---@return string? problem why the choice does not fit this log
function generic.lacks(run, choice)
  local columns = columns_of(run)
  for _, option in ipairs { "x", "y", "by" } do
    for _, key in ipairs(choice[option] or {}) do
      if not columns[key] then
        return ("--%s: %s has no column %s: choose from %s"):format(option, run.name, key,
          table.concat(run.columns, ", "))
      elseif option == "y" and not columns[key].is_number then
        return ("--y: the column %s of %s holds no numbers: choose another"):format(key, run.name)
      end
    end
  end
end

---Refuses a choice that fits no log. A log that it does not fit keeps its own plots.
---@param choice? table from generic.check_choice
---@param runs epdlab.Run[]
function generic.check_used(choice, runs)
  local problem
  for _, run in ipairs(choice and runs or {}) do
    if run.rows > 0 and not run.lacks then
      return
    end
    problem = problem or run.lacks
  end
  if problem then
    refuse("%s", problem)
  end
end

local function row_number(_, memory)
  memory.count = (memory.count or 0) + 1
  return memory.count
end

local function find_swept(run, columns, is_y)
  local keys = {}
  for _, column in ipairs(columns) do
    local key = column.key
    local may_be = not (OPTICAL[key] or NOT_SWEPT[key] or REPEATS[key] or is_y[key])
    keys[#keys + 1] = may_be and #keys < MAX_SWEPT and key or nil
  end
  local rows = {}
  for _, row in ipairs(run.sample) do
    local is_stray = false -- as a row of units or a remark is
    for _, key in ipairs(keys) do
      is_stray = is_stray or not math.type(row[key]) and (run.numbers[key] or 0) > 0.8 * run.rows
    end
    rows[#rows + 1] = not is_stray and row or nil
  end
  return sweep.find(rows, keys)
end

local function line_name(by)
  return function(row)
    local parts = {}
    for _, column in ipairs(by) do
      local value = row[column.key]
      local unit = UNITS[column.key:match("[^_]*$")]
      local text = math.type(value) and ("%.10g"):format(value) or tostring(value)
      parts[#parts + 1] = value ~= nil and (type(value) == "string" and text
        or unit and text .. " " .. unit or column.name .. " " .. text) or nil
    end
    return table.concat(parts, ", ")
  end
end

local function numeric_columns(columns, taken)
  local found = {}
  for _, column in ipairs(columns) do
    found[#found + 1] = column.is_number and not (BOOKKEEPING[column.key] or taken[column.key])
      and column or nil
  end
  return found
end

-- Without a sweep: the first numeric column, if there is another to plot against it.
local function first_column(run, columns, taken, has_y)
  local numeric = numeric_columns(columns, taken)
  return numeric[has_y and 1 or 2] and run.numbers[numeric[1].key] * 2 > run.rows and numeric[1]
    or { key = row_number, name = "row", label = "Row", is_number = true }
end

---@return table x
---@return table[] by
---@return boolean? is_sweep
local function choose_axes(run, columns, choice, taken)
  local swept, free, by = find_swept(run, columns, taken), {}, {}
  for i, key in ipairs(choice.by or {}) do
    by[i], taken[key] = columns[key], true
  end
  -- A sweep needs at least one measured column besides its variables.
  local is_sweep = swept[2] and (choice.y or #numeric_columns(columns, {}) > #swept
    or not (swept[1].is_number and swept[2].is_number))
  for _, column in ipairs(is_sweep and swept or {}) do
    free[#free + 1] = not taken[column.key] and column or nil
  end
  local axis = sweep.axis(free)
  local x = choice.x and columns[choice.x[1]] or axis and columns[axis.key]
    or first_column(run, columns, taken, choice.y)
  taken[x.key] = true
  for _, column in ipairs(free) do
    by[#by + 1] = not (choice.by or taken[column.key]) and columns[column.key] or nil
    taken[column.key] = true
  end
  by[1] = by[1] or not (choice.by or x.key == "test") and columns.test or nil
  return x, by, is_sweep
end

local function optical_first(measured)
  local ordered, count = {}, 0
  for _, column in ipairs(measured) do
    count = count + (OPTICAL[column.key] and 1 or 0)
    table.insert(ordered, OPTICAL[column.key] and count or #ordered + 1, column)
  end
  return ordered
end

---A sweep's measurements go against one of its variables, with a line for each value of the others.
---In any other log each numeric column goes against the first.
---@param run epdlab.Run that has been read once
---@param choice table from generic.check_choice; may be empty
---@return epdlab.PlotSpec[]
function generic.plots(run, choice)
  local columns, taken, chosen, plots = columns_of(run), {}, {}, {}
  for i, key in ipairs(choice.y or {}) do
    chosen[i], taken[key] = columns[key], true
  end
  local x, by, is_sweep = choose_axes(run, columns, choice, taken)
  for key in pairs(is_sweep and REPEATS or {}) do
    taken[key] = true
  end
  local measured = chosen[1] and chosen or optical_first(numeric_columns(columns, taken))
  for i = 1, math.min(#measured, MAX_PLOTS) do
    local y = measured[i]
    plots[i] = { title = y.name .. " against " .. x.name, y = y.key, by = line_name(by),
      [x.is_number and "x" or "category"] = x.key, x_label = x.label, y_label = y.label }
  end
  if #measured > MAX_PLOTS then
    run:note("Only the first %d of %d numeric columns are plotted: --y chooses.", MAX_PLOTS,
      #measured)
  end
  return plots
end

return generic
