#!/bin/bash
# A .film file, and the virtual bench that --sim-film makes of it.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"
bench=(--sim --panel GDEH0213D30LT --sim-set noise=0 --json)

cat >look.lua <<'END'
local epd = require "epdlab"
local panel, meter = epd.panel(), epd.meter()
panel:show("black")
local black = meter:read().reflectance_pct
panel:show("white", { waveform = epd.wave.pulse { ms = 200, volts = 10 } })
local grey = meter:read().reflectance_pct
panel:show("white")
return { black = black, grey = grey, white = meter:read().reflectance_pct, film = epd.sim.film(),
  saved = epd.film.save(epd.sim.film(), "saved.film") }
END

# The factory's waveform suits the film, however slow; a pulse at its threshold moves nothing.
echo '{ format = 1, white_pct = 42, black_pct = 2, swing_ms = 600, Threshold_V = 10 }' >slow.film
expect 0 run look.lua "${bench[@]}" --sim-film slow.film --out first
json '(.white - 42 | fabs) < 0.5 and (.black - 2 | fabs) < 0.2 and (.grey - .black | fabs) < 0.01'
json '.film | .swing_ms == 600 and .threshold_v == 10'
mv out first.json
expect 0 run look.lua "${bench[@]}" --sim-film first/saved.film --out second
[[ $(jq -S 'del(.saved)' out) == "$(jq -S 'del(.saved)' first.json)" ]] || fail "the copy differs"

# A setting wins over the file, and the profile fills in what both leave out.
echo 'return { format = 1, swing_ms = 90 }' >part.film
expect 0 run look.lua "${bench[@]}" --sim-film part.film --sim-set swing_ms=70 --out third
json '.film | .swing_ms == 70 and .white_pct == 35'

# Ink that one film left behind opens with another.
echo '{ format = 1, stuck_limit = 0.001, remnant_limit_v = 0.1 }' >clean.film
expect 0 show checker "${bench[@]}" --lut fast --sim-state panel.state
expect 0 show white "${bench[@]}" --sim-state panel.state --sim-film clean.film

refused() {
    printf '%s\n' "$1" >bad.film
    expect 2 show white "${bench[@]}" --sim-film bad.film
    has err "$2"
}
refused $'{ format = 1,\n swing_msec = 90 }' "bad.film:2"
has err "did you mean swing_ms"
refused '{ swing_ms = 90 }' format
refused '{ format = 2, new_key = 1 }' format
refused '{ format = 1, swing_ms = 0 }' swing_ms
refused '{ format = 1, white_pct = 5, black_pct = 6 }' "must be below white_pct"
refused '{ format = 1, undetermined = { "speed" } }' undetermined
expect 2 show white --panel GDEH0213D30LT --sim-film slow.film
has err "add --sim"
