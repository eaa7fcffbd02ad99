-- The steps of the shipped plans, for other plans to use too.
local epd = require "epdlab"
local figures = require "epdlab.figures"
local internal = require "epdlab.internal"
local patches = require "epdlab.patches"
local pictures = require "epdlab.pictures"
local procedure = require "epdlab.procedure"
local stats = require "epdlab.stats"
local tour = require "epdlab.tour"
local waivers = require "epdlab.station.waivers"

-- No ink is this dark, and no e-paper this bright.
local LEAST_PCT, MOST_PCT = 0.5, 80
local GHOST_L_STAR, MARGINAL_PCT = 2, 5

local PROBE_FAULTS = {
  adapter = "the adapter does not work: check its USB cable",
  unreadable = "the panel cannot be read: seat its cable again, or wire the fixture for reading",
  controller = "the panel cannot be recognised: check that it is the right type, and is seated",
}
local NO_CONTACT = "the panel does not answer: seat its cable again, and check the fixture's wiring"
local SELF_TESTS = {
  low_supply = "the panel's supply voltage is too low: check the fixture's power supply",
  panel_break = "the glass is cracked",
  hv_ready = "the panel cannot make the high voltage that drives it",
  status = "the panel's controller reports a fault",
  ram = "the panel's picture memory is faulty",
}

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
  unit.data.shown, unit.own.clearing = "unknown", nil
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
      unit:error(PROBE_FAULTS[finding.observed] or PROBE_FAULTS[finding.check] or NO_CONTACT,
        ("%s: %s; %s"):format(finding.check, finding.evidence, finding.advice))
    end
  end
  for _, candidate in ipairs(probe.candidates) do
    if not probe.chip and candidate == probe.expected_chip then
      if epd.profile().read_hz == 0 then
        unit:not_applicable("the controller cannot be read over SPI")
      elseif waivers.has("controller") then
        unit:not_applicable("waived: " .. probe.reason)
      end
      unit:error(PROBE_FAULTS.controller, probe.reason .. waivers.hint("controller"))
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
        unit[verdict](unit, SELF_TESTS[name], check.detail .. waivers.hint(name))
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
  plan:step { "identity", run = identify,
    measures = { { "chip", label = "the panel's controller", equals = epd.profile().chip } } }
  plan:step { "supply", run = self_test("low_supply", "error") }
  plan:step { "break", run = self_test("panel_break", "fail") }
  plan:step { "hv", run = self_test("hv_ready", "fail") }
  plan:step { "status", run = self_test("status", "fail") }
  plan:step { "ram", run = self_test("ram", "fail") }
  plan:step { "temperature",
    measures = { { "temperature_c", label = "the temperature", unit = "C", profile = true,
      blame = "station" } },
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

---Ends the step with ERROR and its cause, unless what a camera raised is no fault of the picture.
---@param unit epdlab.station.Unit
---@param raised any
function checks.blame_camera(unit, raised)
  local reason = type(raised) == "table" and raised.reason or ""
  -- "unsupported" would otherwise let the unit pass unseen.
  if raised.status == "unsupported" or raised.status == "device" and reason:find("^[%l ]+: ") then
    unit:error("the camera cannot measure: " .. reason)
  end
  error(raised, 0)
end

local function with_camera(unit, method, options)
  local ok, result = pcall(function()
    local camera = epd.camera()
    return camera[method](camera, options)
  end)
  return ok and result or checks.blame_camera(unit, result)
end

---Finds this unit's panel by the camera's chart, unless an earlier step did.
---@param unit epdlab.station.Unit
---@param options epdlab.station.CheckOptions
function checks.set_up_camera(unit, options)
  if not unit.own.camera then
    unit.data.shown = "chart"
    unit.own.camera = with_camera(unit, "set_up",
      { waveform = options.waveform and options.waveform(unit) })
  end
end

---@param unit epdlab.station.Unit
---@return epdlab.Photo
function checks.take(unit)
  return with_camera(unit, "take", { frames = patches.FRAMES })
end

local function check_reading(unit, reading)
  local pct = reading.reflectance_pct
  if reading.relative and unit.meter:calibration() then
    unit:error("the camera's calibration no longer holds: run `epdlab meter calibrate`")
  elseif not pct then
    unit:error("the meter gave no reflectance: check that it is calibrated")
  elseif pct < LEAST_PCT or pct > MOST_PCT then
    unit:error(("the meter reads %.1f%%, which no panel gives: check its lamp, its aim and its "
      .. "calibration"):format(pct))
  end
end

local function read_meter(unit)
  local ok, reading = pcall(unit.meter.read, unit.meter)
  if not ok and unit.meter.name:find("^camera") then
    unit:error("the camera cannot measure: " .. tostring(reading.reason or reading))
  elseif not ok then -- even one that says "failed" or "unsupported" is no fact about the panel
    unit:error("the meter gave no reading: check its cable, and that it sits on the panel",
      reading.reason or reading)
  end
  check_reading(unit, reading)
  return reading
end

local function measure_patches(unit, layout, options)
  local ok, rows, photo = pcall(patches.measure, {
    show = function(picture) return checks.show(unit, picture, options) end,
    take = function() return checks.take(unit) end,
  }, layout)
  if not ok then
    checks.blame_camera(unit, rows)
  end
  local _ <close> = photo
  unit:keep_picture((options.prefix or "") .. "transitions", pictures.draw(photo))
  for _, row in ipairs(rows) do
    check_reading(unit, row)
  end
  return rows
end

-- The step before has cleared the panel to white.
local function measure_tour(unit, limits, options)
  local colours = procedure.colours(options.waveform and options.waveform(unit))
  local layout = unit.own.camera and patches.lay_out(colours, unit.own.camera.blur_px)
  local rows = layout and measure_patches(unit, layout, options) or tour.measure({
    red = colours[3] ~= nil,
    meter = unit.meter,
    clean = function() checks.show(unit, "white", options) end,
    show = function(picture) return checks.show(unit, picture, options) end,
    read = function() return read_meter(unit) end,
  }, limits)
  return figures.of(rows), colours, figures.relative_of(rows),
    stats.max_abs(stats.column(rows, "edge_l_star"))
end

---As checks.show, for a unit's first picture: a blank OTP fails it.
---@param unit epdlab.station.Unit
---@param picture string|epdlab.Image
---@param options epdlab.station.CheckOptions
---@return epdlab.Refresh
function checks.show_or_fail(unit, picture, options)
  local ok, refresh = pcall(checks.show, unit, picture, options)
  if not options.waveform and procedure.was_blank(unit.panel, refresh) then
    unit.data.shown = nil
    if unit.data.is_burned then
      unit:error("the burn passed its check, but the panel shows no picture from it: stop the "
        .. "line, and call an engineer", "a refresh from OTP plays nothing")
    end
    unit:fail("the panel was never programmed (the OTP is blank), so it cannot show a picture")
  elseif not ok then
    error(refresh, 0)
  end
  return refresh
end

-- The step `defects` ends with this same refresh, which is then not made again.
local function time_update(unit, name, limit, options)
  if options.meter ~= false and internal.plan.has_camera() then
    checks.set_up_camera(unit, options)
  end
  local refresh = not options.prefix and unit.own.clearing
    or checks.show_or_fail(unit, "white", options)
  if refresh.stalled and refresh.busy_ms > (limit.max or math.huge) then
    unit:error("the computer was too busy to time the update: close other programs")
  end
  unit:measure(name, refresh.busy_ms)
end

---Adds update_time, white, contrast and ghosting, and a step for each other figure that the
---profile limits; with a camera also edge_ghost. The first clears the panel, and the second
---measures every transition.
---@param plan epdlab.station.Plan
---@param options? epdlab.station.CheckOptions
function checks.optical(plan, options)
  options = options or {}
  local prefix, limits = options.prefix or "", {}
  local function add(step, figure, max, work)
    local name = prefix .. figure.key
    plan:step { prefix .. step, needs_meter = options.meter ~= false,
      measures = { { name, unit = figure.unit, max = max, profile = figure.key,
        label = figure.label:gsub(" %b()$", "") .. (prefix == "otp_" and " after the burn" or ""),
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
    local found, colours, relative = table.unpack(unit.data[kept])
    unit.data.white_pct = not relative and found.white_reflectance_pct or nil
    if figure.red and not colours[3] then
      unit:not_applicable("the waveform shows no red")
    elseif figures.is_relative(figure.key, relative) then
      unit:not_applicable(("the camera's %s is relative: %s"):format(figure.label,
        figure.key == "red_a_star" and "it needs a colour meter" or "calibrate the camera"))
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
  local edge = { prefix .. "edge_ghost_l_star", unit = "L*",
    label = "edge ghost" .. (prefix == "otp_" and " after the burn" or "") }
  if options.meter == false or not internal.plan.has_camera() then
    return plan:leave_out { edge }
  end
  plan:step { prefix .. "edge_ghost", measures = { edge }, run = function(unit)
    local ghost = unit.data[prefix .. "figures"][4]
    if not ghost then
      unit:not_applicable("the panel is too small for the camera's tiles")
    end
    unit:measure(edge[1], ghost)
  end }
end

---@return string[] patterns that show a dead source or gate, and a spot in each ink
function checks.patterns()
  return { "white", "black", "checker", epd.profile().red and "red" or nil }
end

---Adds `look`: the operator judges each pattern. After `defects`, the usual ones shrink to red.
---@param plan epdlab.station.Plan
---@param patterns string[]
---@param options? epdlab.station.CheckOptions
function checks.look(plan, patterns, options)
  for _, pattern in ipairs(patterns) do
    epd.image.load(pattern)
  end
  local has_camera = plan.measures.dead_lines and internal.plan.has_camera()
    and table.concat(patterns, ",") == table.concat(checks.patterns(), ",")
  patterns = has_camera and { epd.profile().red and "red" or nil } or patterns
  plan:step { "look", timeout_s = checks.time_for(#patterns), run = function(unit)
    if has_camera and #patterns == 0 then
      unit:not_applicable("the camera has looked")
    elseif not unit.attended then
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
