-- What `epdlab studio` does on the bench: one action a run. What it returns is kept as a try.
local epd = require "epdlab"
local errors = require "epdlab.errors"
local figures = require "epdlab.figures"
local Glass = require "epdlab.glass"
local tour = require "epdlab.tour"

local TRACE_POINTS = 400
local INKS = { white = true, black = true, red = true, dark_grey = true, light_grey = true }

local request = assert(require("epdlab.internal").line.request())
local panel = epd.panel()
local glass = Glass.new(panel)

---@param wave epdlab.Wave
---@return table try
local function try_of(wave)
  return { waveform = wave:table(), name = wave.name, sha256 = wave.sha256,
    predicted_ms = wave:busy_ms() }
end

---Loading checks the waveform, lint too, and drives nothing. So a refused play clears nothing.
---@return epdlab.Wave
local function admitted_waveform()
  local wave = epd.wave.new(request.waveform)
  panel:load("white", { waveform = wave, previous = "white" })
  return wave
end

---@param trace table[]
---@return number[][] points each ms and L*
local function thinned(trace)
  local points = {}
  for i = #trace, 1, -math.ceil(#trace / TRACE_POINTS) do
    table.insert(points, 1, { trace[i].ms, trace[i].l_star })
  end
  return points
end

---Samples the meter during the refresh, if it is fast enough.
---@param picture epdlab.Image|string
---@param wave epdlab.Wave
---@param meter? epdlab.Meter
---@return epdlab.Refresh
local function show(picture, wave, meter)
  if meter and meter.present then
    local ok, result = pcall(panel.show, panel, picture, { waveform = wave, record = true })
    if ok then
      result.trace = result.trace[1] and thinned(result.trace)
      return result
    elseif result.status ~= "unsupported" then
      error(result, 0)
    end
  end
  return panel:show(picture, { waveform = wave })
end

---A play is worth seeing without its meter.
---@param call function
---@return any result nil after a notice, if it failed
local function with_meter(call)
  local ok, result = errors.protect(call)
  if not ok then
    epd.notice("no reading: " .. errors.reason(result))
  end
  return ok and result or nil
end

local actions = {}

function actions.show()
  local wave = admitted_waveform()
  local try, meter = try_of(wave), with_meter(epd.meter)
  try.temperature_c = glass:temperature()
  if request.previous then
    print("Clearing the panel")
    glass:prepare(request.previous)
  end

  print("Playing")
  local plain = INKS[request.picture] and INKS[request.previous]
  local refresh = show(request.picture, wave, plain and meter)
  local reading = meter and meter.present and with_meter(function()
    print("Reading the meter")
    epd.sleep(tour.SETTLE_S)
    return meter:read()
  end)
  try.picture, try.previous = request.picture, request.previous
  try.busy_ms, try.stalled = refresh.busy_ms, refresh.stalled
  if reading then
    reading.from, reading.to = plain and request.previous, plain and request.picture
    reading.trace = refresh.trace
    try.meter, try.l_star, try.readings = meter.name, reading.l_star, { reading }
  end
  return try
end

function actions.measure()
  local wave, meter = admitted_waveform(), epd.meter()
  if not meter.present then
    errors.refuse("there is no meter to measure with: start the studio with --meter SPEC")
  end
  local try, red = try_of(wave), wave.colours == "bwr" and epd.profile().red
  local function clean()
    print("Clearing the panel")
    glass.showing = nil
    glass:prepare("white")
  end

  try.temperature_c, try.meter = glass:temperature(), meter.name
  clean()
  try.readings = tour.measure({
    red = red,
    meter = meter,
    clean = clean,
    show = function(picture)
      print("Playing " .. picture)
      local refresh = show(picture, wave, meter)
      return { busy_ms = refresh.busy_ms, stalled = refresh.stalled, trace = refresh.trace }
    end,
  }, {})
  try.figures = {}
  local found = figures.of(try.readings)
  for _, figure in ipairs(figures.ALL) do
    try.figures[figure.key] = found[figure.key]
  end
  try.stalled = not found.update_ms
  try.busy_ms = found.update_ms or try.readings[1].busy_ms
  return try
end

function actions.factory()
  local content = panel:read_waveforms { temperature_c = request.temperature_c,
    differential = request.differential }
  local range = content.ranges[1]
  local try = try_of(range.waveform)
  try.temperature_c, try.min_c, try.max_c = content.temperature_c, range.min_c, range.max_c
  return try
end

-- Opening the panel has reset it.
function actions.recover()
  epd.fail("the bench's process died. The panel has been reset, which turns its high voltage off: "
    .. "play again")
end

local try = actions[request.action]()
panel:sleep()
return try
