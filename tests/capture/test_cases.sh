#!/usr/bin/env bash
# Small captures with invented bytes, each after a real one. Expected values are model-labelled.
cases=$(realpath "$(dirname "${BASH_SOURCE[0]}")/cases")
# shellcheck source=tests/support/cli.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/cli.sh"

expect 0 decode "$cases/foreign_uc.csv" --json -o foreign
json '.chip_from == "foreign" and (.commands | length) == 18 and .luts == [] and .images == []'
json '[.findings[].rule] == ["foreign-controller"]'
expect 0 decode "$cases/foreign_uc.csv"
has out "a foreign controller"
has out "LUT rows of 15 bytes; the opcodes 0x25, 0x26, 0x27"
expect 0 decode "$cases/foreign_uc.csv" --chip uc8151
has out "foreign to the uc8151"

expect 0 decode "$cases/stale_old_plane.csv" --chip ssd1680 --json
json '[.findings[] | [.rule, .severity]] == [["old-plane-stale", "warning"]]'
json '.findings[0] | (.place | startswith("command 24 ")) and (.message | contains(" 8 pixels"))'

# With mode 2 in place of the full refreshes, a module's ping-pong would keep the old plane right.
lacks err "ping-pong"
sed 's/0x0*1F7/0x1FF/' "$cases/stale_old_plane.csv" >mode_2.csv
expect 0 decode mode_2.csv --chip ssd1680
has out "No findings."
has err "assuming that ping-pong is on"

expect 0 decode "$cases/spare_table.csv" --chip uc8175
has out "[lut-not-selected]"

expect 0 decode "$cases/unplayed_rate.csv" --chip uc8175 -o rates
has rates/lut-0001.lut "frame_hz = 50,"
has rates/lut-0002.lut "frame_hz = 15,"

expect 0 decode "$cases/source_8.csv" --panel "$cases/s8.panel" -o s8
has out "No findings."
cat >dark.lua <<'LUA'
local image = require("epdlab").image.load("s8/refresh-0001.png")
for y = 0, 249 do
  for x = 0, 121 do
    assert(image:get(x, y) == (x < 8 and y < 16 and "black" or "white"), x .. ", " .. y)
  end
end
LUA
expect 0 run dark.lua --sim --panel "$cases/s8.panel"
