#!/usr/bin/env bash
# A lot's folder under kills, several writers and a full disk.
support=$(dirname "$(realpath "${BASH_SOURCE[0]}")")/../support
# shellcheck source=tests/support/cli.sh
source "$support/cli.sh"

writer=(run "$support/commit_records.lua" --sim)
count() { find "$1" -name "$2" | wc -l; }

# After any next run, the CSV and the XML hold each record once, and no saved record is gone.
agrees() {
    expect 0 "${writer[@]}" folder="$1" count=0
    lacks err "differs"
    jq -r .id "$1"/records/*.json | sort >ids
    awk -F, '$6 == "attempt" { print $23 }' "$1/lot.csv" | sort | cmp - ids || fail "the CSV lags"
    [[ $(wc -l <"$1/lot.csv") == $((3 * $(wc -l <ids) + 1)) ]] || fail "the CSV has stray rows"
    [[ $(count "$1/junit" '*.xml') == $(wc -l <ids) ]] || fail "the XML lags"
    [[ $(count "$1" '*.tmp') == 0 ]] || fail "a temporary file stays"
    xmllint --noout "$1"/junit/*.xml || fail "an XML file is cut short"
    [[ -z $(sed -n 's/^saved //p' "$2" | sort | comm -23 - ids) ]] || fail "a record is lost"
    jq -s . "$1"/records/*.json >all
    json 'group_by(.serial) | all(map(.attempt) | sort == [range(1; length + 1)])' all
}

RANDOM=7
mkfifo lines
for _ in {1..8}; do
    "$EPDLAB" "${writer[@]}" folder=killed count=100000 serials=50 >lines 2>err &
    {
        read -r _ && read -r first && echo "$first"
        sleep "$(printf '0.%04d' $((RANDOM % 200)))"
        kill -KILL $!
        cat
    } <lines >>said
    wait $! 2>/dev/null && fail "the writer was not killed"
    jq empty killed/records/*.json || fail "a record is half written"
    [[ $(($(wc -l <killed/lot.csv) % 3)) == 1 && -z $(tail -c 1 killed/lot.csv) ]] ||
        fail "the CSV holds part of an attempt"
done
agrees killed said

pids=()
for slot in 1 2 3 4; do
    "$EPDLAB" "${writer[@]}" folder=shared count=6 serials=2 >"said$slot" 2>err &
    pids+=($!)
done
for pid in "${pids[@]}"; do wait "$pid" || fail "a writer failed"; done
json '.totals | .attempts == 24 and .units == 2 and .retests == 22' shared/.station/tally.json
cat said[1-4] >said
agrees shared said

status=0
(ulimit -f 100 && exec "$EPDLAB" "${writer[@]}" folder=limited >out 2>err) || status=$?
[[ $status == 3 ]] || fail "a file-size limit gave status $status"
has err "the line is stopped"
lacks out testing

# on_small_disk COMMAND...: runs it with 640 KiB at small/, and copies what it left to full/.
on_small_disk() {
    rm -rf full
    # shellcheck disable=SC2016
    unshare -rm sh -c 'mount -t tmpfs -o size=640k none small && { "$@"; echo $? >status; } &&
        cp -r small full' - "$@" >out 2>err </dev/null
}
mkdir small
on_small_disk true || exit 0 # this kernel gives users no mounts of their own

on_small_disk "$EPDLAB" "${writer[@]}" folder=small count=1000
has status 3
has err "the line is stopped"
has err "the disk is full"
[[ $(grep -c testing out) == $(count full/records '*.json') ]] || fail "a unit has no record"
cp out said
agrees full said

# Something else takes every last byte while a unit is under test.
cat >squeezed.lua <<'LUA'
local lot = require("epdlab.station.records").open("small")
lot:reserve()
local other = io.open("small/other", "w")
assert(not other:write(("x"):rep(1 << 20)))
print("saved " .. lot:commit({ serial = "last", outcome = "PASS", reason = ("x"):rep(200000),
  steps = { { name = "white", outcome = "PASS", measurements = { { name = "w" } } } } }).id)
lot:reserve()
LUA
on_small_disk "$EPDLAB" run squeezed.lua --sim
has status 3
has out "saved last-"
has err "the disk is full"
cp out said
agrees full said

# The disk fills while a panel is being checked: it is recorded and not burned, and none follows.
{
    echo 'local function fill() io.open("small/other", "w"):write(("x"):rep(1 << 20)) end;'
    echo '(...):step { "fill", run = fill }'
    cat "$TEST_SOURCE_DIR/scripts/plans/provision.lua"
} >filling.lua
panel=(--sim --panel GDEW0213Z16 --sim-set otp=blank)
burn=(--allow-otp --accept-unverified)
on_small_disk "$EPDLAB" station filling.lua "${panel[@]}" "${burn[@]}" --sim-state panel.state \
    --serial A --out small
has status 3
has err "the disk is full"
json '.serial == "A" and .outcome == "ERROR"' full/records/*.json
expect 0 otp read "${panel[@]}" --sim-state panel.state -o after.bin
expect 0 otp read "${panel[@]}" -o blank.bin
cmp after.bin blank.bin || fail "the panel was burned"

# A list stops early, and every panel that was burned has its record.
seq 20 >serials
on_small_disk "$EPDLAB" station provision meter=no "${panel[@]}" "${burn[@]}" --serials serials \
    --out small
has status 3
has err "the disk is full"
jq -s . full/records/*.json >all
json 'length < 20 and .[0].outcome == "PASS" and all(.outcome != "FAIL")' all
json "[.[].otp_journal // [] | .[]] | length == $(wc -l <full/otp/journal-sim.jsonl)" all
