-- Test plans: what a plan file declares, and loading one.
local epd = require "epdlab"
local internal = require "epdlab.internal"
local limits_file = require "epdlab.station.limits_file"
local measurement = require "epdlab.station.measurement"
local procedure = require "epdlab.procedure"
local sequence = require "epdlab.station.sequence"
local serials = require "epdlab.station.serials"

local MAX_RETRIES, MAX_TIMEOUT_S = 100, 1e6

---@class epdlab.station.Step
---@field [1] string its name, which a failure gives as its cause
---@field run fun(unit: epdlab.station.Unit)
---@field measures? epdlab.station.Measure[]
---@field retries? integer more attempts after a FAIL or an ERROR
---@field timeout_s? number of each attempt; 60 by default
---@field on_timeout? "ERROR"|"FAIL" ERROR by default
---@field stop_on_fail? boolean true by default
---@field burns? boolean it burns OTP, so it runs only if nothing has failed
---@field unverified? string why its burn needs --accept-unverified
---@field needs_meter? boolean the station does not start without a meter

local STEP_KEYS = { "string", run = "function", measures = "table", retries = "number",
  timeout_s = "number", on_timeout = "string", stop_on_fail = "boolean", burns = "boolean",
  unverified = "string", needs_meter = "boolean" }

---A plan file gets this as `...`.
---@class epdlab.station.Plan
---@field name string
---@field path string
---@field sha256 string
---@field limits? { file: string, sha256: string }
---@field args? table what `arguments` gave
---@field burns boolean
---@field pattern? string of the serials
---@field unverified? string
---@field needs_meter? boolean
---@field steps table[]
---@field measures table<string, table> by name
---@field left_out table<string, table> measurements that only another meter would make
---@field last? table the teardown
---@field package words? string[]
local Plan = { run = sequence.run }
Plan.__index = Plan

---The plan's KEY=VALUE arguments, each with the type of its default.
---@generic T: table
---@param defaults T
---@return T
function Plan:arguments(defaults)
  self.args = epd.args(defaults, self.words)
  return self.args
end

---States what every serial must match. The option --serial-pattern replaces it.
---@param pattern string a POSIX extended regular expression, such as "EP24-[0-9]{4}"
function Plan:serial_pattern(pattern)
  local problem = getmetatable(self) ~= Plan
    and "call a plan's functions with a colon, as in plan:serial_pattern(...)"
    or serials.pattern_problem(pattern)
  if problem then
    error(problem, 2)
  end
  self.pattern = pattern
end

local function step_problem(step)
  if not step.run then
    return "give it a function `run`"
  elseif step.retries % 1 ~= 0 or step.retries < 0 or step.retries > MAX_RETRIES then
    return "retries must be a whole number from 0 to " .. MAX_RETRIES
  elseif step.timeout_s <= 0 or step.timeout_s > MAX_TIMEOUT_S then
    return ("timeout_s must be above 0 and at most %d"):format(MAX_TIMEOUT_S)
  elseif step.on_timeout ~= "ERROR" and step.on_timeout ~= "FAIL" then
    return 'on_timeout must be "ERROR" or "FAIL"'
  elseif step.burns and step.retries > 0 then
    return "a step that burns cannot have retries"
  end
end

-- Errors name the line that called Plan:step or Plan:teardown.
local function declare_step(plan, declared)
  if getmetatable(plan) ~= Plan then
    error("call a plan's functions with a colon, as in plan:step { ... }", 3)
  end
  local problem = measurement.check_declaration(declared, STEP_KEYS)
  if problem then
    error("step: " .. problem, 3)
  end
  local step = { name = declared[1], run = declared.run, retries = declared.retries or 0,
    timeout_s = declared.timeout_s or 60, on_timeout = declared.on_timeout or "ERROR",
    stop_on_fail = declared.stop_on_fail ~= false, burns = declared.burns, measures = {} }
  problem = step_problem(step)
  local count = 0
  for _ in pairs(declared.measures or {}) do
    count = count + 1
    local spec, why = measurement.declare(declared.measures[count])
    why = why and type(declared.measures[count]) ~= "table"
      and 'write measures = { { "name", ... }, ... }' or why
    problem = problem or why or plan.measures[spec.name] and spec.name .. " is declared twice"
    if not problem then
      step.measures[count], plan.measures[spec.name] = spec, spec
    end
  end
  if problem then
    error(("step %s: %s"):format(step.name, problem), 3)
  end
  return step
end

---Adds a step. Steps run in the order in which they are added.
---@param declared epdlab.station.Step
function Plan:step(declared)
  local step = declare_step(self, declared)
  local is_taken = step.name == "teardown"
  for _, other in ipairs(self.steps) do
    is_taken = is_taken or other.name == step.name
  end
  if is_taken then
    error(("step %s: that name is taken"):format(step.name), 2)
  end
  self.burns = self.burns or step.burns == true
  self.unverified = self.unverified or declared.unverified
  self.needs_meter = self.needs_meter or declared.needs_meter
  table.insert(self.steps, step)
end

---Names measurements that this station does not make, so that it can share a limits file with one
---that does.
---@param measures epdlab.station.Measure[]
function Plan:leave_out(measures)
  for _, declared in ipairs(measures) do
    self.left_out[declared[1]] = assert(measurement.declare(declared))
  end
end

---Sets what runs last, however the steps ended.
---@param run fun(unit: epdlab.station.Unit)
---@param timeout_s? number
function Plan:teardown(run, timeout_s)
  local step = declare_step(self, { "teardown", run = run, timeout_s = timeout_s })
  if self.last then
    error("the plan has a teardown already: call the one from the other", 2)
  end
  self.last = step
end

local function as_words(arguments)
  if not arguments or arguments[1] then
    return arguments
  end
  local words = {}
  for key, value in pairs(arguments) do
    words[#words + 1] = ("%s=%s"):format(key, value)
  end
  return words
end

-- Without a limit on white or contrast, a panel passes however its ink looks.
local function note_missing_limits(plan)
  local names = {}
  for name, spec in pairs(plan.measures) do
    local figure = spec.profile == true and name or spec.profile
    local is_ink = figure == "white_reflectance_pct" or figure == "contrast"
    names[#names + 1] = is_ink and not (spec.min or spec.max) and name or nil
  end
  table.sort(names)
  if names[1] then
    epd.notice(("the %s's profile has no limit for %s, so any value passes: give --limits FILE")
      :format(epd.profile().name, table.concat(names, " or ")))
  end
end

---Reads a plan and its limits, and touches no hardware. A mistake in either raises `input`.
---@param name string a file, or a shipped plan
---@param options? { limits?: string, arguments?: string[]|table } by default the user's arguments
---@return epdlab.station.Plan
local function load(name, options)
  options = options or {}
  local chunk, path = internal.plan.find(name)
  local plan = setmetatable({ name = path:match("[^/]*$"):gsub("%.lua$", ""), path = path,
    sha256 = internal.disk.file_sha256(path), words = as_words(options.arguments),
    burns = false, steps = {},
    measures = {}, left_out = {} }, Plan)

  package.path = ("%s;%s?.lua"):format(package.path, path:match("^.*/") or "./")
  chunk(plan)
  procedure.need(#plan.steps > 0,
    path .. ":1: the plan has no steps: begin with `local plan = ...`, and call plan:step")
  if not plan.args then
    plan:arguments {}
  end
  if options.limits then
    limits_file.apply(options.limits, plan)
    plan.limits = { file = options.limits, sha256 = internal.disk.file_sha256(options.limits) }
  end
  note_missing_limits(plan)
  procedure.need(not plan.burns or internal.plan.may_burn(),
    ("the plan %s burns OTP, which cannot be undone: pass --allow-otp"):format(plan.name))
  return plan
end

return { load = load }
