#!/usr/bin/env bash
# Waveforms at impossible temperatures: found in a panel, named in its profile, and played.
# shellcheck source=tests/support/cli.sh
source "$(dirname "$0")/../support/cli.sh"
export XDG_STATE_HOME=$PWD/state

# profile CHIP HIDDEN: writes own.panel, with these hidden waveforms.
profile() {
    echo "return { format = 1, name = 'own', chip = '$1', width = 64, height = 200, vcom_v = -1.5,
          hidden_waveforms = { $2 } }" >own.panel
}

# as_absolute CHIP FILE: the same bytes, called absolute and bw, as a recipe wants them.
as_absolute() {
    expect 0 lut export "$2" --format hex -o table.hex --force
    grep -E '^[0-9A-Fa-f]{2}:' table.hex >"$2.hex"
    expect 0 lut import "$2.hex" --chip "$1" --kind absolute --colours bw -o "$2" --force
}

for chip in uc8151 ssd1680; do
    profile "$chip" ''
    expect 0 lut new full --panel own.panel -o full.lut --force
    expect 0 lut new grey --panel own.panel -o grey.lut --force
    expect 0 lut new differential --panel own.panel -o partial.lut --force
    as_absolute "$chip" grey.lut
    if [[ $chip == uc8151 ]]; then
        as_absolute "$chip" partial.lut
    fi
    cat >hidden.otp <<LUA
return { format = 1, panel = "own.panel", settings = { source_red_v = 5 }, ranges = {
  { max_c = 80, waveform = "full.lut" },
  { max_c = 90, waveform = "full.lut", scale_time = 0.6 },
  { max_c = 100, waveform = "grey.lut" },
  { min_c = 100, max_c = 110, waveform = "partial.lut" },
  { min_c = $([[ $chip == uc8151 ]] && echo 110 || echo 100), waveform = "full.lut" },
} }
LUA
    bench=(--sim --panel own.panel --sim-state "$chip.state")
    expect 0 otp burn hidden.otp "${bench[@]}" --sim-set otp=blank --yes \
        --accept-unverified --ignore-lint

    # The copy of the ordinary waveform at the top is not a hidden one.
    expect 0 lut read --all --out "$chip" "${bench[@]}" --json
    json '[.ranges[].hidden | values | [.label, .temperature_c, .inferred]] | sort ==
          [["fast", 90, true], ["grey", 100, true], ["partial", 110, true]]'
    cp out read.json
    expect 0 lut read --all --out "$chip" "${bench[@]}" --force
    has out 'inferred labels'
    profile "$chip" "$(sed -n 's/^  \(.* = {.*},\) --.*/\1/p' out | tr '\n' ' ')"

    for name in fast partial grey; do
        expect 0 show black --lut "${name^^}" "${bench[@]}" --temperature 10 --json
        json "($(jq ".ranges[] | select(.hidden.label == \"$name\")" read.json)) as \$range |
              .hidden == \"$name\" and .forced_temperature_c == \$range.hidden.temperature_c and
              (.busy_ms / \$range.busy_ms | . > 0.95 and . < 1.1)"
    done
    expect 0 show white --lut fast "${bench[@]}"
    has out 'by the waveform fast, hidden in OTP at 90 C'
    expect 2 show white --lut fast --differential "${bench[@]}"
    has err 'is absolute'

    cat >play.lua <<'LUA'
local epd = require "epdlab"
local panel, meter, shades = epd.panel(), epd.meter(), {}
for i, ink in ipairs { "black", "dark_grey", "light_grey", "white" } do
  panel:show(epd.image.new { ink = ink }, { waveform = "grey" })
  shades[i] = meter:read().l_star
  assert(i == 1 or shades[i] > shades[i - 1] + 3, "the greys are out of order")
end
assert(panel:show("black", { waveform = epd.lut() }).hidden == "partial")
assert(meter:read().l_star < shades[2])
local plain = panel:show("white")
assert(plain.temperature_source == "internal" and not rawget(plain, "hidden"))
LUA
    expect 0 run play.lua --lut partial "${bench[@]}" --out "play-$chip"
done

expect 0 run compare a=otp b=fast repeats=2 "${bench[@]}" --out compare
has compare/compare.csv ',otp fast,'
expect 0 report compare -o compare.html
has compare.html 'hidden in its OTP'

# What needs a table says where this one is.
sed -i "s/'own'/'WAA0213A2BNA6NXXX000'/" own.panel
expect 0 lut info fast --panel own.panel
has err 'lut read --temperature 90'
expect 2 lut info partial --panel own.panel
has err 'lut read --temperature 110'

for fault in 'fsat = { temperature_c = 90 }|fast' 'fast = {}|temperature_c' \
    'fast = { temperature_c = 200 }|127' 'grey = { temperature_c = 95 }|grey_codes' \
    'fast = { temperature_c = 90, colours = "bwr" }|red panel'; do
    profile uc8151 "${fault%|*}"
    expect 2 show white --sim --panel own.panel
    has err "${fault#*|}"
done
