#!/bin/bash
# The station with one slot: verdicts as exit statuses, lists, the operator's screen, and stopping.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

station=(station "$TEST_SOURCE_DIR/tests/cli/station_plan.lua" --panel GDEW0102I4FC)
sim=("${station[@]}" --sim)

# lot FOLDER FILTER: the filter must be true of the list of its records, oldest first.
lot() { jq -s 'sort_by(.started)' "$1"/records/*.json >lot.json && json "$2" lot.json; }

expect 0 station
has out incoming
expect 2 "${sim[@]}" --serial A
has err "--out DIR"
expect 2 "${sim[@]}" --out none --serial "$(printf %0129d 0)"
has err "the limit is 128"
expect 2 "${sim[@]}" --out none --serial $'A\e[2JB'
has err "control code"

expect 0 "${sim[@]}" --out one --serial $'\002 007\r' --operator Ann --json
json '.serial == "007" and .outcome == "PASS" and .operator == "Ann" and .attempt == 1
    and .retest == false and .simulated and .panel == "GDEW0102I4FC" and .finished >= .started'
expect 1 "${sim[@]}" --out one --serial 007 --sim-set temperature=50 --json
json '.outcome == "FAIL" and .cause == "warmth" and .attempt == 2 and .retest'
has err RETEST
expect 3 "${sim[@]}" --out one --serial 007 --sim-set unplug_at=1
has out "the panel is not at fault"
has out "No yield yet"

# A service has no USER.
(unset USER && expect 0 "${sim[@]}" --out service --serial A --json)
json "(.operator // \"\") == \"$(id -un 2>/dev/null | grep -v '^[0-9]*$')\""

# A panel that was not swapped keeps its serial, though 2 (0x32) needs only one more bit than 3.
burn=(station provision meter=no --sim --panel GDEW0102I4FC --sim-set otp=blank --allow-otp
    --sim-state left.state --out burned)
expect 0 "${burn[@]}" --serial SN3
expect 3 "${burn[@]}" --serial SN2
has err "ERROR at otp: this panel has the serial SN3"
expect 0 "${burn[@]}" --serial SN3
# Another panel's recipe is no verdict on this one.
expect 2 "${burn[@]}" --serial SN3 "recipe=$TEST_SOURCE_DIR/lut/GDEW0213Z16/recipe.otp"
has err "check the file and --panel"

# Each unit is a new panel, and one that cannot be opened does not end the line.
printf '%s\n' 'Lot 12' 'Serial;Sim_Set' '01;temperature=50' '02;' '03;unplug_at=1' \
    '04;temperature=39 vci=3' '01;' >list.csv
expect 3 "${sim[@]}" --out list --serials list.csv
lot list 'map(.id[:2] + .outcome) | sort == ["01FAIL", "01PASS", "02PASS", "03ERROR", "04PASS"]'
grep -qE 'temperature_c +39 +C +10 to 40 +MARGINAL' out || fail "no marginal value"
has out "Yield 3/3, 100.0% (first pass 66.7%)"
lacks out $'\e'

# A run and the report of its folder give the same figures under the same names.
expect 3 "${sim[@]}" --out same --serials list.csv --json
json '.outcomes == { PASS: 3, FAIL: 1, ERROR: 1, ABORTED: 0 } and .error.status == "device"'
figures=$(jq -c 'del(.bench, .cycle_s, .error, .untested) | .test_s |= round' out)
expect 0 report same -o same.html --json
json "del(.bench, .path, .groups) | .test_s |= round | . == $figures"

printf 'serial,sim_set\nA,\nB,falt=broken\n' >bad.csv
expect 2 "${sim[@]}" --out bad --serials bad.csv
has err "bad.csv:3"
lacks out Testing
printf 'number,lot\nA,1\n' >bad.csv
expect 2 "${sim[@]}" --out bad --serials bad.csv
has err "no column is headed"

printf '007\r\n\n=1+1\nq\nnever\n' | "$EPDLAB" "${sim[@]}" --out piped >out
lot piped 'map(.serial) | sort == ["007", "=1+1"]'

# A panel object that a plan keeps is refused for the next unit.
printf 'A\nB\n' >two.txt
expect 3 "${sim[@]}" keep=yes --out kept --serials two.txt
has out "PASS A"
has out "before the panel was swapped"

# With no room for a record, no panel is touched.
(ulimit -f 64 && expect 3 "${sim[@]}" --out full --serials two.txt)
has err "the line is stopped"
lacks out Testing

# typing PROMPT KEYS ARGUMENT...
typing() {
    TERM=xterm LC_ALL=C /usr/bin/python3 "$TEST_SOURCE_DIR/tests/cli/on_terminal.py" "$1" "$2" \
        "$EPDLAB" "${sim[@]}" "${@:3}" >out
}

NO_COLOR='' typing "" "" --out typed --serial A1
has out $'\e[1;32m  ######      ####      ######    ######'
has out "safe to swap"
NO_COLOR=1 typing "scan its serial" $'q\n' --out typed
lacks out $'\e[1'
has out "status 0"

typing "waiting" $'\003' --out stopped --serial WAIT
has out "ABORTED WAIT"
has out "safe to swap"
has out "status -2"
lot stopped 'map([.outcome, .cause]) == [["ABORTED", "power"]]'

# An interrupt still gives the record, however long the plan takes to stop.
typing "waiting" $'\003' --out stopped --serial WAIT2 --json
has out '"serial": "WAIT2"'
has out '"status": "interrupted"'

# With no adapter the line does not start, so no serial gets a record.
EPDLAB_STANDIN_USB=absent "$TEST_SOURCE_DIR/tests/standin/with-standin" "$EPDLAB" "${station[@]}" \
    --out absent <two.txt >out 2>err && fail "the line ran without an adapter"
has err "no FTDI adapter"
lacks out Testing

# Nor does it start without a meter that the plan needs.
EPDLAB_STANDIN_PANEL=GDEW0102I4FC "$TEST_SOURCE_DIR/tests/standin/with-standin" "$EPDLAB" station \
    incoming --panel GDEW0102I4FC --out absent <two.txt >out 2>err && fail "it ran without a meter"
has err "needs a meter"
lacks out Testing

# On a real bench a list waits for each swap, and a scan of the wrong panel is no answer.
export EPDLAB_STANDIN_PANEL=GDEW0102I4FC
status=0
printf 'B\nA\n' | "$TEST_SOURCE_DIR/tests/standin/with-standin" "$EPDLAB" "${station[@]}" \
    --out real --serials two.txt >out 2>err || status=$?
[[ $status == 1 ]] || fail "a list that was left unfinished gave status $status"
has out "another serial"
has out "Fit B"
lot real 'map([.serial, .outcome, .simulated]) == [["A", "PASS", false]]'
