#!/bin/bash
# lut tune --from: what it keeps, the curve, and what it refuses.
# shellcheck source=tests/support/cli.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/cli.sh"
bench=(--sim --panel GDEH0213D30LT)

# Drives of 600 ms and five round trips, on a film that swings in 150 ms at most.
cat >vendor.lut <<'END'
return {
  format = 1, name = "vendor", chip = "ssd1675", kind = "absolute", colours = "bw",
  gates = 212, frame_hz = 50, source_high_v = 15, source_low_v = -15, vcom_v = -1.2,
  groups = {
    { frames = { 30 }, black = "-", white = "+" },
    { frames = { 20, 20 }, times = 5, black = "+-", white = "-+" },
    { frames = { 30, 2 }, black = "+0", white = "-0" },
  },
}
END
without_lengths() {
    expect 0 lut export "$1" --format lut
    grep -vE '^ *(--|notes|untried)' out | sed -E 's/frames = \{[^}]*\}//'
}
figure() {
    expect 0 run characterize frames= "${bench[@]}" --sim-set noise=0 --lut "$1" --force --json
    jq --arg name "$2" '.checks[] | select(.name == $name).value' out
}

expect 0 lut tune --from vendor.lut "${bench[@]}" -o short.lut --json
cp out tuned.json
json '.results[0] | .busy_ms < .original.busy_ms / 3 and .original.name == "vendor"'
json '.results[0] | .curve[0].busy_ms == .original.busy_ms and .curve[-1].busy_ms < .busy_ms'
json '.results[0].curve | .[-1].contrast < .[0].contrast - 1 and .[-1].verdict == "fail"'
[[ $(without_lengths short.lut) == "$(without_lengths vendor.lut)" ]] || fail "its shape changed"
expect 0 lut info short.lut --json
json '[.rows[].net_frames] | all(. == 0)'
# 0.3 L* is 3% of this black.
jq -en "$(figure short.lut contrast) > 0.97 * $(figure vendor.lut contrast)" >/dev/null ||
    fail "it is not as good as the original"

# Any point is a file, and the report holds each.
expect 0 lut info "$(jq -r '.results[0].curve[-1].file' tuned.json)" --json
json "(.busy_ms - $(jq '.results[0].curve[-1].busy_ms' tuned.json) | fabs) < 10"
expect 0 report short-tune -o short.html
[[ $(grep -o '<a download=' short.html | wc -l) == "$(jq .candidates tuned.json)" ]] ||
    fail "the report lacks a point"
grep -o 'download="tuned-1.lut" href="[^"]*' short.html | cut -d, -f2 | base64 -d >first.lut
expect 0 lut diff first.lut vendor.lut
has short.html "$PWD/vendor.lut"

expect 0 lut tune --from vendor.lut tolerance=3 "${bench[@]}" -o looser.lut --json
json ".results[0].busy_ms < $(jq '.results[0].busy_ms' tuned.json)"
expect 1 lut tune --from vendor.lut contrast=50 "${bench[@]}" -o none.lut
has out "original itself misses"
expect 0 lut tune --from vendor.lut budget=1 "${bench[@]}" -o same.lut
expect 0 lut diff same.lut vendor.lut
expect 0 report same-tune -o same.html
has out "pass"

# A camera needs about one refresh for each point, and a spot meter five.
expect 0 lut tune --from vendor.lut "${bench[@]}" --meter camera -o seen.lut --json
json ".refreshes < $(jq .refreshes tuned.json) / 2"
json '.results[0] | .relative and .busy_ms < .original.busy_ms / 3 and .curve[-1].verdict == "fail"'
[[ $(without_lengths seen.lut) == "$(without_lengths vendor.lut)" ]] || fail "its shape changed"
jq -en "$(figure seen.lut contrast) > 0.97 * $(figure vendor.lut contrast)" >/dev/null ||
    fail "the camera's is not as good as the original"

# A table in a driver's source, and the factory's waveform of each temperature.
expect 0 lut export vendor.lut --format c --name slow -o driver.c
expect 0 lut tune --from driver.c --array 'slow*' --kind absolute "${bench[@]}" -o driver.lut
expect 0 lut tune --from factory temperatures=0,25 --sim --panel GDEW0102I4FC -o all.otp --json
json '.results | .[0].original.sha256 != .[1].original.sha256 and all(.busy_ms < .original.busy_ms)'

refused() {
    local message=$1
    shift
    expect 2 lut tune "$@" -o none.lut --force
    has err "$message"
    [[ ! -e none.lut ]] || fail "lut tune $* wrote a waveform"
}
refused "not both" fast --from vendor.lut "${bench[@]}"
refused "leave out volts" volts=12 --from vendor.lut "${bench[@]}"
refused "give --from" tolerance=1 "${bench[@]}"
refused "--kind says how" --kind absolute "${bench[@]}"
refused "missing.lut" --from missing.lut "${bench[@]}"
refused "ssd1675" --from vendor.lut --sim --panel GDEW0102I4FC
refused "needs a file here" --from factory --sim --panel SW0213E-SV01
sed 's/black =/was =/; s/white =/black =/; s/was =/white =/' vendor.lut >inverted.lut
refused "draws no picture" --from inverted.lut "${bench[@]}"
expect 0 lut new red red_ms=200 red_cycles=1 --panel GDEW0213Z16 -o red.lut
echo 'return { format = 1, red_s = 60 }' >pale.film
refused "draws no red" --from red.lut --sim --panel GDEW0213Z16 --sim-film pale.film
