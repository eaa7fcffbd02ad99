#!/bin/bash
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

expect 0 probe --sim --sim-set chip=ssd1675b --json
json '.chip == "ssd1675b" and .passed and .matches == null and all(.findings[]; .evidence != "")'
expect 1 probe --sim --sim-set chip=ssd1675b --panel GDEH0213D30LT --json
json '.chip == "ssd1675b" and .expected_chip == "ssd1675" and .matches == false'
has err "--chip ssd1675b"
expect 0 probe --sim --sim-set chip=ssd1675b --panel GDEH0213D30LT --chip ssd1675b --spi 3
has out "controller: ssd1675b, as the GDEH0213D30LT should have (simulated)"
expect 1 probe --sim --sim-set chip=uc8151 --panel GDEH0213D30LT
has err "name another panel"

expect 3 probe --sim --panel GDEW0213Z16 --sim-set fault=sda-open --json
json '.chip == null and .reason != null and (.candidates | length) == 15 and .matches == null'
json '[.findings[] | select(.fault) | .check, .observed] == ["data_line", "open"]'
has err "wiring"
expect 2 probe --sim
has err "--sim-set chip=CHIP"

echo 'return require("epdlab").probe()' >probe.lua
expect 0 run probe.lua --sim --sim-set chip=uc8151d --json
json '.chip == "uc8151d" and .family == "ultrachip"'
