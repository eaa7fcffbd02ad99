-- Recipes against the addresses and examples of the datasheets, and what the builder refuses.
local epd = require "epdlab"
local check = require "check"

local function at(image, address, count)
  return (image:bytes():sub(address + 1, address + count):gsub(".", function(byte)
    return (" %02X"):format(byte:byte())
  end):sub(2))
end

local function with(base, changes)
  local copy = {}
  for _, each in ipairs { base, changes or {} } do
    for key, value in pairs(each) do
      copy[key] = value
    end
  end
  return copy
end

local function wave(volts, changes)
  return with({
    kind = "absolute",
    colours = "bw",
    frame_hz = 50,
    source_high_v = volts,
    source_low_v = -volts,
    groups = { { frames = { 10, 10, 1 }, black = "-+0", white = "+-0" } },
  }, changes)
end

local function builder(chip, base)
  return function(changes, options)
    return epd.otp.build(with(base, changes), with({ chip = chip }, options))
  end
end

local function ranges_of(waveform, ...)
  local list = {}
  for i, ends in ipairs { ... } do
    list[i] = { min_c = ends[1], max_c = ends[2], waveform = waveform }
  end
  return { ranges = list }
end

-- UC8175 datasheet, pages 36 to 40.
local uc8175 = builder("uc8175", ranges_of(wave(11), { nil, -5 }, { nil, 20 }, {}))
local image = uc8175 { version = 0x0102, user_id = "batch 7", vcom_v = -1.5 }
check.equal(image.size, 2048)
check.equal(at(image, 0x000, 7), "A5 01 02 FB 14 7F FF")
check.equal(at(image, 0x020, 8), "62 61 74 63 68 20 37 FF")
check.equal(at(image, 0x090, 18), "13 00 2B 2B 1C 00 60 0A 0A 01 00 01 00 00 00 00 00 00")
check.equal(at(image, 0x0C0, 6), "90 0A 0A 01 00 01")
check.equal(image:bytes():sub(0x151), ("\xFF"):rep(2048 - 0x150))

image = uc8175 { bank = 1, vcom_v = "sense" }
check.equal(image:bytes():sub(1, 0x400), ("\xFF"):rep(0x400))
check.equal(at(image, 0x400, 1) .. at(image, 0x430, 5), "A513 00 2B 2B FF")
check.equal(image:decode().bank, 1)
check.equal(epd.otp.load(image:save("spare.hex")).extras.vcom_v, "sense")

local defaults = { { 0x00, 0x0F }, { 0x03, 0 }, { 0x06, 0x3F }, { 0x41, 0 }, { 0x50, 0xD2 } }
check.raises("lacks register 0x60", uc8175, { defaults = defaults })
local more = { { 0x60, 0x22 }, { 0x61, 80, 128 }, { 0x65, 0, 0 }, { 0xE0, 0 }, { 0xE3, 0x33 } }
table.move(more, 1, 5, 6, defaults)
defaults[11], defaults[12] = { 0xE4, 3 }, { 0xE5, 0 }
image = uc8175 { defaults = defaults }
check.equal(at(image, 0x011, 15), "A5 0F 00 3F 00 D2 22 50 80 00 00 00 33 03 00")
check.equal(image:decode().defaults[7].bytes, "50 80")

-- SSD1680 datasheet, pages 17 and 18, and register 0x37.
local fast = wave(15, {
  kind = "differential",
  groups = { { frames = { 9, 1 }, black_to_white = "-0", white_to_black = "+0" } },
})
local solomon = ranges_of(wave(15), { -55, 20 }, { 20, 25 })
solomon.ranges[3] = { waveform = fast }
local ssd1680 = builder("ssd1680", with(solomon, { vcom_v = -2, settings = { end_option = 0x22 } }))
image = ssd1680 { version = { 1, 2, 3, 4 }, user_id = "A", ping_pong = true, initial_code = 5 }
check.equal(at(image, 5724, 12), "90 0C 14 40 01 19 00 F8 7F 00 00 00")
check.equal(at(image, 159 + 153, 6), "22 00 41 A8 32 50")
check.equal(image.extras.display_register, "00 04 00 00 00 40 01 02 03 04")
check.equal(image.extras.initial_code, "00 00 00 05")

local reopened = epd.otp.load(image:save("all.hex"), { chip = "ssd1680" })
local content = reopened:decode()
check.equal(reopened:sha256(), image:sha256())
check.equal(content.version .. "/" .. content.user_id, "01 02 03 04/41 00 00 00 00 00 00 00 00 00")
assert(content.ranges[3].differential and not content.ranges[2].differential)
assert(content.vcom_v == -2 and content.ranges[2].frames == 21 and content.ranges[3].frames == 10)
assert(epd.otp.load(image:save("bytes.bin"), { chip = "ssd1680" }):sha256() ~= image:sha256())
check.equal(check.raises("is for the ssd1680", epd.otp.load, image:save("b.hex")).status, "failed")

-- IL3897 pages 16 and 17, and IL3895 pages 21 to 23.
local two = ranges_of("full", { nil, 20 }, { 20, 25 }, {})
image = builder("ssd1675", two) { panel = "GDEH0213D30LT", version = 0x0708 }
check.equal(at(image, 1903, 3) .. "/" .. at(image, 76 + 70, 4), "40 01 19/15 41 A8 32")
check.equal(image.extras.display_register, "00 00 00 00 00 07 08")
image = builder("ssd1673", two) { panel = "SW0213E-SV01", bank = 1, version = 9 }
check.equal(at(image, 256 + 227, 3) .. "/" .. at(image, 256 + 32 + 29, 3), "40 01 19/06 19 0B")
check.equal(image.extras.display_register, "09")

local only_id = epd.otp.build({ user_id = "B" }, { chip = "ssd1680" }):decode()
assert(only_id.plausible and #only_id.ranges == 0)

-- What is refused, and whether as a bad file or as a bad design.
local function refused(status, part, build, changes)
  check.equal(check.raises(part, build, changes).status, status)
end

local lopsided = wave(11, { groups = { { frames = { 90, 1 }, black = "+0", white = "-0" } } })
local winstar = builder("ssd1680", { panel = "WAA0213A2BNA6NXXX000" })
refused("failed", "covers 10 to 11 C", uc8175, ranges_of("full", { nil, 10 }, { 11 }))
refused("failed", "also covers 9 to 10 C", uc8175, ranges_of("full", { nil, 10 }, { 9 }))
refused("failed", "covers 0 to 5 C", uc8175, ranges_of("full", { 5 }))
refused("failed", "covers 45 to 50 C", uc8175, ranges_of("full", { 0, 45 }))
refused("failed", "covers 0 C itself", winstar, ranges_of("full", { 0, 40 }))
refused("failed", "a full refresh", winstar, ranges_of("fast", {}))
refused("failed", "it has no red", winstar, ranges_of(wave(15), {}))
refused("failed", "it is differential", uc8175, ranges_of("fast", {}))
refused("failed", "dc-balance", uc8175, ranges_of(lopsided, {}))
refused("failed", "needs vcom_v", builder("ssd1680", solomon))
refused("failed", "layout of the waveform records", builder("uc8151d", solomon))
refused("failed", "is for the ssd1680", uc8175, { chip = "ssd1680" })
refused("input", "whole degrees", uc8175, ranges_of("full", { nil, 10.5 }, {}))
refused("input", "room for 16", uc8175, { user_id = ("x"):rep(17) })
refused("input", "no known place", uc8175, { initial_code = 1 })
refused("input", "no spare bank", ssd1680, { bank = 1 })
refused("input", "but the ranges do not", ssd1680, { display_options = { 1 } })
refused("input", "version", uc8175, { verison = 1 })
uc8175(ranges_of(lopsided, {}), { ignore_lint = true })
uc8175 {
  ranges = { { waveform = lopsided, waivers = { { rule = "dc-balance", reason = "test" } } } },
}

-- A tuner's waveforms go into a recipe file, and come back as the same image.
local tuned = epd.wave.load("full"):scale_time(2)
local recipe = { ranges = { { max_c = 10, waveform = tuned }, { waveform = "full" } } }
recipe.user_id = 'a"\\\n'
image = epd.otp.load(epd.otp.save_recipe(recipe, "tuned.otp"))
check.equal(image:sha256(), epd.otp.build(recipe):sha256())
check.equal(epd.otp.decode(image).ranges[1].frames, 244)
check.equal(recipe.ranges[1].waveform, tuned)
check.raises("exists", epd.otp.save_recipe, recipe, "tuned.otp")
check.equal(epd.panel():read_otp().origin, "raw")

-- The room for a user ID, as the datasheets give it.
check.equal(epd.otp.user_id_size(), 16)
for chip, size in pairs { uc8151 = 0, uc8151d = 0, ssd1673 = 0, ssd1675 = 10, ssd1675b = 10,
  ssd1680 = 10 } do
  check.equal(epd.otp.user_id_size { chip = chip }, size)
end
