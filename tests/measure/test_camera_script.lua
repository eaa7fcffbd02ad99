-- The camera from a script: regions, pictures, calibration, and each fault by its name.
-- options: --meter camera --sim-set seed=3 --sim-set camera_size=640x480
local check = require "check"
local epd = require "epdlab"

local panel, meter, camera = epd.panel(), epd.meter(), assert(epd.camera())
check.equal(camera:info().ready, false)

-- The first picture brings the chart before it. The virtual film's white is 35%, and its black 3%.
local image = epd.image.new()
image:fill(0, 0, 30, 40, "black")
panel:show(image)
local info = camera:info()
check.equal(info.refreshes, 1)
check.equal(info.tone, "exposures")
check.equal(camera:set_up().refreshes, 0)

local photo <close> = camera:take()
local black, white = table.unpack(photo:read_all { { 4, 4, 22, 32 },
  { x = 50, y = 4, width = 22, height = 32, name = "mine" } })
check.near(white.reflectance_pct, info.assumed_white_pct, 1)
assert(black.l_star < 30 and black.relative and photo.relative)
check.near(white.a_star, 0, 1)

-- The rectified picture is the panel's way up, to the pixel.
local pixels, middle = photo:pixels(), (black.l_star + white.l_star) / 2
check.equal(#pixels, 80 * 128)
for i, l_star in ipairs(pixels) do
  check.equal(l_star < middle, image:get((i - 1) % 80, (i - 1) // 80) == "black")
end
local saved = epd.image.load(photo:save("photo.png"), { threshold = 0.55 })
check.equal(saved:get(28, 38) .. saved:get(31, 38), "blackwhite")
assert(photo:png { marks = { { 0, 0, 200, 9 } } } ~= photo:png())
assert(photo:png { flatten = false } ~= photo:png())
check.raises("off the panel", photo.read, photo, { 70, 0, 11, 4 })
check.raises("not whole", photo.read, photo, { 0.5, 0, 11, 4 })
check.raises("no view of a flat panel", epd.load_photo, "results/photo.png",
  { points = { { 0, 0, 0, 0 }, { 80, 0, 80, 0 }, { 80, 128, 0, 128 }, { 0, 128, 80, 128 } } })

meter:calibrate()
check.equal(meter:read().relative, false)
assert(meter:check_drift().passed)

local function is_refused(fault, key, value, usual, call)
  epd.sim.set(key, value)
  local raised = check.raises(fault, call or meter.read, meter)
  check.equal(raised.reason:sub(1, #fault), fault)
  epd.sim.set(key, usual)
end

panel:show("black")
is_refused("moved:", "camera_shift", 1.5, 0)
is_refused("moved:", "camera_shift", 30, 0)
is_refused("blur:", "camera_blur", 4, 0.7)
is_refused("glare:", "camera_glare", 80, 0)
is_refused("glare:", "camera_glare", 4, 0, function() camera:take() end)
is_refused("exposure:", "lamp", 1.3, 1)
is_refused("exposure:", "camera_fault", "auto-exposure", "none")

-- A panel that lies a little differently keeps the calibration; another lamp does not.
epd.sim.set("camera_shift", 2)
check.equal(camera:set_up().refreshes, 1)
check.equal(camera:info().relative, false)
epd.sim.set("lamp", 0.5)
check.equal(camera:set_up().relative, true)
epd.sim.set("lamp", 1)

local function set_up()
  camera:set_up { afresh = true }
end
is_refused("blur:", "camera_blur", 6, 0.7, set_up)
is_refused("glare:", "camera_glare", 4, 0, set_up)
is_refused("not found:", "lamp", 0, 1, set_up)

-- Four points that are a pixel or two out are made exact on the chart.
local found, points = camera:set_up().corners, {}
for i, corner in ipairs(found) do
  points[i] = { corner[1], corner[2], corner[3] + i, corner[4] - 2 }
end
check.near(camera:set_up { points = points }.corners[3][3], found[3][3], 0.3)
