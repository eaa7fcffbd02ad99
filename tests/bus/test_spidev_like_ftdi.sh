#!/bin/bash
# `characterize` through spidev, on a small panel of each controller, as a Pi 4 that reads and a
# Pi 5 that cannot. It must give the FTDI path's pictures, and its times within 1 ms + 0.2%.
# EPDLAB_SWEEP=all adds the sweep of pulses, each refresh's picture, and other wirings.
# shellcheck source=tests/bus/on_pi.sh
source "$TEST_SOURCE_DIR/tests/bus/on_pi.sh"

hosts=("pi4 sda=mosi cs=kernel" "pi5 sda=mosi cs=kernel")
sweep=(frames=)
if [[ ${EPDLAB_SWEEP:-} == all ]]; then
    hosts+=("pi4 sda=write-only cs=gpio" "pi5 sda=miso cs=gpio" "pi5 sda=miso cs=kernel")
    sweep=()
fi

# The two paths do not pause equally long between refreshes. Ink that forgets its pauses must give
# the same pictures to the last bit, even after a pulse that leaves it grey.
echo 'return { format = 1, fast_gain = 0, slow_gain = 0, drift = 0, vcom_creep_per_v = 0 }' >timeless.film

# compare FOLDER READS: each row and each picture, against the FTDI path's.
compare() {
    awk -F, -v reads="$2" '
        function near(name) {
            want = ftdi[FNR, at[name]]
            return want > 0 && ($at[name] - want) ^ 2 <= (1 + 0.002 * want) ^ 2
        }
        FNR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }
        NR == FNR { for (i = 1; i <= NF; i++) ftdi[FNR, i] = $i; rows++; next }
        $at["bench"] == "sim waveshare spidev:0.0" && $at["stalled"] == ftdi[FNR, at["stalled"]] &&
            $at["temperature_c"] == (reads ? ftdi[FNR, at["temperature_c"]] : "") &&
            near("busy_ms") && near("power_on_ms") && near("power_off_ms") { good++ }
        END { exit !(rows >= 4 && good == rows && FNR == rows + 1) }
    ' ftdi/characterize.csv "$1/characterize.csv" || fail "$panel: $(cat {ftdi,"$1"}/*.csv)"
    for picture in ftdi-seen/*.png; do
        cmp "$picture" "$1-seen/${picture##*/}" || fail "$panel on $1 shows another picture"
    done
}

# characterize writes flat colours alone, so a checker shows where each pixel goes.
# run FOLDER EMULATE-OPTION... -- BENCH-OPTION...
run() {
    local folder=$1 options=()
    shift
    while [[ $1 != -- ]]; do
        options+=("$1")
        shift
    done
    shift
    rm -rf "$folder" "$folder-seen"
    mkdir "$folder-seen"
    [[ ${EPDLAB_SWEEP:-} != all ]] || options+=(-o "$folder-seen" --sim-film timeless.film)
    # shellcheck disable=SC2016
    emulate --panel "$panel" "${options[@]}" --sim-picture "$folder-seen/ink.png" -- \
        bash -c '"$0" run characterize $1 --out "$2" "${@:3}" && "$0" show checker "${@:3}"' \
        "$EPDLAB" "${sweep[*]}" "$folder" --panel "$panel" "$@"
    [[ $status == 0 ]] || fail "$panel on $folder gave status $status"
    was_clean
}

for panel in $("$EPDLAB" panels --json | jq -r 'group_by(.chip)[] | min_by(.width * .height).name'); do
    run ftdi --
    for host in "${hosts[@]}"; do
        read -r pi sda cs <<<"$host"
        run pi --host "$pi" --host-set "$sda" --host-set "$cs" -- --board waveshare
        compare pi "$([[ $host == "pi4 sda=mosi "* || $sda == sda=miso ]] && echo 1)"
    done
    echo "$panel: $(find ftdi-seen -name '*.png' | wc -l) pictures"
done
