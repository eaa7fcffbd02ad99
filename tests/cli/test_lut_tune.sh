#!/usr/bin/env bash
# lut tune: what it writes, what it refuses, and its honest failure.
# shellcheck source=tests/support/cli.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/cli.sh"
small=(--sim --panel GDEW0102I4FC)

# The limits are the sheet's, and hold when another procedure measures the file.
expect 0 lut tune "${small[@]}" -o full.lut --json
json '.verdict == "pass" and .candidates <= 40 and ([.checks[].min] == [30, 8, null, null])'
json '.notes[0] | contains("no limit for ghosting")'
refreshes=$(jq .refreshes out)
logged=$(awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == "refreshes") column = i }
                  NR > 1 { sum += $column } END { print sum }' full-tune/tune.csv)
[[ $logged == "$refreshes" ]] || fail "$refreshes refreshes were reported, and $logged logged"
tail -n 1 full-tune/tune.csv | grep -q ',confirm,.*,pass,' || fail "the winner was not confirmed"
expect 0 run characterize frames= "${small[@]}" --lut full.lut --out check

cp full.lut before.lut
expect 2 lut tune "${small[@]}" -o full.lut --out again
has err "--force"
cmp full.lut before.lut
[[ ! -e again ]] || fail "a refused run began"

expect 1 lut tune fast "${small[@]}" --sim-set fault=low-contrast -o none.lut
has err "no waveform met the targets"
has out "Best attempt"
grep -qE '^  trial +1: drive [0-9]+ frames, [0-9]+ ms: fail' out || fail "the trials are not shown"
grep -qE 'contrast ratio +(3\.9|4\.0).* fail' out || fail "the best contrast is not the film's 4"
expect 1 lut tune differential budget=1 "${small[@]}" --sim-set swing_ms=400 -o none.lut --force
has out "budget of 1 candidates ran out"

# A sweep on a profile of the user's own, unplugged at its second temperature and resumed.
sed 's/name = "[^"]*"/name = "MINE"/' "$TEST_SOURCE_DIR/fixtures/panels/GDEH0213D30LT.panel" >my.panel
sweep=(lut tune fast "temperatures=-25,10" --sim --panel my.panel -o mine.otp)
expect 3 "${sweep[@]}" --sim-set unplug_at=115000 --force
has err "--resume"
[[ -e mine-minus25c.lut && ! -e mine-10c.lut ]] || fail "it was not cut at the second temperature"
cp mine-tune/tune.csv cut.csv
expect 2 "${sweep[@]}"
has err "continue it with --resume"
expect 2 "${sweep[@]}" contrast=9 --resume
has err "the argument contrast was not given and is now 9"
expect 0 "${sweep[@]}" --resume --json
json '[.results[] | .set_c, .verdict] == [-25, "pass", 10, "pass"]'
[[ $(grep -c 'vcom-left' err) == 1 ]] || fail "the recipe's warning must come once"
cmp -n "$(wc -c <cut.csv)" cut.csv mine-tune/tune.csv || fail "rows were lost"
[[ $(grep -c ',confirm,,,-25,' mine-tune/tune.csv) == 1 ]] || fail "-25 C was tuned again"
cp mine-tune/tune.csv whole.csv
expect 0 "${sweep[@]}" --resume
cmp whole.csv mine-tune/tune.csv || fail "a finished run went on"
for kept in mine-tune/waveforms/*.lut; do cp "$TEST_SOURCE_DIR/lut/GDEH0213D30LT/full.lut" "$kept"; done
expect 2 "${sweep[@]}" --resume
has err "has been changed: put it back"
expect 0 otp build mine.otp --panel my.panel -o mine.bin
expect 2 otp build mine.otp --panel GDEH0213D30LT -o other.bin
for kept in mine-tune/waveforms/*.lut; do cp "$TEST_SOURCE_DIR/lut/GDEH0213D30LT/full.lut" "$kept"; done
expect 2 "${sweep[@]}" --resume
has err "has been changed: put it back"

# What is burned has the VCOM that was tuned with. The sheet's range ends at 50 C.
expect 0 lut tune temperatures=0,55 fast "${small[@]}" --vcom -1.1 -o hot.otp
has out "55 C is outside"
expect 0 otp build hot.otp --json
json '[.ranges[].vcom_v] == [-1.1, -1.1]'

refused() {
    local message=$1
    shift
    expect 2 lut tune "${small[@]}" --out refused "$@"
    has err "$message"
    [[ ! -e refused/tune.csv && ! -e none.lut ]] || fail "lut tune $* left files"
}
refused "needs a meter" --meter none -o none.lut
refused "-o FILE.lut"
touch plain && refused "cannot write plain/in/x.lut" -o plain/in/x.lut
refused "not a family" slow -o none.lut
refused "cannot show red" red -o none.lut
refused "whole number from 1" budget=0 -o none.lut
refused "both or neither" temperatures=0,25 -o none.lut
refused "would not make an OTP recipe" differential temperatures=0,25 -o none.otp
