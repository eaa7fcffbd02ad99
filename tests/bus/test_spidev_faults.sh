#!/bin/bash
# System calls on the devices fail in turn during `characterize`: a sample of them, or with
# EPDLAB_SWEEP=all every one on three panels, and a sample on each controller and each Pi. Each must
# give exit status 3, whole rows and no hang.
# shellcheck source=tests/bus/on_pi.sh
source "$TEST_SOURCE_DIR/tests/bus/on_pi.sh"

# Each line has the step between the calls that fail, and then the bench.
cases() {
    local step=127 panel
    [[ ${EPDLAB_SWEEP:-} != all ]] || step=1
    echo "$step GDEW0102I4FC waveshare pi4 sda=mosi"
    echo "$step GDEP015OC1 inky pi5 sda=mosi"
    echo "$step GDEH0154D67 adafruit pi5 sda=miso"
    [[ ${EPDLAB_SWEEP:-} == all ]] || return 0
    for panel in $(panel_for_each_chip); do
        printf "41 $panel inky %s sda=mosi\n" pi4 pi5
    done
}
cases >cases.txt

try() {
    rm -rf run
    emulate --panel "$panel" --board "$board" --host "$pi" --host-set "$sda" "$@" -- \
        "$EPDLAB" run characterize frames=2 --panel "$panel" --board "$board" --out run
}

# The rows are the first ones of the whole run, apart from their time of day.
has_whole_rows() {
    [[ ! -e run/characterize.csv ]] && return
    cut -d, -f2- run/characterize.csv >rows
    head -n "$(wc -l <rows)" whole | cmp -s - rows || fail "$1 left other rows"
}

is_left_on() { grep -q high-voltage-left-on seen.json; }

while read -r step panel board pi sda; do
    try
    [[ $status == 0 ]] || fail "the run failed by itself"
    cut -d, -f2- run/characterize.csv >whole
    calls=$(jq .calls.device seen.json)
    # The sample keeps the last call, which switches the board off.
    for ((n = calls; n > 0; n -= step)); do
        try --host-set fail_at=$n
        [[ $status == 3 ]] || fail "$panel: a failure of call $n gave status $status"
        has err "Input/output error"
        has_whole_rows "call $n"
        ! is_left_on || fail "$panel: a failure of call $n left the high voltage on"
        ((n % 3 == 0)) || continue

        try --host-set fail_from=$n
        [[ $status == 3 ]] || fail "$panel: failures from call $n gave status $status"
        has_whole_rows "call $n and all later"
        ! is_left_on || has err "high voltage may be on"

        try --host-set interrupt_at=$n
        [[ $status == null ]] || fail "$panel: Ctrl-C at call $n gave status $status"
        has_whole_rows "Ctrl-C at call $n"
        ! is_left_on || fail "$panel: Ctrl-C at call $n left the high voltage on"
    done
    echo "$panel, $board, $pi, $sda: $(((calls + step - 1) / step)) of $calls calls"
done <cases.txt
