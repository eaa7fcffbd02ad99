-- Waveforms, images, logs and loops, none of which needs the panel.
local epd = require "epdlab"
local check = require "check"

do -- waveforms
  local pulse = epd.wave.pulse { frames = 7 }
  check.equal(pulse.frames, 7)
  check.equal(pulse.chip, "uc8175")
  check.equal(pulse.kind, "absolute")
  check.equal(#pulse.sha256, 64)
  check.equal(epd.wave.new(pulse:table()).sha256, pulse.sha256)
  check.equal(epd.wave.load(pulse:save("pulse.lut")).sha256, pulse.sha256)
  check.raises("pulse.lut", pulse.save, pulse, "pulse.lut")
  assert(epd.wave.pulse { frames = 8 }.sha256 ~= pulse.sha256)
  check.equal(epd.lut(), nil)

  local other = epd.wave.pulse { chip = "ssd1680", frames = 50, frame_hz = 50 }
  check.near(other:busy_ms(250), 1000, 50)
  check.equal(other:registers()[1].opcode, 0x32) -- the SSD1680's LUT register takes 153 bytes
  check.equal(#other:registers()[1].bytes, 153)

  check.raises("did you mean frames?", epd.wave.pulse, { frmes = 3 })
  check.raises("did you mean kind?", epd.wave.load, "full", { knid = "absolute" })
end

do -- images
  local image = epd.image.new()
  check.equal(image.width, 80) -- the GDEW0102I4FC has 80 by 128 pixels
  check.equal(image.height, 128)
  image:fill(2, 3, 4, 5, "black")
  check.equal(image:get(5, 7), "black")
  check.equal(image:get(6, 7), "white")
  image:set(-5, 900, "black")
  check.equal(epd.image.load(image:save("deep/er/a.png")):get(2, 3), "black")

  local copy = image:copy()
  for _, ink in ipairs { "black", "dark_grey", "light_grey", "white", "red" } do
    copy:fill(ink)
    check.equal(copy:get(79, 127), ink)
  end
  check.equal(image:get(79, 127), "white")

  local label = epd.image.new { width = 40, height = 40, ink = "black" }
  label:text(0, 0, "H", { size = 30, ink = "white" })
  local inked = 0
  for x = 0, 39 do
    inked = inked + (label:get(x, 15) == "white" and 1 or 0)
  end
  assert(inked > 0 and inked < 40)

  check.equal(epd.image.load("black", { width = 3, height = 2 }).width, 3)
  assert(epd.image.patterns()[1].name)
  check.raises("did you mean black?", image.set, image, 0, 0, "blakc")
  check.raises("width", epd.image.new, { width = 0 })
  do
    local _ <close> = copy
  end
  check.raises("is closed", copy.get, copy, 0, 0)
end

do -- logs
  local log = epd.csv("a.csv", { "time", "Panel", "n", "note" })
  log:row { n = 1.5, note = "a,b" }
  epd.sleep(86400)
  log:row { n = 2 }
  log:sync()
  check.raises("nte", log.row, log, { nte = 1 })
  check.raises("column = value", log.row, log, { 1, 2 })
  log:close()
  log:close()
  check.raises("is closed", log.row, log, { n = 3 })

  local text = check.read(log.path):gsub("\r", "")
  local first, second = text:match("^time,Panel,n,note,bench\n"
    .. '(%S+)T%S+Z,GDEW0102I4FC,1.5,"a,b",sim\n'
    .. "(%S+)T%S+Z,GDEW0102I4FC,2,,sim\n$")
  assert(first and first < second, text)
  check.raises("a.csv", epd.csv, "a.csv", { "n" })
  check.raises("column names", epd.csv, "b.csv", {})
  check.equal(check.read(epd.save("note.txt", "a\0b")), "a\0b")
end

do -- loops
  local function values(...)
    local seen = {}
    for value, place in epd.progress(...) do
      seen[place] = tostring(value)
    end
    return table.concat(seen, " ")
  end
  check.equal(values(1, 3), "1 2 3")
  check.equal(values(1, 3, "label"), "1 2 3")
  check.equal(values(5, 0, -2, "label"), "5 3 1")
  check.equal(values(0, 0.3, 0.1), "0.0 0.1 0.2 0.3")
  check.equal(values(2, 1), "")
  check.equal(values({ "a", false, "c" }, "label"), "a false c")
  check.raises("step is zero", epd.progress, 1, 2, 0)
end

do -- colorimetry: CIE 15 puts L* 50 at Y 18.42
  check.near(epd.colour.l_star(18.42), 50, 0.01)
  check.near(epd.colour.reflectance_pct(50), 18.42, 0.01)
  check.near(epd.colour.from_xyz(96.42, 100, 82.5).a_star, 0, 0.05)
  check.equal(epd.colour.contrast(40, 4), 10)
  check.equal(epd.colour.contrast(nil, 4), nil)
  check.equal(epd.colour.from_xyz(nil, 50).a_star, nil)
end

do -- errors
  local line = debug.getinfo(1, "l").currentline + 1
  local _, raised = pcall(epd.fail, "too dark", { l_star = 3 })
  check.equal(raised.status, "failed")
  check.equal(raised.reason, "too dark")
  check.equal(raised.result.l_star, 3)
  check.has(raised.message, ("test_objects.lua:%d: too dark"):format(line))
  check.equal("> " .. raised, "> " .. raised.message)
end
