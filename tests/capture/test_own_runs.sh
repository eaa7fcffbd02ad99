#!/usr/bin/env bash
# The verb and the live watch: our own runs have no findings, and give their pictures back.
# shellcheck source=tests/support/cli.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/cli.sh"

cat >runs.lua <<'LUA'
local epd = require "epdlab"
local panel = epd.panel()
panel:show("card")
panel:show("black", { waveform = "full" })
panel:show("white", { waveform = "fast" })
panel:show("black", { waveform = epd.wave.pulse { frames = 2 } })
for _, diagnostic in ipairs { "temperature", "sense_vcom", "check" } do
  local ok, problem = pcall(assert(panel[diagnostic]), panel)
  assert(ok or problem.status == "unsupported", problem)
end
epd.image.load("card"):save("card.png")
LUA

# Reading a trace is the slow part, so the panels take turns in the two bus modes.
traced=3
for panel in $(panel_for_each_chip); do
    run=$panel traced=$((7 - traced))
    # The SSD1608 cannot be read, so the probe cannot confirm it.
    expect 0 panels "$panel" --json
    expect "$(jq 'if .chip == "ssd1608" then 1 else 0 end' out)" probe --sim --panel "$panel" \
        --spi $traced --watch
    has err "watch: 0 findings"
    expect 0 run runs.lua --sim --panel "$panel" --spi $((7 - traced)) --watch -o "$run"
    has err "watch: 0 findings"
    expect 0 run runs.lua --sim --panel "$panel" --spi $traced --trace "$run.vcd" --force -o "$run"
    expect 0 decode "$run.vcd" --json -o "$run"
    json '.findings == [] and .chip_from == "trace" and .spi == '$traced
    json 'any(.luts[]; .frames == 2 and .refreshes == 1)'
    from_otp=$(jq -r '.images | map(select(.lut == null))[0].file' out)
    cmp -s "$run/card.png" "$from_otp" || fail "$run: another picture came back"
done

# 0 C reads as a grounded data line does.
for panel in GDEH0213D30LT WAA0213A2BNA6NXXX000 GDEW0102I4FC; do
    expect 0 show white --sim --panel $panel --sim-set temperature=0 --watch
    has err "watch: 0 findings"
done
expect 0 show white --sim --panel WAA0213 --sim-set fault=sda-stuck-low --watch
has err "[blank-read]"

run=GDEW0102I4FC
cp $run.vcd run.vcd
expect 2 decode run.vcd -o "$run"
has err "exists"
expect 0 decode run.vcd -o "$run" --force
has out "(simulated)"
has out "(1280 bytes)"
has out "[BUSY"
has out "lut-0001.lut"
has out "No findings."
expect 2 decode missing.vcd

cat >mistakes.lua <<'LUA'
local panel = require("epdlab").panel()
panel:command(0x12)
panel:command(0x71)
io.stderr:write("still running\n")
LUA
expect 0 run mistakes.lua --sim --panel GDEW0213Z16 --watch --trace bad.vcd
grep -B9 "still running" err | grep -q "refresh-without-power" || fail "no finding in mid-run"
has err "watch: 1 finding"
expect 1 decode bad.vcd
has out "error: refresh (0x12) refreshes with the high voltage off"
expect 1 decode bad.vcd --json
json '.findings[0] | .rule == "refresh-without-power" and .severity == "error"'

expect 3 show white --sim --panel GDEW0213Z16 --sim-set chip=ssd1680 --watch
has err "[busy-polarity]"
