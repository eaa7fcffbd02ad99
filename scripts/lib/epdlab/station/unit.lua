-- What a step is given: the panel under test, and the ways to say how it did.
local epd = require "epdlab"
local files = require "epdlab.station.records.files"
local measurement = require "epdlab.station.measurement"
local pictures = require "epdlab.pictures"

---@class epdlab.station.Unit
---@field serial string
---@field attended boolean there is an operator to ask
---@field panel epdlab.Panel opens when it is first used
---@field meter epdlab.Meter
---@field data table for the steps to share; empty for each unit
---@field own table for the shipped steps, so that a new key cannot be one of a plan's in `data`
---@field result epdlab.station.Result so far
---@field options epdlab.station.RunOptions
---@field attempt { step: table, entries: table<string, table>, verdict: table? } the engine's
local Unit = {}

local LAZY = { panel = epd.panel, meter = epd.meter }

local function index(_, key)
  return LAZY[key] and LAZY[key]() or Unit[key]
end

---@param options epdlab.station.RunOptions
---@param result epdlab.station.Result
---@return epdlab.station.Unit
function Unit.new(options, result)
  return setmetatable({ serial = options.serial, attended = options.attended == true, data = {},
    own = {}, options = options, result = result }, { __index = index })
end

---Sends an event to the plan's listener.
---@param kind "step"|"measurement"|"step_done"
---@param fields table
function Unit:announce(kind, fields)
  local event = { kind = kind, step = self.attempt.step.name }
  for key, value in pairs(fields) do
    event[key] = value
  end
  if self.options.on_event then
    self.options.on_event(event)
  end
end

local function check_colon(unit, level)
  if type(unit) ~= "table" or not unit.attempt then
    error("call a unit's functions with a colon, as in unit:measure(...)", level + 1)
  end
end

local function declared(unit, name)
  check_colon(unit, 3)
  local attempt = unit.attempt
  if attempt.entries[name] then
    error(("%s was measured already in this attempt"):format(name), 3)
  end
  for _, spec in ipairs(attempt.step.measures) do
    if spec.name == name then
      return spec
    end
  end
  error(("the step %s declares no measurement %s"):format(attempt.step.name, name), 3)
end

local function enter(unit, entry)
  unit.attempt.entries[entry.name] = entry
  unit:announce("measurement", entry)
  return entry.outcome == "PASS"
end

---Records and judges one of the step's measurements. The step goes on either way.
---@param name string
---@param value any
---@return boolean passed
function Unit:measure(name, value)
  return enter(self, measurement.judge(declared(self, name), value))
end

---Records that one measurement is not applicable. The step goes on.
---@param name string
---@param reason string
function Unit:omit(name, reason)
  enter(self, measurement.entry(declared(self, name), "NOT_APPLICABLE", tostring(reason)))
end

---Saves a picture in the lot's folder, and lists it in the record.
---@param name string what it shows
---@param png string
function Unit:keep_picture(name, png)
  check_colon(self, 2)
  local file = pictures.keep(self.options.out or epd.run.info().out,
    files.unit(files.plain(self.serial)) .. "-" .. name, png)
  self.result.pictures = self.result.pictures or {}
  table.insert(self.result.pictures, { name = name, step = self.attempt.step.name, file = file })
end

-- The verdict is kept aside, so that a pcall in the step cannot lose it.
local function conclude(unit, outcome, reason, detail)
  check_colon(unit, 3)
  local verdict = { outcome = outcome, reason = tostring(reason or "no reason was given"),
    detail = detail and tostring(detail) }
  unit.attempt.verdict = unit.attempt.verdict or verdict
  error(verdict, 0)
end

---Ends the step with FAIL: the panel is at fault.
---@param reason string for the operator
---@param detail? string for an engineer
function Unit:fail(reason, detail)
  conclude(self, "FAIL", reason, detail)
end

---Ends the step with ERROR: the station is at fault.
---@param reason string for the operator
---@param detail? string for an engineer
function Unit:error(reason, detail)
  conclude(self, "ERROR", reason, detail)
end

---Ends the step as NOT_APPLICABLE.
---@param reason string
function Unit:not_applicable(reason)
  conclude(self, "NOT_APPLICABLE", reason)
end

local ANSWERS = { y = true, yes = true, n = false, no = false }

---Asks the operator until the answer is yes or no. Unattended, the step is not applicable.
---@param question string
---@return boolean yes
function Unit:confirm(question)
  check_colon(self, 2)
  if not self.attended then
    self:not_applicable("the run is unattended, so there is no operator to ask")
  end
  local prompt = question .. " [y/n]"
  while true do
    local typed = epd.ask(prompt)
    if not typed then
      conclude(self, "ABORTED", "the operator did not answer")
    end
    local answer = ANSWERS[typed:lower():match("^%s*(.-)%s*$")]
    if answer ~= nil then
      return answer
    end
    prompt = ("Type y or n. %s [y/n]"):format(question)
  end
end

return Unit
