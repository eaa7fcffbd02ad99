-- What `epdlab studio` does on the bench: one action a run. What it returns is kept as a try.
local epd = require "epdlab"
local errors = require "epdlab.errors"
local figures = require "epdlab.figures"
local Glass = require "epdlab.glass"
local tour = require "epdlab.tour"

local TRACE_POINTS = 400
local INKS = { "black", "dark_grey", "light_grey", "white", "red" } -- the digits 0 to 4

local request = assert(require("epdlab.internal").line.request())
local panel = epd.panel()
local glass = Glass.new(panel)

---@param wave epdlab.Wave
---@return table try
local function try_of(wave)
  return { waveform = wave:table(), name = wave.name, sha256 = wave.sha256,
    predicted_ms = wave:busy_ms() }
end

---A camera's fault is no reason to close the bench, which a fault of a device would do.
---@param call function
---@param ... any
---@return any result
local function with_camera(call, ...)
  local ok, result = errors.protect(call, ...)
  if not ok then
    epd.fail(errors.reason(result))
  end
  return result
end

---A play is worth seeing without its reading.
---@param call function
---@return any result nil after a notice, if it failed
local function with_meter(call)
  local ok, result = errors.protect(call)
  if not ok then
    epd.notice("no reading: " .. errors.reason(result))
  end
  return ok and result or nil
end

---Checks the waveform, lint too, by loading it. So a play that is refused clears nothing.
---@return epdlab.Wave wave
---@return table try
local function begin()
  local wave, camera = epd.wave.new(request.waveform), with_camera(epd.camera)
  if camera then
    print("Finding the panel in the camera's picture")
    with_camera(camera.set_up, camera)
  end
  panel:load("white", { waveform = wave, previous = "white" })
  local try = try_of(wave)
  try.temperature_c = glass:temperature()
  return wave, try
end

---@param given? string|{ name: string, width: integer, inks: string } one digit a pixel
---@return (epdlab.Image|string)? picture
---@return string? name
local function picture_of(given)
  if type(given) ~= "table" then
    return given, given
  end
  local image, inks = epd.image.new(), given.inks
  local width = image.width
  if given.width ~= width or #inks ~= width * image.height then
    errors.refuse("the picture is fitted to another panel: choose the %s", epd.profile().name)
  end
  for at = 0, #inks - 1 do
    image:set(at % width, at // width, INKS[tonumber(inks:sub(at + 1, at + 1)) + 1])
  end
  return image, given.name
end

---@param picture? epdlab.Image|string
---@return string? ink if it is all of one
local function ink_of(picture)
  for _, ink in ipairs(INKS) do
    if picture == ink then
      return ink
    end
  end
end

---@param step string one that refreshes the panel
local function announce(step)
  local interval_s = epd.run.info().settings.keep_interval and epd.profile().update_interval_s or 0
  print(interval_s > 0 and ("%s, %g s after any earlier update"):format(step, interval_s) or step)
end

---@param picture epdlab.Image|string
---@param wave? epdlab.Wave in place of the factory's
local function clear_to(picture, wave)
  announce("Clearing the panel")
  glass.showing = nil
  glass:prepare(picture, wave)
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

---@param picture epdlab.Image|string
---@param wave epdlab.Wave
---@param meter? epdlab.Meter sampled during the refresh, if it is fast enough
---@return { busy_ms: number, stalled: boolean, trace: number[][]? }
local function show(picture, wave, meter)
  announce(type(picture) == "string" and "Playing " .. picture or "Playing")
  local record = meter ~= nil and meter.present
  local ok, refresh = pcall(panel.show, panel, picture, { waveform = wave, record = record })
  if not ok and record and refresh.status == "unsupported" then
    refresh = panel:show(picture, { waveform = wave })
  elseif not ok then
    error(refresh, 0)
  end
  return { busy_ms = refresh.busy_ms, stalled = refresh.stalled,
    trace = refresh.trace and refresh.trace[1] and thinned(refresh.trace) }
end

---@param bytes string
---@return string
local function base64(bytes)
  local digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
  return (bytes:gsub("..?.?", function(three)
    local bits, text = (">I3"):unpack(three .. "\0\0"), ""
    for place = 0, 3 do
      local at = (bits >> 18 - 6 * place & 63) + 1
      text = text .. (place <= #three and digits:sub(at, at) or "=")
    end
    return text
  end))
end

---Adds the camera's picture to the try, and reads a small square round each point.
---@param try table
---@param points number[][] each x and y, from 0 to 1
---@return epdlab.Reading[]
local function photograph(try, points)
  print("Taking a picture")
  epd.sleep(tour.SETTLE_S)
  local photo <close> = epd.camera():take()
  local side, readings = math.min(photo.width, photo.height) // 4, {}
  for i, point in ipairs(points) do
    readings[i] = photo:read { math.floor(point[1] * photo.width - side / 2),
      math.floor(point[2] * photo.height - side / 2), side, side }
  end
  try.photo = base64(photo:png())
  return readings
end

---@param meter epdlab.Meter
---@return epdlab.Reading
local function read_settled(meter)
  print("Reading the meter")
  epd.sleep(tour.SETTLE_S)
  return meter:read()
end

---With a camera one refresh is enough, since each quarter of the panel makes one transition.
---@param wave epdlab.Wave
---@param try table
---@return table[] rows
local function measure_quarters(wave, try)
  clear_to("transitions-before")
  local refresh = show("transitions", wave)
  local quarters = { { 0.25, 0.25 }, { 0.75, 0.25 }, { 0.25, 0.75 }, { 0.75, 0.75 } }
  local rows = with_camera(photograph, try, quarters)
  for i, row in ipairs(rows) do
    row.from = quarters[i][1] < 0.5 and "black" or "white"
    row.to = quarters[i][2] < 0.5 and "black" or "white"
    row.busy_ms, row.stalled = refresh.busy_ms, refresh.stalled
  end
  try.previous, try.picture = "transitions-before", "transitions"
  return rows
end

---@param wave epdlab.Wave
---@param meter epdlab.Meter
---@return table[] rows
local function measure_in_turn(wave, meter)
  local bench = { red = wave.colours == "bwr" and epd.profile().red, meter = meter }
  function bench.show(picture)
    return show(picture, wave, meter)
  end

  clear_to("white")
  local rows = tour.measure(bench, {}) -- without limits it goes round once
  for _, grey in ipairs(wave.colours == "grey" and { "light_grey", "dark_grey" } or {}) do
    local row = bench.show(grey)
    row.from, row.to, row.l_star = rows[#rows].to, grey, read_settled(meter).l_star
    rows[#rows + 1] = row
  end
  return rows
end

local actions = {}

function actions.show()
  local picture, name = picture_of(request.picture)
  local previous, previous_name = picture_of(request.previous)
  local from, to = ink_of(previous), ink_of(picture)
  local wave, try = begin()
  local meter = with_meter(epd.meter)
  if previous then
    -- The factory waveform has no greys.
    local has_greys = wave.colours == "grey" and from ~= "white" and from ~= "black"
    clear_to(previous, has_greys and wave or nil)
  end

  local refresh = show(picture, wave, from and to and meter)
  local reading = meter and meter.present and with_meter(function()
    return epd.camera() and photograph(try, { { 0.5, 0.5 } })[1] or read_settled(meter)
  end)
  try.picture, try.previous = name, previous_name
  try.busy_ms, try.stalled = refresh.busy_ms, refresh.stalled
  if reading then
    reading.from, reading.to, reading.trace = to and from, to, refresh.trace
    try.meter, try.l_star, try.readings = meter.name, reading.l_star, { reading }
    try.relative = reading.relative
  end
  return try
end

function actions.measure()
  local meter = epd.meter()
  if not meter.present then
    errors.refuse("there is no meter to measure with: start the studio with --meter SPEC")
  end
  local wave, try = begin()
  local rows = epd.camera() and wave.colours == "bw" and measure_quarters(wave, try)
    or measure_in_turn(wave, meter)
  local found = figures.of(rows)
  try.meter, try.readings, try.relative, try.figures = meter.name, rows, rows[1].relative, {}
  for _, figure in ipairs(figures.ALL) do
    try.figures[figure.key] = found[figure.key]
  end
  try.busy_ms, try.stalled = found.update_ms or rows[1].busy_ms, not found.update_ms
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
