#!/usr/bin/env bash
# shellcheck source=tests/support/cli.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/cli.sh"

# cells FILE COLUMN [TEST]: that column of every row, or of one test's rows.
cells() {
    tr -d '\r' <"$1" | awk -F, -v name="$2" -v test="${3:-}" '
        NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; if (!(name in at)) print "no " name; next }
        test == "" || $at["test"] == test { print $at[name] }'
}
same() { [[ $1 == "$2" ]] || fail "'$1' is not '$2'"; }

for panel in GDEW0213Z16 GDEW0102I4FC SW0213E-SV01 GDEH0213D30LT WAA0213A2BNA6NXXX000; do
    expect 0 run characterize frames=2,16 --sim --panel $panel --out $panel --json
    json '.verdict == "pass" and .simulated and .checks[0].value > 25 and .checks[1].value > 5'
    csv=$(jq -r .csv out)
    same "$(cells "$csv" bench | sort -u) $(cells "$csv" panel | sort -u)" "sim $panel"
    same "$(cells "$csv" frames pulse | xargs)" "2 16"
    cells "$csv" l_star pulse | sort -cgu || fail "a longer pulse is no lighter on $panel"
done
same "$(cells GDEW0213Z16/characterize.csv to transition | xargs)" \
    "white black black white red red black red white"

small=(--sim --panel GDEW0102I4FC)

expect 0 run characterize "${small[@]}" --out first
has out simulated
has out "white reflectance"
has out first/characterize.csv
cp first/characterize.csv kept.csv
expect 2 run characterize "${small[@]}" --out first
cmp first/characterize.csv kept.csv
expect 0 run characterize frames= repeats=2 "${small[@]}" --out first --force
same "$(cells first/characterize.csv test | uniq -c | xargs)" "8 transition"

expect 0 run characterize frames= "${small[@]}" --meter none --out dark
has out "not measured"
same "$(cells dark/characterize.csv l_star | xargs)" ""

expect 0 run characterize frames= --sim --panel WAA0213 --sim-set fault=sda-open --out open
has err "temperature_c stays empty"
same "$(cells open/characterize.csv temperature_c | xargs)" ""

expect 0 run characterize frames= --sim --panel WAA0213 --sim-set temperature=35 --out warm
has out "The limits hold at 25 C, and this run was at 35"

# Two frames cannot move the ink far enough to meet the contrast.
echo 'require("epdlab").wave.pulse { frames = 2 }:save("weak.lut")' >weak.lua
expect 0 run weak.lua --sim --panel WAA0213
expect 1 run characterize frames= --sim --panel WAA0213 --lut weak.lut --out weak
has err contrast
same "$(cells weak/characterize.csv waveform_sha256 | sort -u | wc -c)" 65

expect 2 run characterize repeat=2 "${small[@]}" --out typo
has err "did you mean repeats?"
[[ ! -e typo ]] || fail "a refused run left a folder"
expect 3 run characterize "${small[@]}" --sim-set fault=busy-stuck --out stuck
lacks err "characterize.lua:"

# The manual's first example runs as it is printed.
awk '/^```lua/ { on = 1; next } /^```/ && on { exit } on' "$TEST_SOURCE_DIR/docs/scripting.md" >swing.lua
expect 0 run swing.lua "${small[@]}" --out swing
same "$(cells swing/swing.csv frames | xargs)" "$(seq 20 | xargs)"
