-- The list of commands, the choice of chip, and what is extracted.
local capture = require "capture"
local check = require "check"
local epd = require "epdlab"

local listed = capture.decode("uc8151", [[reset; 82 12; 04; 71 12; busy; 71 12; 71 12; pause 40
  idle; 71 15; A2 00 A5 01; 02; busy 20]])
local vcom, power_on, polls, last_poll, otp = table.unpack(listed.commands)
check.equal(#listed.commands, 6)
check.equal(#listed.resets, 1)
check.equal(vcom.opcode, 0x82)
check.equal(vcom.bytes[1], 0x12)
check.near(vcom.fields.vcom_v, -1.0, 1e-9) -- the UC8151's table
check.near(vcom.time_ms, 20, 0.1)
check.near(power_on.busy_ms, 40, 0.2)
check.equal(polls.times, 3)
check.equal(last_poll.number, 6)
check.equal(last_poll.reply[1], 0x15)
check.equal(table.concat(otp.reply, " "), "165 1") -- without the dummy byte

for chip, steps in pairs {
  uc8151 = "reset; 06 17 17 17; 04; busy 40; 00 8F; 50 77; 61 68 00 D4; 02; busy 20",
  uc8175 = "reset; D2 3F; 00 6F; 06 3F; 2A 00 00; 61 50 80; 04; busy 40; 02; busy 20",
  ssd1673 = "reset; 01 F9 00; 3A 06; 3B 0B; 45 00 F9; 4F 00; 32 11*29",
  ssd1675 = "reset; 12; busy 2; 74 54; 7E 3B; 01 D3 00 00; 32 11*70",
  ssd1675b = "reset; 12; busy 2; 74 54; 7E 3B; 01 D3 00 00; 32 11*100",
  ssd1680 = "reset; 12; busy 2; 01 F9 00 00; 11 03; 18 80; 22 F7; 20; busy 900",
} do
  for _, without in ipairs { "", "busy rst" } do
    local decoded = capture.decode(chip, steps, { infer = true, without = without })
    check.equal(decoded.chip, chip)
    check.equal(decoded.chip_from, "inferred")
  end
end
-- Waveshare's SSD1673 driver has the set-up of a larger sibling; a table of another controller
-- does not outweigh set-up that only the SSD1675 has.
local borrowed = "reset; 01 F9 00 00; 2C A8; 3A 1A; 3B 08; 3C 03; 11 03; 32 11*30; 44 00 0F;"
  .. "45 00 00 FA 00; 4E 00; 4F 00 00; 24 FF*16; 22 C4; 20; FF;"
for chip, more in pairs { ssd1673 = "0C D7 D6 9D", ssd1675 = "74 54; 7E 3B" } do
  check.equal(capture.decode(chip, borrowed .. more, { infer = true }).chip, chip)
end
check.raises("--chip", capture.decode, "uc8151", "12", { infer = true })
check.raises("--chip", capture.decode, "uc8151", "C1 01; C2 02; C3; C4 00", { infer = true })
check.raises("not the uc8151", capture.decode, "uc8151", "12", { panel = "WAA0213" })
check.raises("panel", epd.decode, "capture.vcd", { pannel = "x" })

for chip, window in pairs { ssd1681 = "44 00 18; 45 00 00 C7 00", ssd1677 = "44 00 00 1F 03" } do
  local steps = "reset; 12; 11 03;" .. window .. "; 24 FF*9; 22 C7; 20"
  check.equal(capture.decode(chip, steps, { infer = true }).chip, chip)
end
local wide = "reset; 00 3F; 06 17 17 17; 61 01 90 01 2C; 13 FF*9; 12"
check.equal(capture.decode("uc8151", wide, { infer = true }).chip, "uc8176")
-- Waveshare's drivers for it leave the size at its default, or overrun the RAM.
for _, steps in ipairs {
  "reset; 06 17 17 17; 04; 00 0F; 10 FF*15000; 13 FF*15000; 12",
  "reset; 00 3F; 61 01 90 01 2C; 10 FF*15000; 13 FF*15000; 10 FF*20000; 12",
} do
  check.equal(capture.decode("uc8151", steps, { infer = true }).chip, "uc8176")
end

-- Waveshare's drivers for the 7.5 inch HD panels start at row 687 of the SSD1677's 680.
local tall = capture.decode(
  "ssd1677",
  "reset; 12; 11 01; 44 00 00 6F 03; 45 AF 02 00 00; 4E 00 00; 4F AF 02; 4F AF; 24 FF*220",
  { infer = true }
)
check.equal(tall.chip, "ssd1677")
for _, finding in ipairs(tall.findings) do
  check.equal(finding.severity, "note")
end

-- Controllers that share most opcodes with a known one. Each would break one of its rules.
for _, foreign in ipairs {
  { "uc8151", "0xF8", "reset; 00 3F; F8 60 A5; 16 00; 61 00 B0 01 08; 13 FF*9; 12" },
  { "uc8151", "240 x 416", "reset; 00 1F; 50 97; 61 F0 01 A0; 13 FF*9; 12" },
  { "uc8151", "plane of 12480 bytes", "reset; 00 1F; 50 97; 13 FF*12480; 12" },
  { "ssd1680", "200 x 384", "reset; 12; 44 00 18; 45 00 00 7F 01; 24 FF*9; 22 C7; 20" },
} do
  local chip, sign, steps = table.unpack(foreign)
  local decoded = capture.decode(chip, steps, { infer = true })
  check.equal(decoded.chip, "unknown")
  check.equal(decoded.chip_from, "foreign")
  check.equal(#decoded.findings, 1)
  check.equal(decoded.findings[1].rule, "foreign-controller")
  check.has(decoded.findings[1].message, sign)
end

-- A table of 30 bytes on more gates than an SSD1673 has.
local early = "reset; 44 00 0F; 45 00 00 27 01; 32 11*30; 24 FF*9; 22 C4; 20"
check.equal(capture.decode("ssd1680", early, { infer = true }).chip, "ssd1608")

local folders = 0
local function extract(chip, steps)
  folders = folders + 1
  return capture.decode(chip, steps, { out = "found" .. folders })
end

-- The first pixel of each byte, by rows: black, white or red.
local function picture(image)
  local size = { width = image.width, height = image.height, red = true }
  local pixels, rows = epd.image.load(image.file, size), {}
  for y = 0, image.height - 1 do
    rows[y + 1] = ""
    for x = 0, image.width - 1, 8 do
      rows[y + 1] = rows[y + 1] .. pixels:get(x, y):sub(1, 1)
    end
  end
  return table.concat(rows, " ")
end

local function expect(wanted, chip, steps)
  local images = extract(chip, steps).images
  check.equal(picture(images[#images]), wanted)
end

local show = "; 22 F7; 20; busy 5"
local data = "; 24 00 00 FF FF FF FF"
local upwards = "reset; 44 01 02; 45 00 00 02 00; 4E 01; 4F 00 00"
expect("bb ww ww", "ssd1680", upwards .. data .. show)
expect("bw bw ww", "ssd1680", upwards .. "; 11 07" .. data .. show)
expect("ww ww bb", "ssd1680", upwards .. "; 01 27 01 01" .. data .. show)
expect("ww bb bb", "ssd1680", upwards .. "; 21 08 00" .. data .. show)
expect("bb wr ww", "ssd1680", upwards .. data .. "; 26 00 00 00 FF 00 00" .. show)
expect("bb ww ww", "ssd1680", upwards .. data .. "; 26 00 00 00 FF 00 00; 22 FF; 20")
expect("bb wr ww", "ssd1680", upwards .. data .. "; 21 80 80; 26 FF FF FF 00 FF FF; 20")
expect("bb ww wb", "ssd1680", upwards .. data .. show .. "; 4E 02; 4F 02 00; 24 00" .. show)
expect("ww ww wb", "ssd1675", "reset; 11 00; 44 01 00; 45 02 00 00 00; 4E 01; 4F 02 00; 24 00 FF*5"
  .. show)
expect("bb ww ww", "ssd1673", "reset; 44 00 01; 45 00 02" .. data .. show)

local uc = "reset; 61 10 00 03; 04; "
expect("bw wr ww", "uc8151", uc .. "00 0F; 50 77; 10 00 FF*5; 13 FF*3 00 FF*2; 12")
expect("bw wr ww", "uc8151", uc .. "00 0F; 50 47; 10 FF 00*5; 13 00*3 FF 00*2; 12")
expect("ww ww wb", "uc8151", uc .. "00 13; 10 FF*6; 13 00 FF*5; 12")
expect("ww wb ww", "uc8151", uc .. "00 1F; 13 FF*6; 12; 91; 90 08 0F 00 01 00 01 01; 13 00; 12")
expect("ww ww bw", "uc8175", "reset; 61 10 03; 13 FF*6; 12; 91; 90 00 07 02 02 00; 13 00; 12")

-- Without 0x61 the size is the panel's, or else one that the data fills.
local no_size = "reset; 00 1F; 04; 13 00*4736; 12; 02"
local sized = extract("uc8151d", no_size).images[1]
check.equal(sized.width .. " x " .. sized.height, "128 x 296")
check.equal(sized.unseen_pixels, 0)

-- The window outlasts a pulse on RST.
expect("bb ww ww", "ssd1680", upwards .. "; reset 2" .. data .. show)
expect("bb bb bb", "ssd1680", upwards .. "; 21 04 00" .. data .. show)

-- One table at two frame rates, the first of them twice; then one that is never played.
local rows = "23 60 05 05 00 00 02; 24 90 05 05 00 00 02;"
local luts = extract("uc8175", "reset; 00 6F; 04;" .. rows .. "30 13; 12; 12; 30 27; 12;"
  .. "23 60 01 01 00 00 01; 24 90 01 01 00 00 01; 02").luts
check.equal(#luts, 3)
for i, wanted in ipairs { { 20, 2, 50 }, { 20, 1, 100 }, { 2, 0, 100 } } do
  check.equal(epd.wave.load(luts[i].file).frames, wanted[1])
  check.equal(luts[i].refreshes, wanted[2])
  check.has(check.read(luts[i].file), "frame_hz = " .. wanted[3])
end

-- A table that never plays keeps the VCOM that it was sent with.
luts = extract("uc8175", "reset; 00 6F; 82 12;" .. rows .. "04; 82 1C; 02").luts
check.has(check.read(luts[1].file), "vcom_v = -1,")

-- A factory waveform, read back with the settings that follow it.
luts = extract("ssd1675", "reset; 04 4B A8 32; 22 B1; 20; busy 5;"
  .. "33 60 00*6 90 00*6 60 00*6 90 00*13 0A 0A 00*33 15 41 A8 32 30 0A").luts
check.equal(#luts, 1)
check.equal(luts[1].source, "read")
check.equal(luts[1].frames, 20)
check.has(check.read(luts[1].file), "= 15,")
