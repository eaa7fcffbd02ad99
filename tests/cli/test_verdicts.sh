#!/usr/bin/env bash
# The tuner, characterize, ghosting and the station give one verdict, under every limit.
# VERDICT_SEEDS=N tries N seeds for each case.
# shellcheck source=tests/support/cli.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/cli.sh"

# profile CHIP KEYS
profile() {
    echo "return { format = 1, name = 'MINE', chip = '$1', width = 16, height = 160, $2 }" >my.panel
}
mine=(--sim --panel my.panel --force --json)
sheet='white_reflectance_pct = { min = 30 }, contrast = { min = 8 }, ghosting_l_star = { max = 1 }'

cat >plan.lua <<'LUA'
local plan, wave = ..., require("epdlab").wave.load("tuned.lut")
require("epdlab.station.checks").optical(plan, { waveform = function() return wave end })
LUA
station() {
    rm -rf lot
    expect "$1" station plan.lua --sim --panel my.panel --serial A1 --out lot "${@:2}"
}

# What the tuner passes, the others pass, with the same figures but for the meter's noise.
while read -r chip family keys; do
    profile "$chip" "$sheet, $keys"
    for ((seed = 1; seed <= ${VERDICT_SEEDS:-2}; seed++)); do
        film=(--sim-set "swing_ms=$((100 + seed * 67 % 200))")
        expect 0 lut tune "$family" "${mine[@]}" "${film[@]}" --sim-set seed=$seed -o tuned.lut
        tuned=$(jq -c '.checks | map({(.name): .value}) | add' out)
        film+=(--sim-set "seed=10$seed")
        for script in "characterize frames=" "ghosting updates=0"; do
            # shellcheck disable=SC2086
            expect 0 run $script "${mine[@]}" "${film[@]}" --lut tuned.lut --out check
            json ".verdict == \"pass\" and
                  all(.checks[] | select(.min or .max); .value - ${tuned}[.name] | fabs < 0.3)"
        done
        station 0 "${film[@]}"
    done
done <<'CASES'
ssd1680 grey update_ms = { max = 4000 }
ssd1675 full white_l_star = { min = 63.5 }
ssd1673 differential black_l_star = { max = 21 }
uc8175 fast update_ms = { min = 900 }
uc8151 red red = true, red_a_star = { min = 34 }, red_l_star = { min = 28 }
CASES

# A user's own profile, with limits of 1 L* of ghosting and 4000 ms.
own=(--sim --panel "$TEST_SOURCE_DIR/tests/cli/p29.panel" --json)
ghost='.checks[] | select(.name == "ghosting_l_star")'
expect 0 lut tune grey "${own[@]}" -o g.lut
tuned=$(jq "$ghost | .value" out)
expect 0 run ghosting "${own[@]}" --lut g.lut --out g
json "$ghost | .verdict == \"pass\" and (.value - $tuned | fabs) < 0.15"
expect 1 lut tune full ghosting=2 "${own[@]}" --sim-set swing_ms=3000 -o s.lut
json '[.checks[] | select(.verdict == "fail") | [.name, .max]] == [["update_ms", 4000]]'
[[ ! -e s.lut ]] || fail "a waveform that is too slow was written"
expect 0 lut tune temperatures=0,25 "${own[@]}" -o q.otp
has q.otp 'vcom_v = "sense"'
expect 0 otp burn q.otp --yes --accept-unverified "${own[@]}" --sim-set otp=blank \
    --sim-state burned
expect 0 run characterize frames= "${own[@]}" --sim-state burned --out q

# No limit is left out: each of these is beyond the film, whose white is 35% and whose black is 3%.
film=(--sim-set white_pct=35 --sim-set black_pct=3)
profile ssd1680 "red = true"
expect 0 lut tune red "${mine[@]}" "${film[@]}" -o tuned.lut
while read -r key limit; do
    profile ssd1680 "red = true, $key = { $limit }"
    failed="[.checks[] | select(.verdict == \"fail\").name] | index(\"$key\")"
    expect 1 lut tune red budget=12 "${mine[@]}" "${film[@]}" -o none.lut
    json "$failed"
    expect 0 report none-tune -o page.html --force --json
    json ".runs[0] | ${failed/update_ms/busy_ms}"
    for script in "characterize frames=" "ghosting updates=0"; do
        # shellcheck disable=SC2086
        expect 1 run $script "${mine[@]}" "${film[@]}" --lut tuned.lut --out check
        json "$failed"
    done
    station 1 "${film[@]}"
    grep -q "^  $key .*FAIL" out || fail "the station passed $key"
done <<'LIMITS'
white_reflectance_pct min = 50
white_reflectance_pct max = 20
contrast min = 30
update_ms max = 500
ghosting_l_star max = 0.01
white_l_star min = 80
black_l_star max = 10
black_l_star min = 40
red_l_star min = 60
red_a_star min = 70
LIMITS

# The update time holds at 25 C, so it binds the waveform that plays there and no colder one.
profile ssd1680 "update_ms = { max = 1200 }"
expect 0 lut tune temperatures=0,20 "${mine[@]}" --sim-set swing_ms=300 -o two.otp
json '.results[0].busy_ms > 1200 and .results[1].busy_ms < 1200'
expect 0 report two-tune -o page.html --force --json
json '.verdict == "pass"'
expect 1 lut tune temperatures=0,30 "${mine[@]}" --sim-set swing_ms=300 -o cold.otp
has err "add a temperature just under 25 C"
expect 0 lut tune temperatures=0,30 update_ms=5000 "${mine[@]}" --sim-set swing_ms=300 -o cold.otp
has err "looser than the sheet's 1200"

# A profile with no VCOM and no starters.
for chip in ssd1673 ssd1675 ssd1680 uc8151 uc8175; do
    profile $chip ""
    expect 0 lut tune fast temperatures=0,25 "${mine[@]}" -o any.otp
    [[ $chip != ssd1680 ]] || has any.otp 'vcom_v = "sense"'
    expect 0 run ghosting updates=2 "${mine[@]}" --out check
    expect 0 run compare repeats=2 "${mine[@]}" --out check
    json '.table.rows[] | select(.figure == "update_ms") | .difference < 0'
done
