-- A run on disk: its CSV log in whole steps, its record and its waveforms. It is what --resume
-- reads back; epdlab.recorder adds the panel and the meter.
local epd = require "epdlab"
local errors = require "epdlab.errors"
local internal = require "epdlab.internal"
local record = require "epdlab.record"
local util = require "epdlab.util"

local TEXT = {
  bench = true, panel = true, test = true, from = true, to = true, step = true,
  waveform = true, waveform_sha256 = true, meter = true, epdlab_version = true,
}
local BOOLEANS = { ["true"] = true, ["false"] = false }

---@class epdlab.Journal
---@field path string where the log is
---@field record table
---@field columns string[]
---@field rows table[] of the whole run
---@field finished boolean the run was over before this command
---@field private name string the record's
---@field private log epdlab.Log
---@field private done table<string, table[]> the rows of each step
---@field private seen table<string, boolean>
local Journal = {}
Journal.__index = Journal

local function under_out(name)
  return name:sub(1, 1) == "/" and name or epd.run.info().out .. "/" .. name
end

local function exists(name)
  return util.exists(under_out(name))
end

local function restore_types(row)
  for column, text in pairs(row) do
    if BOOLEANS[text] ~= nil and not TEXT[column] then
      row[column] = BOOLEANS[text]
    elseif not TEXT[column] then
      row[column] = tonumber(text) or text
    end
  end
end

---@private
---@param why string
function Journal:refuse(why)
  errors.refuse("%s cannot be continued: %s", self.path, why)
end

---Sorts earlier rows into their steps, and drops a last step that was only partly written.
---@private
---@param rows table[]
function Journal:take(rows)
  local open = {}
  for i, row in ipairs(rows) do
    local intact = record.seconds(row.time) and (not row.stalled or BOOLEANS[row.stalled] ~= nil)
    restore_types(internal.watch_fields(row, self.columns))
    if intact and not row.step then
      self:refuse("the script logs rows outside recorder:step. Start again with --force")
    elseif not intact or self.done[row.step] or open[1] and open[1].step ~= row.step then
      self:refuse(("row %d is not as it was written, as if a spreadsheet had saved it. Put the "
        .. "original back, or start again with another --out"):format(i))
    end
    table.insert(open, row)
    if #open == row.step_rows then
      self.done[row.step], open = open, {}
    end
  end
  self.rows = table.move(rows, 1, #rows - #open, 1, {})
  if self.finished and #self.rows ~= self.record.rows then
    self:refuse(("the run ended with %d rows and it has %d. Put the original back, or start "
      .. "again with --force"):format(self.record.rows, #self.rows))
  elseif open[1] then
    self.log:truncate(#self.rows)
    epd.notice(("step '%s' was only partly logged, and is done again"):format(open[1].step))
  end
end

---@private
---@param earlier table its record
---@param rows table[] its log
function Journal:resume(earlier, rows)
  local now = self.record
  self.record, self.finished = earlier, earlier.complete
  self:take(rows)
  if self.finished then
    epd.notice("this run is complete: there is nothing to do")
    return
  end
  local last = self.rows[#self.rows]
  epd.notice(last and ("resuming after step '%s', with %d rows"):format(last.step, #self.rows)
    or "resuming from the first step")
  table.insert(earlier.resumes, { time = now.started, rows = #self.rows, settings = now.settings,
    bench = now.bench, epdlab_version = now.epdlab_version })
  self:save()
end

---@param name string the CSV file, under --out
---@param columns string[] with `time`, `step` and `step_rows`
---@param run table from record.new
---@return epdlab.Journal
function Journal.open(name, columns, run)
  local self = setmetatable({ name = name:gsub("%.[Cc][Ss][Vv]$", "") .. ".json", record = run,
    columns = columns, rows = {}, done = {}, seen = {}, finished = false }, Journal)
  local resume = epd.run.info().resume
  local earlier = resume and epd.run.load_record(self.name)
  if earlier then
    record.check(earlier, run, under_out(self.name))
    if not exists(name) then
      errors.refuse("%s is missing: put it back, or start again with --force", under_out(name))
    end
  end
  local had_log = exists(name)
  local opened, log, rows = pcall(epd.csv, name, columns, { append = resume })
  if not opened then
    if had_log and not resume and log.status == "input" then
      record.refuse_unfinished(under_out(self.name))
    end
    error(log, 0)
  end
  self.log, self.path = log, log.path
  if earlier then
    self:resume(earlier, rows)
    return self
  elseif resume and rows[1] then
    self:refuse(self.name .. " is missing. Put it back, or start again with --force")
  elseif resume then
    epd.notice("there is no run to resume in " .. self.path .. ", so it starts now")
  end
  -- The old log had no rows, so its record can be replaced too.
  epd.run.save_record(self.name, run, had_log and record.is_unfinished(under_out(self.name)))
  return self
end

---Closes the log.
function Journal:close()
  self.log:close()
end

---Writes the record as it is now.
function Journal:save()
  self.record.rows = #self.rows
  epd.run.save_record(self.name, self.record, true)
end

---@param sha256 string
---@return string name of the file, under --out, that holds a waveform which was kept
function Journal.kept_name(sha256)
  return ("waveforms/%s.lut"):format(sha256:sub(1, 12))
end

---@param waveform epdlab.Wave
function Journal.keep(waveform)
  if not exists(Journal.kept_name(waveform.sha256)) then
    waveform:save(Journal.kept_name(waveform.sha256))
  end
end

---@param sha256 string
---@return epdlab.Wave waveform that this run has kept
function Journal.kept(sha256)
  local path = under_out(Journal.kept_name(sha256))
  local waveform = epd.wave.load(path)
  if waveform.sha256 ~= sha256 then
    errors.refuse("%s has been changed: put it back, or start again with --force", path)
  end
  return waveform
end

---Begins a step.
---@param key string
---@return table[]? rows if an earlier command did it
function Journal:claim(key)
  if key == "" or self.seen[key] then
    error(("a step needs a key of its own, and '%s' is empty or used already"):format(key), 3)
  end
  self.seen[key] = true
  return self.done[key] or self.finished and {} or nil
end

---Each row says how many its step has, which tells a whole step from a part of one.
---@param rows table[]
---@param key? string
function Journal:write(rows, key)
  for _, row in ipairs(rows) do
    row.step, row.step_rows = key, key and #rows
    self.log:row(row)
    table.insert(self.rows, row)
  end
  self.log:sync()
end

return Journal
