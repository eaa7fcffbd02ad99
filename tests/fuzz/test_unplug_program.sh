#!/usr/bin/env bash
# The program itself, through libftdi and the stand-in, loses its adapter during a characterization.
# shellcheck source=tests/support/cli.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/cli.sh"

export EPDLAB_STANDIN_PANEL=SW0213E-SV01 EPDLAB_STANDIN_REPORT=report.json

# unplugged_at TRANSFER STATUS
unplugged_at() {
    local status=0
    EPDLAB_STANDIN_SET=unplug_at=$1 timeout 120 "$TEST_SOURCE_DIR/tests/standin/with-standin" \
        "$EPDLAB" run characterize frames=2 --panel SW0213E-SV01 --temperature 25 --out "at$1" \
        >out 2>err </dev/null || status=$?
    [[ $status == "$2" ]] || fail "an unplug at transfer $1 gave status $status, not $2"
    local log=at$1/characterize.csv
    [[ -e $log ]] || return 0
    [[ -z $(tail -c 1 "$log") ]] || fail "$log ends inside a row"
    awk -F, 'NR == 1 { cells = NF } NF != cells { exit 1 }' "$log" || fail "$log has a broken row"
}

unplugged_at 0 0
last=$(jq .usb.transfers report.json)
for transfer in 2 30 $((last * 3 / 4)) $((last - 30)); do
    unplugged_at "$transfer" 3
done
(($(wc -l <"at$((last * 3 / 4))/characterize.csv") > 1)) || fail "no row outlived the unplug"
