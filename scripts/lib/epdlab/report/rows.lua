-- Streams a log's rows into a run: what kind it is, where it came from, and its plots.
local Plot = require "epdlab.report.plot"
local generic = require "epdlab.report.generic"
local kinds = require "epdlab.report.kinds"
local log = require "epdlab.report.log"
local names_simulation = require("epdlab.record").names_simulation

local number_type = math.type -- called for every cell

local MAX_DISTINCT, MAX_WAVEFORMS, MAX_PICTURES = 12, 1000, 100

local JUDGED = { "test", "from", "to", "reflectance_pct", "l_star", "a_star", "busy_ms", "stalled",
  "temperature_c" }

local function kind_of(columns)
  local has = {}
  for _, name in ipairs(columns) do
    has[name:lower():gsub(" ", "_")] = true
  end
  for _, kind in ipairs(kinds) do
    local matches = has.test and has.panel
    for _, column in ipairs(kind.columns) do
      matches = matches and has[column]
    end
    if matches then
      return kind
    end
  end
  return generic
end

local function begin(run, specs)
  run.plots = {}
  for i, spec in ipairs(specs) do
    run.plots[i] = Plot.new(spec)
  end
end

-- The plots get each row for which `on_row` gives true.
local function each_row(run, on_row)
  log.each_row(run.path, function(row, line, columns)
    for _, plot in ipairs(on_row(row, line, columns) and run.plots or {}) do
      plot:add(row)
    end
  end)
end

local function survey(run, row)
  run.rows = run.rows + 1
  if run.rows <= generic.SAMPLE_ROWS then
    run.sample[run.rows] = row
  end
  run.first_time, run.last_time = run.first_time or row.time, row.time or run.last_time
  run.relative = run.relative or log.is_true(row.relative)
  run.simulated = run.simulated or names_simulation(row.bench) or row.meter == "sim"
  for key, value in pairs(row) do
    local seen = run.origin[key]
    if not seen then
      local counts = number_type(value) and run.numbers or run.words
      counts[key] = (counts[key] or 0) + 1
    elseif not seen[value] and #seen < MAX_DISTINCT then
      seen[value], seen[#seen + 1] = true, value
    end
  end
  local pictures = run.pictures
  if row.picture and run.kind ~= generic and not pictures[tostring(row.picture)]
    and #pictures < MAX_PICTURES then
    pictures[tostring(row.picture)], pictures[#pictures + 1] = true, row
  end
  local id, waveforms = row.waveform_sha256 or row.waveform, run.waveforms
  local shown = not run.kind.shown or run.kind.shown[row.test]
  if id and shown and not waveforms[id] and #waveforms < MAX_WAVEFORMS then
    waveforms[id] = true
    table.insert(waveforms, { name = row.waveform, sha256 = row.waveform_sha256 })
  end
end

-- The rows that are judged stay in memory, so they keep only the columns that are needed.
local function only_columns(row, ...)
  local kept = { relative = row.relative }
  for _, keys in ipairs { ... } do
    for _, key in ipairs(keys) do
      kept[key] = row[key] or nil
    end
  end
  return kept
end

-- Keeps the rows at both ends of a column's range, in whatever order they come.
local function keep_ends(ends, value, row)
  if not ends.least or value < ends.least then
    ends.least, ends.first = value, {}
  end
  if not ends.most or value > ends.most then
    ends.most, ends.last = value, {}
  end
  ends.first[#ends.first + 1] = value == ends.least and row or nil
  ends.last[#ends.last + 1] = value == ends.most and row or nil
end

local function read_rows(run)
  local judged, ends = {}, {}
  each_row(run, function(row, line, columns)
    if not run.columns then
      run.columns, run.kind = columns, kind_of(columns)
      begin(run, run.kind == generic and {} or run.kind.plots)
    end
    if run.kind ~= generic and not row.test then
      return false -- a total or a line of units that someone added
    end
    survey(run, row)
    if run.kind ~= generic then
      log.refuse_words(run.path, row, line)
      row.stalled = log.is_true(row.stalled)
      if row.relative ~= nil then
        row.relative = log.is_true(row.relative)
      end
    end
    if run.kind.judged and run.kind.judged[row.test] then
      if row[run.kind.ends_of] then
        keep_ends(ends, row[run.kind.ends_of], row)
      else
        table.insert(judged, only_columns(row, JUDGED, run.kind.columns, run.kind.needs))
      end
    end
    return true
  end)
  for _, rows in ipairs { ends.first, ends.most ~= ends.least and ends.last or nil } do
    for _, row in ipairs(rows) do
      table.insert(judged, only_columns(row, JUDGED, run.kind.columns, run.kind.needs))
    end
  end
  return judged
end

---@param run epdlab.Run with only its path and record so far
---@param choice? epdlab.PlotChoice
---@return epdlab.Row[] rows that are to be judged
return function(run, choice)
  for key in pairs(log.ORIGIN) do
    run.origin[key] = {}
  end
  run.kind = generic
  local judged = read_rows(run)

  -- A script of the user's may log the same columns as a shipped one, with tests of its own.
  local plotted = judged[1]
  for _, plot in ipairs(run.plots) do
    plotted = plotted or plot.groups[1]
  end
  if run.rows == 0 then
    run:note("The log has no rows.")
    return judged
  end
  run.kind = plotted and run.kind or generic
  run.lacks = choice and generic.lacks(run, choice)
  choice = not run.lacks and choice or nil
  if choice or not plotted then
    begin(run, generic.plots(run, choice or {}))
    each_row(run, function() return true end)
  end
  run.sample = {}
  return judged
end
