-- Each mistake triggers its rule and no other, and the habits of shipping drivers trigger none.
local capture = require "capture"
local check = require "check"

local function expect(wanted, chip, steps, options)
  local found = {}
  for i, finding in ipairs(capture.decode(chip, steps, options).findings) do
    found[i] = finding.rule .. ":" .. finding.severity
  end
  if table.concat(found, " ") ~= wanted then
    error(("expected '%s', found '%s'"):format(wanted, table.concat(found, " ")), 2)
  end
end

-- Picture data is cut to a few bytes throughout.
local ssd = "reset; 12; busy 2; 01 F9 00 00; 11 03;"
local planes = "24 FF*4; 26 FF*4;"
local function run(stages)
  return ("22 %s; 20; busy 500;"):format(stages)
end
-- Ten frames that drive rows 1 and 2 alone, towards white and black.
local differential = "32 00*12 80 00*11 40 00*35 0A 00*83 22*6 00*3;"
local ssd1675_lut = "32 60 00*6 90 00*6 60 00*6 90 00*13 0A 0A 00*33;"

local uc = "reset; 06 17 17 17; 04; busy 40;"
local uc_planes = "10 FF*4; 13 FF*4;"
local uc_lut = "20 00 0A 00 00 00 01; 21 00 0A 00 00 00 01; 22 80 0A 00 00 00 01;"
  .. "23 40 0A 00 00 00 01; 24 00 0A 00 00 00 01;"
local uc_show = "12; busy 500; 02; busy 20;"

expect("parameter-missing:error", "uc8151", uc .. "61 68 D4;" .. uc_planes .. uc_show)
expect("parameter-missing:warning", "ssd1680", ssd .. "44 00")
expect("parameter-missing:warning", "ssd1677", "reset; 01 DF 01; 11 03")
expect("parameter-missing:error", "ssd1680", ssd .. ssd1675_lut .. planes .. run "C7")
expect("parameter-extra:warning", "ssd1680", ssd .. "11 03 44 00 0F;" .. planes .. run "F7")
expect("parameter-extra:warning", "ssd1675", ssd .. differential .. planes .. run "C7")
expect("sleep-without-check-code:warning", "uc8151", uc .. uc_show .. "07")
expect("sleep-without-check-code:warning", "uc8175", "reset; 07 5A")

expect("lut-not-selected:warning", "uc8151", uc .. "00 9F;" .. uc_lut .. uc_planes .. uc_show)
expect("lut-not-selected:note", "uc8151", uc .. "00 BF;" .. uc_lut .. "00 9F;" .. uc_show)
expect("lut-replaced:warning", "ssd1680", ssd .. differential .. planes .. run "F7")
expect("lut-replaced:warning", "ssd1680", ssd .. differential .. run "B1" .. planes .. run "C7")
expect("no-lut:error", "ssd1680", ssd .. planes .. run "C7")
expect("no-lut:error", "ssd1680", ssd .. differential .. "12; busy 2;" .. planes .. run "C7")
expect("no-lut:error", "uc8151", uc .. "00 BF;" .. uc_planes .. uc_show)
expect("temperature-unset:warning", "ssd1680", ssd .. planes .. run "D7")
expect("temperature-unset:warning", "ssd1673", "reset; 24 FF*4;" .. run "F7")
expect("temperature-unset:warning", "ssd1675", ssd .. run "A1" .. "1B 7F F0;" .. run "D7")
expect("", "ssd1673", "reset; 1A 19 00; 24 FF*4;" .. run "D7")

local overwritten = "frame-rate-overwritten:warning"
local uc_host = uc .. "00 BF;"
local uc_both = uc_planes .. uc_show
expect(overwritten, "uc8151", uc_host .. "30 3A;" .. uc_lut .. "50 97; 30 3C;" .. uc_both)
expect(overwritten, "ssd1675", ssd .. ssd1675_lut .. "3B 0A; 11 03; 3B 0B;" .. planes .. run "C7")
expect("", "uc8151", uc_host .. "30 3A; 50 97;" .. uc_lut .. "30 3C;" .. uc_planes .. uc_show)

local unwritten = "old-plane-unwritten:warning"
expect(unwritten, "ssd1680", ssd .. differential .. "24 FF*4;" .. run "CF")
expect(unwritten, "ssd1680", ssd .. "24 FF*4;" .. run "F7" .. "24 00*4;" .. run "FF")
expect(unwritten, "uc8151", uc_host .. uc_lut .. "13 FF*4;" .. uc_show)
expect(unwritten, "uc8175", "reset; 00 5F; 50 F2; 04; busy 40; 13 FF*4;" .. uc_show)
expect("", "ssd1680", ssd .. planes .. run "F7" .. "reset; 24 00*4;" .. run "FF")
-- Each of the four rows has its own first phase, and then all are driven to their new colour.
local by_old = "reset; 32 %s 00*18 F5 00*9; 24 FF*4;" .. run "C7"
expect("", "ssd1608", by_old:format("42 99"))
expect(unwritten, "ssd1608", by_old:format("00 18"))

-- A panel of 8 x 2 pixels: white, black and white again, with the new plane alone.
local tiny = "44 00 00; 45 00 00 01 00; 18 80;"
local base = ssd .. tiny .. "24 FF FF; 26 FF FF;" .. run "F7"
local blink = "24 00 00;" .. run "FF" .. "24 FF FF;" .. run "FF"
local function panel(chip, keys)
  local file <close> = assert(io.open("own.panel", "w"))
  file:write(('return { format = 1, name = "P", chip = "%s", %s }'):format(chip, keys))
  return { panel = "own.panel" }
end
local size = "width = 122, height = 250, "
local stale = "old-plane-stale:warning"
expect("", "ssd1680", base .. blink)
expect("", "ssd1680", base .. blink, panel("ssd1680", size .. "ping_pong = true"))
expect(stale, "ssd1680", base .. blink, panel("ssd1680", size .. "ping_pong = false"))
expect(stale, "ssd1680", base .. "37 00*10;" .. blink)
expect(stale, "ssd1675", base .. blink)
expect("", "ssd1675", base .. "37 00*4 40 00 00;" .. blink)
expect("", "ssd1675", base .. "24 00 00;" .. run "FF" .. "26 00 00; 24 FF FF;" .. run "FF")
expect("", "ssd1675", base .. "24 0F 0F; 26 F0 F0;" .. run "FF") -- drives every pixel on purpose
expect(stale, "ssd1680", base .. "24 00 00;" .. run "F7" .. "24 FF FF;" .. run "FF")
expect("old-plane-stale:note", "ssd1680", base .. "24 00 00;" .. run "F7" .. run "FF")
-- Waveshare's 2.9 inch (B) V4 then gives its red pixels as black in both planes.
local with_red = ssd .. tiny .. "24 FF FF; 26 F0 00;" .. run "F7"
local red_glass = panel("ssd1680", size .. "red = true, ping_pong = true")
expect("", "ssd1680", with_red .. "24 0F 00; 26 0F FF;" .. run "FF", red_glass)
expect(stale, "ssd1680", with_red .. "24 0F 00; 26 0F 00;" .. run "FF", red_glass)
local uc_tiny = uc_host .. uc_lut .. "61 08 00 02; 10 FF FF; 13 00 00; 12; busy 500;"
expect(stale, "uc8151", uc_tiny .. "10 FF FF; 13 FF FF;" .. uc_show)
expect("", "uc8151", uc_tiny .. "13 FF FF;" .. uc_show)
-- GxEPD2 exchanges the planes on red glass, and inverts them with 0x50.
local exchanged = uc_host .. uc_lut .. "50 87; 61 08 00 02; 10 0F FF; 13 FF FF; 12; busy 500;"
local moved = exchanged .. "10 FF 0F; 13 0F FF; 12; busy 500;"
expect("", "uc8151", moved .. "10 FF 0F; 13 FF 0F;" .. uc_show)
expect(stale, "uc8151", moved .. "10 00 00; 13 00 00;" .. uc_show)
expect(stale, "uc8151", exchanged .. "10 0F FF; 13 0F FF;" .. uc_show)
expect("", "uc8175", "reset; 00 5F; 50 F2; 61 08 02; 04; 10 FF FF; 13 00 00; 12; 13 FF FF; 12; 02")

local woken = "reset; 12; busy 2;" .. tiny
expect("ram-lost-in-sleep:error", "ssd1680", base .. "10 03;" .. woken .. "24 00 00;" .. run "FF")
expect("ram-lost-in-sleep:error", "ssd1680", base .. "10 03;" .. woken .. "24 00;" .. run "F7")
expect("", "ssd1680", base .. "10 01;" .. woken .. "24 00 00;" .. run "FF")
expect("", "ssd1680", base .. "10 03;" .. woken .. "24 00 00;" .. run "F7")
expect("", "ssd1680", base .. "10 03;" .. woken .. "26 FF FF; 24 00 00;" .. run "FF")
local uc_woken = uc_tiny .. "02; busy 20; 07 A5;" .. uc_host .. uc_lut .. "61 08 00 02;"
expect("ram-lost-in-sleep:warning", "uc8151", uc_woken .. "13 FF FF;" .. uc_show)
expect("", "uc8151", uc_woken .. "10 00 00; 13 FF FF;" .. uc_show)
-- 17 A7 refreshes first, and sleeps afterwards.
local uc_auto = "reset; 00 1F; 61 08 00 02; 10 FF FF; 13 00 00; 17 A7; busy 500;"
expect("", "uc8151d", uc_auto)

local awake = "sleep-ignored:warning"
expect(awake, "ssd1680", base .. "10 00")
expect(awake, "ssd1680", base .. "10; reset")
expect(awake, "ssd1680", base .. "10 00; pause 5000; 11 03")
expect(awake, "uc8151", uc .. "02; busy; 07 A5; idle")
expect("", "ssd1680", "reset; 10 00; 12; busy 2; 11 03")

local beyond = "window-beyond-panel:"
local on_glass = panel("ssd1680", size)
expect(beyond .. "warning", "ssd1680", ssd .. "44 00 12; 24 FF*4", on_glass)
expect(beyond .. "warning", "ssd1680", ssd .. "45 00 00 08 01; 24 FF*4", on_glass)
expect(beyond .. "note", "ssd1680", ssd .. "45 00 00 FA 00; 24 FF*4", on_glass)
expect("", "ssd1680", ssd .. "44 00 15; 45 00 00 27 01; 24 FF*4", on_glass)
expect("", "ssd1680", ssd .. "44 00 12; 24 FF*4")
expect(beyond .. "warning", "ssd1680", ssd .. "44 00 0F; 45 00 00 FF 01; 24 FF*4000")
expect(beyond .. "error", "ssd1680", ssd .. "44 00 18; 24 FF*50")
expect(beyond .. "warning", "uc8151", uc .. "61 68 00 D4; 91; 90 60 7F 00 00 00 0F 01; 12; 02")

-- Rows 31 down to 0, of one byte each.
local downwards = ssd .. "11 01; 44 00 00; 45 1F 00 00 00; 4E 00;"
expect("write-wraps:warning", "ssd1680", downwards .. "4F 00 00; 24 01 02*31")
expect("", "ssd1680", downwards .. "4F 1F 00; 24 01 02*31; 26 01 02*31")
expect("", "ssd1680", downwards .. "4F 13 00; 24 01 02*19")
expect("", "ssd1680", downwards .. "4F 00 00; 24 FF*32")
expect("parameter-missing:warning no-lut:error", "ssd1680", ssd .. "32;" .. planes .. run "C7")

-- What a module does by itself, and registers that outlast a pulse on RST.
local from_0, s8 = ssd .. "44 00 0F; 24 FF*4", size .. "first_source = 8, "
expect(beyond .. "warning", "ssd1680", from_0, panel("ssd1680", s8))
expect("", "ssd1680", from_0, panel("ssd1680", s8 .. "default_first_source = 8"))
-- Waveshare's four-grey start-up for this module leaves 0x21 alone, and begins at the second byte.
expect("", "ssd1680", ssd .. "44 01 10; 4E 01; 24 FF*4", { panel = "waveshare-2in9-v2" })
local last_row = "reset; 11 01; 44 00 00 07 00; 45 %s 00 00; 4F %s; 24 FF*4"
expect(beyond .. "note", "ssd1677", last_row:format("FF 03", "FF 03"))
expect(beyond .. "error", "ssd1677", last_row:format("1F 03", "1F 03"))
expect("command-while-busy:warning", "ssd1677", "reset; 18 80; 22 B1; 20; busy; 4E 00 00; idle")
expect("", "ssd1680", ssd .. differential .. planes .. "reset 2;" .. run "C7")
expect("", "ssd1680", ssd .. differential .. planes .. "reset;" .. run "C7")
expect("", "ssd1680", "reset 5; 24 FF*4;" .. run "C7")
expect("no-lut:error", "ssd1680", "reset; 24 FF*4;" .. run "C7")
expect("no-lut:error", "ssd1680", ssd .. differential .. "10 01; reset 2;" .. planes .. run "C7")

expect("command-while-busy:warning", "uc8151", uc .. "12; busy; 40 19; idle; 02")
expect("command-while-busy:warning", "uc8151", uc .. "02; busy; 50 17; idle;" .. uc .. uc_show)
expect("command-while-busy:error", "uc8151", uc .. "02; busy; 50 17; idle; 04;" .. uc_show)
expect("command-while-busy:warning", "uc8176", uc .. uc_planes .. "12; busy; 12; idle; 02")
expect("command-while-busy:error", "uc8176", "reset;" .. uc_planes .. "04; busy; 12; idle; 02")
expect("", "ssd1680", ssd .. planes .. "22 F7; 20; busy; 2F 05; idle")
expect("command-while-busy:error", "uc8151", uc .. "12; busy; 02; 50 F7; idle")
expect("command-while-busy:error", "ssd1680", "reset; busy; 12; idle; 11 03")
-- Pimoroni's inky.py waits neither for the soft reset nor for the refresh.
for _, chip in ipairs { "ssd1675", "ssd1619a" } do
  local start = "reset; idle; 12; busy; 74 54; 7E 3B; 11 03; idle; 18 80;" .. planes
  expect("command-while-busy:warning", chip, start .. run "F7")
  local showing = ssd .. "18 80;" .. planes .. "22 F7; 20; busy;"
  expect("command-while-busy:warning", chip, showing .. "10 01; idle")
  expect("sleep-ignored:warning", chip, ssd .. run "C0" .. "22 C3; 20; busy; 10 01; idle")
  expect("command-while-busy:error", chip, showing .. "11 03; idle")
end
expect("command-while-busy:error", "ssd1681", "reset; idle; 12; busy; 11 03; idle")
expect("command-while-asleep:warning", "ssd1680", ssd .. "10 01; busy; 11 03; 3C 05")
expect("refresh-without-power:error", "uc8151", "reset;" .. uc_planes .. uc_show)

expect("high-voltage-left-on:error", "uc8151", uc .. uc_planes .. "12; busy 500; pause 10000")
expect("high-voltage-left-on:error", "ssd1680", ssd .. planes .. run "F4" .. "pause 10000")
expect("high-voltage-left-on:warning", "uc8151", uc .. uc_planes .. "12; busy 500; pause 9000")
expect("high-voltage-left-on:warning", "ssd1680", ssd .. planes .. run "F4")
expect("high-voltage-left-on:warning", "uc8151", uc .. "12; busy 500; pause 200000; 02; busy 20")

local inverted = { inverted = true }
expect("busy-polarity:error", "uc8151", uc .. uc_planes .. uc_show, inverted)
expect("busy-polarity:error", "ssd1680", ssd .. planes .. run "F7", inverted)
expect("busy-polarity:error", "ssd1680", "reset; 12", inverted)

expect("blank-read:warning", "ssd1680", ssd .. "2F FF")
expect("blank-read:warning", "uc8175", "reset; 71 FF")
expect("blank-read:warning", "uc8151", "reset; 40; busy 5; A2 FF*20")
expect("blank-read:warning", "ssd1680", ssd .. "2E 00*10")
expect("blank-read:note", "ssd1680", ssd .. "1B 00 00")
expect("", "ssd1680", ssd .. "2E 00*10; 2F 01")

expect("unknown-opcode:note", "ssd1680", ssd .. "EE 01; EE 02")
expect("unknown-opcode:note", "ssd1680", ssd .. "71 12")
expect("", "ssd1680", ssd .. "71 FF; 2F 01")
expect("otp-burn:note", "ssd1675", ssd .. run "80" .. "30; busy 100")
expect("otp-burn:note", "uc8175", "reset; A0 02; A1; busy 100")

-- What a capture cannot see.
expect("high-voltage-left-on:warning", "uc8151", "04; busy 40; 12; busy 500")
expect("high-voltage-left-on:warning", "uc8151", uc .. "12; busy 500; 50 F7")
expect("", "ssd1680", ssd .. "10 01; busy; 10 01; idle; 12; busy 2", { without = "rst" })
expect("command-while-busy:warning", "uc8151", "04; 02; busy; 50 17; idle; 04;" .. uc_show,
  { without = "rst" })
expect("", "ssd1680", "26 FF FF; 4E 00; 24 00 00;" .. run "F7" .. "4E 00; 24 FF FF;" .. run "FF")
expect("ram-lost-in-sleep:warning", "ssd1680",
  ssd .. "24 FF*6512; 10 03;" .. woken .. "24 00 00;" .. run "F7")
expect("", "ssd1680", "24 FF*4;" .. run "CF")
expect("", "ssd1680", "24 FF*4;" .. run "D7")
expect("", "uc8151", "busy; 71 12; idle; 00 BF; 13 FF*4;" .. uc_show)
expect("", "uc8151", uc .. uc_planes .. "12; busy")
expect("", "uc8151", uc .. uc_show .. "07 A5;" .. uc .. uc_show, { without = "rst busy" })
expect("high-voltage-left-on:warning", "uc8151", uc .. uc_show .. uc .. "12; busy 500")
expect("high-voltage-left-on:warning", "uc8151", uc .. "12", { without = "busy" })

-- The order and the lengths of Waveshare's, GxEPD2's and Adafruit's drivers.
local z16 = "50 77; 61 68 00 D4;" .. uc_planes
expect("", "uc8151", uc .. "00 8F;" .. z16 .. uc_show .. "07 A5")
expect("", "uc8151", "reset; 01 03 00 2B 2B 09;" .. "04; busy 40; 00 CF; 30 29; 82 0A;" .. uc_show)
expect("", "uc8151", uc .. "00 BF 0D;" .. uc_lut .. "24 00*44;" .. z16 .. uc_show)
expect("", "uc8151d", uc .. "00 1F 0D; 12; busy; 71; 71; 71; idle; 71; 02; busy 20; 07 A5")
expect("", "uc8175", [[reset; D2 3F; 00 6F; 01 03 00 2B 2B; 06 3F; 2A 00 00; 30 17; 50 57; 60 22
  61 50 80; 82 12; E3 33; 23 60 5A 5A 00 00 01 00*36; 24 90 5A 5A 00 00 01 00*36; 04; busy 200
  10 FF*4; 13 FF*4; 12; busy 3000; 91; 90 00 4F 00 7F 00; 92; 50 F7; 02; busy 200; 07 A5]])
expect("", "ssd1680", ssd .. "3C 05; 21 00 80; 18 80;" .. run "B1" .. "1A 64 00;" .. run "91"
  .. planes .. run "C7" .. "10 01; busy; reset; idle;" .. differential
  .. "3F 22; 03 17; 04 41 00 32; 2C 36; 37 00*5 40 00*4;" .. run "C0" .. "24 00*4;" .. run "0F")
expect("", "ssd1680", ssd .. "18 80; 1A 64; 21 00;" .. planes .. run "D7")
expect("", "ssd1675", ssd .. "74 54; 7E 3B; 2C 55; 03 15; 04 41 A8 32; 3A 30; 3B 0A;"
  .. ssd1675_lut:gsub(";", " 15 41 A8 32 30 0A;") .. "37 00*4 40 00 00;" .. planes .. run "C7")
expect("unknown-opcode:note", "ssd1673", [[reset; 01 F9 00 00; 45 00 00 F9 00; 4F 00 00; 2C A8
  3A 1A; 3B 08; 3C 63; 11 03
  32 66 99 00*14 0A 0A 00*12; 24 FF*4; 22 C4; 20; busy; FF; idle; 10 01]])

local finding = capture.decode("uc8151", uc .. "12; busy; 02; idle").findings[1]
check.has(finding.place, "command 4 at 60.")
check.has(finding.message, "power_off (0x02) was sent while BUSY was active after refresh")
