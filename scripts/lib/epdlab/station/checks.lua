-- The steps of the shipped plans, for other plans to use too.
local epd = require "epdlab"
local figures = require "epdlab.figures"
local procedure = require "epdlab.procedure"
local tour = require "epdlab.tour"

-- No ink is this dark, and no e-paper this bright.
local LEAST_PCT, MOST_PCT = 0.5, 80
local GHOST_L_STAR, MARGINAL_PCT = 2, 5

local checks = {}

---@class epdlab.station.CheckOptions
---@field meter? boolean false if the station has none
---@field waveform? fun(unit: epdlab.station.Unit): epdlab.Wave? by default the one in OTP
---@field before_refresh? fun(unit: epdlab.station.Unit) once the picture is loaded
---@field prefix? string before the names of the steps and their measurements

---A time limit for a step, with room for --keep-interval.
---@param refreshes integer
---@return number seconds
function checks.time_for(refreshes)
  return 60 + refreshes * (60 + (epd.profile().update_interval_s or 0))
end

---Shows a picture, and remembers it for checks.end_on_white.
---@param unit epdlab.station.Unit
---@param picture string|epdlab.Image
---@param options? epdlab.station.CheckOptions
---@return epdlab.Refresh
function checks.show(unit, picture, options)
  options = options or {}
  local waveform = options.waveform and options.waveform(unit)
  unit.data.shown = "unknown"
  unit.panel:load(picture, { waveform = waveform })
  if options.before_refresh then
    options.before_refresh(unit)
  end
  local refresh = unit.panel:refresh()
  unit.data.shown = picture
  return refresh
end

local function identify(unit)
  local probe = epd.probe()
  for _, finding in ipairs(probe.findings) do
    if finding.fault then
      unit:error(("%s: %s; %s"):format(finding.check, finding.evidence, finding.advice))
    end
  end
  for _, candidate in ipairs(probe.candidates) do
    if not probe.chip and candidate == probe.expected_chip then
      unit:error(probe.reason)
    end
  end
  unit:measure("chip", probe.chip or "another")
end

-- The controller runs its self-tests together, and each step takes its own from them.
local function self_test(name, verdict)
  return function(unit)
    unit.data.health = unit.data.health or unit.panel:check()
    for _, check in ipairs(unit.data.health.checks) do
      if check.name == name and check.verdict == "fail" then
        unit[verdict](unit, check.detail)
      elseif check.name == name and check.verdict ~= "pass" then
        unit:not_applicable(check.detail)
      end
    end
  end
end

---Adds identity, supply, break, hv, status, ram and temperature. The supply comes early because a
---low one, which is the station's fault, could fail the others.
---@param plan epdlab.station.Plan
function checks.electrical(plan)
  plan:step { "identity", measures = { { "chip", equals = epd.profile().chip } }, run = identify }
  plan:step { "supply", run = self_test("low_supply", "error") }
  plan:step { "break", run = self_test("panel_break", "fail") }
  plan:step { "hv", run = self_test("hv_ready", "fail") }
  plan:step { "status", run = self_test("status", "fail") }
  plan:step { "ram", run = self_test("ram", "fail") }
  plan:step { "temperature",
    measures = { { "temperature_c", unit = "C", profile = true, blame = "station" } },
    run = function(unit)
      unit.data.temperature_c = unit.panel:temperature()
      unit:measure("temperature_c", unit.data.temperature_c)
    end }
end

local function need_meter(unit, options)
  if options.meter == false then
    unit:not_applicable("the station has no meter")
  elseif not unit.meter.present then
    unit:error("there is no meter: pass --meter, or meter=no to test without one")
  end
end

local function read_meter(unit)
  local ok, reading = pcall(unit.meter.read, unit.meter)
  if not ok then -- even one that says "failed" or "unsupported" is no fact about the panel
    unit:error(tostring(reading.reason or reading))
  end
  local pct = reading.reflectance_pct
  if not pct then
    unit:error("the meter gave no reflectance")
  elseif pct < LEAST_PCT or pct > MOST_PCT then
    unit:error(("the meter reads %.1f%%, which no panel gives: check its lamp, its aim and its "
      .. "calibration"):format(pct))
  end
  return reading
end

-- The step before has cleared the panel to white.
local function measure_tour(unit, limits, options)
  local colours = procedure.colours(options.waveform and options.waveform(unit))
  return figures.of(tour.measure({
    red = colours[3] ~= nil,
    meter = unit.meter,
    clean = function() checks.show(unit, "white", options) end,
    show = function(picture) return checks.show(unit, picture, options) end,
    read = function() return read_meter(unit) end,
  }, limits)), colours
end

local function time_update(unit, name, limit, options)
  local ok, refresh = pcall(checks.show, unit, "white", options)
  if not options.waveform and procedure.was_blank(unit.panel, refresh) then
    unit.data.shown = nil
    unit:fail("the OTP is blank, so the panel cannot refresh")
  elseif not ok then
    error(refresh, 0)
  elseif refresh.stalled and refresh.busy_ms > (limit.max or math.huge) then
    unit:error("the host stalled during the refresh, so its time is not known")
  end
  unit:measure(name, refresh.busy_ms)
end

---Adds update_time, white, contrast and ghosting, and a step for each other figure that the
---profile limits. The first clears the panel, and the second measures every transition.
---@param plan epdlab.station.Plan
---@param options? epdlab.station.CheckOptions
function checks.optical(plan, options)
  options = options or {}
  local prefix, limits = options.prefix or "", {}
  local function add(step, figure, max, work)
    local name = prefix .. figure.key
    plan:step { prefix .. step, needs_meter = options.meter ~= false,
      measures = { { name, unit = figure.unit, max = max, profile = figure.key,
        marginal_pct = MARGINAL_PCT } },
      timeout_s = checks.time_for(step == "white" and 2 * #tour.pictures(true) + 1 or 2),
      run = function(unit)
        work(unit, name, figure)
      end }
    limits[figure.key] = plan.measures[name]
  end
  local function take_figure(unit, name, figure)
    need_meter(unit, options)
    local kept = prefix .. "figures"
    unit.data[kept] = unit.data[kept] or { measure_tour(unit, limits, options) }
    local found, colours = table.unpack(unit.data[kept])
    unit.data.white_pct = found.white_reflectance_pct
    if figure.red and not colours[3] then
      unit:not_applicable("the waveform shows no red")
    elseif not found[figure.key] then
      unit:error(("the meter cannot measure %s: use one that gives colour"):format(figure.label))
    end
    unit:measure(name, found[figure.key])
  end

  local white, contrast, update, ghosting = table.unpack(figures.ALL)
  add("update_time", update, nil, function(unit, name)
    time_update(unit, name, plan.measures[name], options)
  end)
  add("white", white, nil, take_figure)
  add("contrast", contrast, nil, take_figure)
  add("ghosting", ghosting, GHOST_L_STAR, take_figure)
  for _, figure in ipairs(figures.ALL) do
    if not limits[figure.key] and figures.is_limit(epd.profile()[figure.key]) then
      add(figure.key, figure, nil, take_figure)
    end
  end
end

---@return string[] patterns that show a dead source or gate, and a spot in each ink
function checks.patterns()
  return { "white", "black", "checker", epd.profile().red and "red" or nil }
end

---Adds `look`: the operator judges each pattern.
---@param plan epdlab.station.Plan
---@param patterns string[]
---@param options? epdlab.station.CheckOptions
function checks.look(plan, patterns, options)
  for _, pattern in ipairs(patterns) do
    epd.image.load(pattern)
  end
  plan:step { "look", timeout_s = checks.time_for(#patterns), run = function(unit)
    if not unit.attended then
      unit:not_applicable("the run is unattended, so there is no operator to look")
    elseif #patterns == 0 then
      unit:not_applicable("no patterns were named")
    end
    for _, pattern in ipairs(patterns) do
      if unit.data.shown ~= pattern then
        checks.show(unit, pattern, options)
      end
      if not unit:confirm(("Is '%s' even, with no spots or missing lines?"):format(pattern)) then
        unit:fail(("the operator saw a defect in '%s'"):format(pattern))
      end
    end
  end }
end

---Sets the teardown: white, for storage. A panel that was never driven is left alone.
---@param plan epdlab.station.Plan
---@param options? epdlab.station.CheckOptions
function checks.end_on_white(plan, options)
  plan:teardown(function(unit)
    if not unit.data.shown then
      unit:not_applicable("the panel was not driven")
    elseif unit.data.shown ~= "white" then
      checks.show(unit, "white", options)
    end
  end, checks.time_for(1))
end

return checks
