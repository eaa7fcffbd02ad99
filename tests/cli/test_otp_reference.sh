#!/usr/bin/env bash
# otp decode on two dumps of a UC8176, from tsl0922/EPD-nRF5.
# shellcheck source=tests/support/cli.sh
source "$(dirname "$0")/../support/cli.sh"
require_shared
dump=$TEST_SHARED_DIR/reference/otp/uc8176-epdnrf5

expect 0 otp decode "$dump-bw.repaired.bin" --chip uc8151 --json
json '.plausible and .layout.evidence == "assumed" and [.ranges[].max_c] == [0, 5, 10, 20, 30, 40, 50, 127]'
json '[.ranges[].frames] == [400, 400, 250, 230, 190, 150, 146, 146]'
json '.ranges[4].longest_frames == 195' # its five tables differ
expect 0 otp decode "$dump-3c.repaired.bin" --chip uc8151 --json --out red
json '.plausible and [.ranges[].max_c] == [5, 10, 15, 20, 25, 30, 35, 40, 127]'
json '[.ranges[].frames] == [1921, 1868, 1827, 1602, 1435, 1371, 1357, 1343, 1343]'

for panel in bw 3c; do
    expect 0 otp decode "$dump-$panel.as-published.bin" --chip uc8151
    has err implausible
    expect 1 otp decode "$dump-$panel.as-published.bin" --chip uc8151 --out never
    [[ ! -e never ]] || fail "waveforms were taken from a damaged dump"
done

# As its own controller's: the stored size is the panel's, and the README's 15 s are the 20 to 25 C record's.
expect 0 otp decode "$dump-3c.repaired.bin" --chip uc8176 --json
json '.plausible and .layout.evidence != "assumed" and .ranges[4].frames == 1435 and .ranges[4].busy_ms == 14370'
json '.. | objects | select(.opcode == 97) | .bytes == "01 90 01 2C"'
expect 0 otp decode "$dump-bw.repaired.bin" --chip uc8176 --json
json '.plausible and [.ranges[].frames] == [400, 400, 250, 230, 190, 150, 146, 146]'
json 'all(.ranges[]; .vcom_v == -1 and .source_high_v == 11)'

# A UC8179's, from shzhhw-lgtm/HINK-5.83EPD. Its author timed the last record at about 2.9 s.
expect 0 otp decode "$TEST_SHARED_DIR/reference/more/otp/uc8179-hink-e0583a51-bw.bin" --chip uc8179 --json
json '.plausible and [.ranges[].max_c] == [5, 10, 15, 20, 30, 80, 90, 127]'
json '[.ranges[].frames] == [45, 43, 36, 35, 29, 34, 78, 136] and (.ranges[7].busy_ms - 2900 | fabs) < 50'
# By its author, the last two flash and need a forced temperature; the others are differential.
json '[.ranges[].hidden | values | [.label, .temperature_c]] == [["fast", 90], ["full", 127]]'
json '[.ranges[].vcom_v] == [-1, -1, -1, -1, -1, -1, -2, -2]'
json 'all(.ranges[]; .gate_v == 20 and .source_high_v == 15 and .source_red_v == 6)'
expect 0 otp decode "$TEST_SHARED_DIR"/reference/more/otp/uc8179-*.bin --chip uc8179 --out hink
has hink/full_04_20c_to_30c.lut 'kind = "differential"'
