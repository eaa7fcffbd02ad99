-- Every expected figure is worked out from the waveform's description: 50 Hz is 20 ms a frame.
local epd = require "epdlab"
local check = require "check"

local function wave(groups, changes)
  local description = {
    format = 1, chip = "ssd1680", kind = "absolute", colours = "bw", frame_hz = 50,
    source_high_v = 10, source_low_v = -10, groups = groups,
  }
  for key, value in pairs(changes or {}) do
    description[key] = value
  end
  return epd.wave.new(description)
end

local function find(list, key, value)
  for _, item in ipairs(list) do
    if item[key] == value then
      return item
    end
  end
  error("nothing with " .. key .. " " .. value, 2)
end

local push = { { frames = { 10, 30 }, black = "-+", white = "+-" } }
local plain = wave(push)

-- Net charge is in real volts and real time, against VCOM.
local black = find(plain:info().rows, "name", "black")
check.near(black.net_vs, 20 * 0.02 * 10, 1e-6)
check.equal(black.net_frames, 20)
check.equal(wave(push, { source_low_v = -15 }):info().rows[1].net_frames,
  (30 * 10 - 10 * 15) / 10) -- at the high rail
check.near(wave({ { frames = { 5 }, black = "+", vcom = "-" } }):info().rows[1].net_vs, 2, 1e-6)
local two_rates = wave {
  { frames = { 10 }, black = "+" },
  { frames = { 20 }, frame_hz = 100, black = "-" },
}
check.equal(two_rates:info().rows[1].net_vs, 0)
check.equal(two_rates:info().rows[1].net_frames, 0)

local no_rate = wave(push, { frame_hz = { code = 7 } })
check.equal(no_rate:info().busy_ms, nil)
check.has(no_rate:info().busy_ms_reason, "no rate")
check.equal(no_rate:info().rows[1].net_vs, nil)
check.equal(no_rate:info().rows[1].net_frames, 20)
check.has(no_rate:sketch(), "\nframes ")
check.has(no_rate:svg(), "time (frames)")

-- The timeline is to scale, and one frame in thousands still shows.
check.has(plain:sketch { width = 50 }, "black     " .. ("-"):rep(10) .. ("+"):rep(30) .. "\n")
local blip = wave {
  { frames = { 250 }, times = 20, white = "-" },
  { frames = { 1 }, black = "+", white = "+" },
  { frames = { 250 }, times = 20, white = "-" },
}
assert(blip:sketch():match("^black +%.+%+%.+\nwhite +%-+#%-+\n"))
for line in blip:sketch({ width = 64, unicode = true }):gmatch("[^\n]+") do
  assert(utf8.len(line) <= 64, line)
end
check.has(wave({ { frames = { 0 } } }):sketch(), "no group plays")

-- Plots can share a page, keep their title as text, and stay small.
local first, second = plain:svg { title = '<b> & id="x"' }, blip:svg()
check.has(first, "<title>&lt;b&gt; &amp; id=&quot;x&quot;</title>")
check.equal(second, blip:svg())
assert(not first:find(' id="'))
check.has(first, ">net +4 V·s (+20 frames)</text>")
local dense = wave {
  { frames = { 1, 1, 1, 1 }, times = 100, pair_times = { 200, 200 }, black = "+--+" },
}
assert(#dense:svg() < 400000)
check.raises(".svg or .png", plain.plot, plain, "plot.pdf")

-- The same timeline in other groups, at another rate or on another chip is the same drive.
local regrouped = wave {
  { frames = { 5 }, times = 2, black = "-", white = "+" },
  { frames = { 15, 15 }, black = "++", white = "--" },
}
local doubled = wave({ { frames = { 20, 60 }, black = "-+", white = "+-" } }, { frame_hz = 100 })
for _, other in ipairs { regrouped, doubled, wave(push, { chip = "uc8175" }) } do
  assert(plain.sha256 ~= other.sha256 and plain:diff(other).same and other:diff(plain).same)
end
assert(no_rate:diff(no_rate).same)
find(no_rate:diff(plain).differences, "what", "frame_hz")
find(plain:diff(wave(push, { vcom_v = -1 })).differences, "what", "vcom_v")
find(plain:diff(wave(push, { end_option = 7 })).differences, "what", "end_option")
check.equal(find(plain:diff(wave(push, { frame_hz = 25 })).differences, "what", "time_ms").b, 1600)
check.equal(plain:diff(wave(push, { source_high_v = 12 })).differences[1].what, "source_high_v")
local differential = wave({ { frames = { 40 }, black_to_white = "-" } }, { kind = "differential" })
check.equal(plain:diff(differential).differences[1].what, "kind")

local changed = plain:diff(wave { { frames = { 10, 5, 23, 2 }, black = "-0+0", white = "+---" } })
local row = find(changed.differences, "row", "black")
check.equal(changed.same, false)
check.equal(#changed.differences, 2) -- black, and black_alt, which copies it
check.equal(row.first_ms, 200)
check.equal(row.for_ms, 100)
check.equal(row.total_ms, 140)
check.near(row.net_change_vs, -7 * 0.02 * 10, 1e-6)
