#!/usr/bin/env bash
# shellcheck source=tests/support/cli.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/cli.sh"

expect 0 lut new fast --chip ssd1680 drive_ms=205 -o fast.lut
has err "drive_ms=205 is rounded to 10 frames"
expect 2 lut new fast --chip ssd1680 -o fast.lut
expect 0 lut new GRAY4 --chip uc8151 --json
json '.waveform.colours == "grey" and .untried and all(.rows[]; .net_vs == 0)'
expect 0 lut new --help
has out "red_cycles=3"

# The notes make the same waveform again.
expect 0 lut new red --panel GDEW0213Z16 red_v=4.6 --json
hash=$(jq .sha256 out)
read -ra words < <(jq -r .waveform.notes out)
expect 0 "${words[@]:1}" --json
json ".sha256 == $hash"

expect 2 lut new grey --chip uc8175
has err "cannot show four greys"
expect 2 lut new red --panel GDEH0213D30LT
has err "has no red"
expect 2 lut new grey --panel SW0213E drive_frames=200
has err "too long"
# With overlap that drive fits: 4 frames, a round trip, 4 frames and a rest.
expect 0 lut new grey --panel SW0213E drive_frames=200 shake_cycles=1 overlap=true --json
json '.frames == 409 and all(.rows[]; .net_vs == 0) and (.waveform.notes | contains("overlap=true"))'
expect 0 lut new grey --panel SW0213E --json
json '.waveform.notes | contains("overlap") | not'
expect 2 lut new full
has err "name the chip"

cp fast.lut before.lut
expect 0 lut edit fast.lut --rebalance --drop-group 1 --set name=42 --scale-time 2 --json
json '.frames == 42 and .name == "42" and all(.rows[]; .net_vs == 0)'
# Groups go by the input's numbers, though scaling then splits the first.
echo 'return { format = 1, chip = "uc8151", groups = {
  { frames = { 200, 200, 200, 200 }, black = "-+-+", white = "+-+-" },
  { frames = { 5, 5 }, black = "-+", white = "+-" }, { frames = { 7, 7 }, black = "-+", white = "+-" },
  { frames = { 1 }, black = "0", white = "0" } } }' >four.lut
expect 0 lut edit four.lut --scale-time 2 --drop-group 2 --drop-group 3 --json
json '.frames == 1602'
expect 2 lut edit four.lut --drop-group 1.5
expect 0 lut edit fast.lut --set source_low_v=-10
has err "out of DC balance"
has out "source_low_v = -10"
expect 2 lut edit fast.lut --set source_high_v=40 -o fast.lut
expect 2 lut edit fast.lut --scale-time 2 -o driver.c
expect 2 lut edit fast.lut
cmp fast.lut before.lut || fail "the input changed"
expect 0 lut edit fast.lut --scale-time 30 -o fast.lut
has out "630 frames"
