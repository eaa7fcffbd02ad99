#!/bin/bash
# With a camera, runs and stations use the whole picture, keep it, and show it in their reports.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"
export XDG_STATE_HOME=$PWD/state
panel=(--sim --panel GDEW0102I4FC --sim-set seed=2)
camera=("${panel[@]}" --meter camera)
pictures() { [[ $(grep -o 'data:image/png' "$1" | wc -l) == "$2" ]] || fail "$1: not $2 pictures"; }

expect 0 run characterize frames= "${panel[@]}" --out spot --json
json '[.checks[].name] == ["white_reflectance_pct", "contrast", "update_ms"]'
lacks spot/characterize.csv picture
[[ ! -e spot/pictures ]] || fail "a spot meter made pictures"

# A blotch of 6 L* that covers much of the panel: only a card tells it from the lamp's shading.
uneven=("${camera[@]}" --sim-set fault=blotch --sim-set blotch_px=56 --sim-set blotch_l_star=6)
expect 0 run characterize frames= "${uneven[@]}" --out plain --json
json '.checks[] | select(.name == "white_uniformity_l_star").label | endswith(", local")'
json 'any(.notes[]; contains("--card")) and .checks[0].verdict == "not measured"'
expect 0 meter calibrate "${uneven[@]}" --calibration card.cal --card
expect 0 run characterize frames= "${uneven[@]}" --calibration card.cal --out card --json
json '[.checks[] | select(.name | contains("uniformity")).value] | min < 0.5 and (max - 6 | fabs) < 0.5'
json 'all(.notes[]; contains("--card") | not)'

# A report works the same figures out from the log, and will not show a picture that was changed.
expect 0 run ghosting "${camera[@]}" --out ghosts --json
jq '[.checks[] | {name, value}]' out >checks
json '.[] | select(.name == "fast_edge_ghost_l_star").value > 0.3' checks
expect 0 report ghosts -o ghosts.html --json
json "[.runs[0].checks[] | {name, value}] == $(cat checks)"
pictures ghosts.html 4
echo >>"$(echo ghosts/pictures/white-*)"
expect 0 report ghosts -o ghosts.html --force
pictures ghosts.html 3
has ghosts.html "is missing or was changed"

expect 1 station incoming "${camera[@]}" --sim-set fault=dead-line --out lot --serial ../A1 --json
json '.cause == "defects" and [.defects[].kind] == ["line"]'
[[ -s lot/$(jq -r '.pictures[0].file' out) ]] || fail "the record's picture is not in the lot"
record=lot/records/$(jq -r .id out).json
expect 0 report "$record" -o unit.html --json
json '.serial == "../A1" and .outcome == "FAIL" and .simulated'
has unit.html "at most 0"
pictures unit.html 2
expect 0 report lot -o lot.html
has lot.html "dead line ("
pictures lot.html 1

# A plan's own `unit.data` is not taken for the shipped steps'.
cat >notes.lua <<'LUA'
local plan = ...
plan:step { "note", run = function(unit) unit.data.camera, unit.data.clearing = 2, "done" end }
require("epdlab.station.checks").optical(plan)
plan:step { "kept", run = function(unit) assert(unit.data.clearing == "done") end }
LUA
expect 0 station notes.lua "${panel[@]}" --out notes --serial N1

# Stations with and without a camera share a limits file.
printf 'name,max\ncluster_pixels,4\n' >limits.csv
spotted=(--sim-set fault=dead-pixels --sim-set cluster_px=2 --limits limits.csv --out lot --json)
expect 0 station incoming "${camera[@]}" "${spotted[@]}" --serial A2
json '.defects[0].pixels == 4'
expect 0 station incoming "${panel[@]}" "${spotted[@]}" --serial A3
has err "does not measure cluster_pixels"
json 'has("pictures") | not'

expect 1 station provision "${camera[@]}" --sim-set otp=blank --sim-set fault=dead-line \
    --allow-otp --out burns --serial B1 --json
json '.cause == "defects" and (has("otp") | not)'
expect 0 station provision "${camera[@]}" --sim-set otp=blank --allow-otp --out burns --serial B2 \
    --json
json '[.pictures[].name] == ["white", "black", "transitions", "otp_transitions"]'
