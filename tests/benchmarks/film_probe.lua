-- For the benchmark `film_fit`: L* without noise after pulses that no shipped script makes, in both
-- directions and across the panel's temperatures.
local epd = require "epdlab"

local panel, meter = epd.panel(), epd.meter()
local range, l_stars = panel.profile.temperature_c, {}
local most_v = epd.wave.pulse { frames = 1 }:info().rails.source_high_v
local low_v = pcall(epd.wave.pulse, { frames = 1, volts = 9 }) and 9 or nil
epd.sim.set("noise", 0)
for _, share in ipairs { 0.1, 0.45, 0.85 } do
  for _, volts in ipairs { most_v, low_v } do
    for _, ms in ipairs { 100, 200, 380 } do
      for _, way in ipairs { { "black", "white" }, { "white", "black" } } do
        epd.sim.set("temperature", 25) -- where every panel's own waveform clears it
        panel:show(way[1])
        epd.sim.set("temperature", range.min + share * (range.max - range.min))
        local pulse = epd.wave.pulse { ms = ms, volts = volts }
        panel:show(way[2], { waveform = pulse })
        table.insert(l_stars, meter:read().l_star)
        panel:show(way[1], { waveform = pulse })
      end
    end
  end
end
return { l_stars = l_stars }
