#!/bin/bash
# Several slots: one that hangs, dies or is unplugged leaves the others at work.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

station=(station "$TEST_SOURCE_DIR/tests/cli/station_plan.lua" --panel GDEW0102I4FC)
sim=("${station[@]}" --sim)

# outcomes FOLDER OBJECT: each serial's outcome.
outcomes() {
    jq -s . "$1"/records/*.json >lot.json
    json "length == ($2 | length) and (map({ (.serial): .outcome }) | add) == $2" lot.json
}

# await COMMAND...
await() {
    for _ in {1..600}; do
        "$@" && return
        sleep 0.05
    done
    fail "never true: $*"
}

expect 2 "${sim[@]}" --out none --slots 9
expect 2 "${station[@]}" --out none --slots 2
has err "--slot SPEC"
expect 2 "${sim[@]}" kep=yes --out none --slots 2
has err "did you mean keep"

# shellcheck disable=SC2016 # a serial is never expanded
printf '%s\n' serial,sim_set CRASH, PULLED,unplug_at=8 A, B,temperature=50 '$(x) é,' >list.csv
expect 3 "${sim[@]}" --out lot --slots 3 --serials list.csv
# shellcheck disable=SC2016
outcomes lot '{ CRASH: "ERROR", PULLED: "ERROR", A: "PASS", B: "FAIL", "$(x) é": "PASS" }'
json 'map(select(.outcome != "ERROR").slot) == [3, 3, 3]' lot.json
for slot in 1 2; do has out "[$slot] Taken out of service"; done
has out "[1] NOT SAFE"
has out "[3] FAIL B"
grep -qE '^1 +NOT SAFE +CRASH +cut the panel' out || fail "the board lacks slot 1"
grep -qE '^3 +PASS .* safe to swap' out || fail "the board lacks slot 3"

# WAIT never ends, however fast the host. tests/station/test_watchdog.lua has the rest.
echo WAIT >wait.txt
expect 3 "${sim[@]}" --out hung --slots 1 --serials wait.txt --unit-timeout 0.1
has err "no verdict after 0.1 s"

# A scanner's CR LF is one line end, and does not end the shift.
/usr/bin/python3 "$TEST_SOURCE_DIR/tests/cli/on_terminal.py" "in slot 1" \
    $'slot 2\r\nS2\r\nS1\r\nS3\r\nq\n' "$EPDLAB" "${sim[@]}" --out scanned --slots 2 >out
outcomes scanned '{ S1: "PASS", S2: "PASS" }'
json 'map(.serial == "S\(.slot)") | all' lot.json
has out "no slot was free for S3"

both_wait() { [[ $(grep -c waiting out) == 2 ]]; }
have_ended() { ! grep -qs '^State:.[^Z]' "/proc/$1/status" "/proc/$2/status"; }

# An interrupt reaches every slot, and so does the station's death.
printf 'WAIT1\nWAIT2\nC\n' >waits.txt
for signal in TERM KILL; do
    : >out
    "$EPDLAB" "${sim[@]}" --out $signal --slots 2 --serials waits.txt >out 2>err </dev/null &
    parent=$!
    await both_wait
    read -r first second <<<"$(<"/proc/$parent/task/$parent/children")"
    kill -$signal $parent
    ! wait $parent 2>/dev/null || fail "a station that was stopped gave status 0"
    if [[ $signal == TERM ]]; then
        have_ended "$first" "$second" || fail "the station did not wait for its slots"
        has out "[2] High voltage off"
    fi
    await have_ended "$first" "$second"
    outcomes $signal '{ WAIT1: "ABORTED", WAIT2: "ABORTED" }'
done

# Through libftdi: the second adapter is pulled out during its unit, and a fourth was never there.
export EPDLAB_STANDIN_PANEL=GDEW0102I4FC EPDLAB_STANDIN_COUNT=3 EPDLAB_STANDIN_SET=realtime=1
export EPDLAB_STANDIN_SET_2=unplug_at=40
slots=()
for adapter in 1 2 3 4; do slots+=(--slot "ftdi://ftdi:232h:SIM0000$adapter/1"); done
status=0
printf '%s\n' A B C D | "$TEST_SOURCE_DIR/tests/standin/with-standin" "$EPDLAB" "${station[@]}" \
    --out real "${slots[@]}" >out 2>err || status=$?
[[ $status == 3 ]] || fail "an unplugged slot gave status $status"
outcomes real '{ A: "PASS", B: "ERROR", C: "PASS", D: "PASS" }'
# shellcheck disable=SC2016 # jq's variable
json 'map(.slot as $slot | .bench | contains("SIM0000\($slot)")) | all' lot.json
has out "[2] Taken out of service"
has out "[4] Taken out of service"
