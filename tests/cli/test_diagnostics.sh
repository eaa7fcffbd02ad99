#!/bin/bash
# The diagnostic verbs: their JSON keys and exit statuses.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

expect 0 temp --sim --panel GDEW0102 --sim-set temperature=-12 --offset 2 --json
json '.celsius == -10 and .source == "internal" and .evidence == "datasheet"'
expect 0 temp --sim --panel WAA --temperature -5.5 --json
json '.celsius == -5.5 and .source == "forced" and .read_back'
expect 3 temp --sim --panel WAA --sim-set fault=sda-open
has err wiring

expect 0 vcom sense --sim --panel GDEW0102 --sim-set vcom=-1.35 --seconds 3 --lut full --json
json '.volts == -1.35 and .code == 25 and .evidence == "assumed"'
expect 2 vcom sense --sim --panel GDEW0102 --seconds 4
has err "3, 5, 8 or 10"
expect 0 vcom set -1.4 --sim --panel WAA --json
json '.code == 56 and .read_back'
expect 0 show white --sim --panel GDEW0102 --vcom -1.4 --temperature 5 --json
json '.vcom_v == null and .temperature_source == "forced" and .forced_temperature_c == 5'
has err "does not apply"

for panel in GDEW0213 GDEW0102 GDEH WAA; do
    expect 1 check --sim --panel "$panel" --sim-set vci=2.0 --json
    json '.passed == false and any(.checks[]; .name == "low_supply" and .verdict == "fail")'
done
expect 3 check --sim --panel SW0213 --sim-set fault=sda-stuck-low --json
json 'all(.checks[]; .verdict != "pass")'

expect 2 show black --sim --panel GDEH --define FRAMES=3
has err "add --lut FILE"
expect 2 show black --sim --panel GDEH --window 3,4,10,10
has err "--previous"
for window in 1,2,3 0,0,0,0 100,0,5,5 -1,0,5,5 1,2,3,4,5 1.5,2,3,4; do
    expect 2 show black --sim --panel GDEH --lut full --window "$window"
done

expect 0 chip evidence --json
json 'all(.[]; .evidence != "assumed" or .unknown) and (map(.chip) | unique | length) == 15'
