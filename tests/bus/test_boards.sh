#!/bin/bash
# Boards and stations that are refused before any device is opened.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

echo 'print(require("epdlab").run.info().settings.board)' >settings.lua
bench=(run ./settings.lua --panel GDEW0102I4FC)

# refused TEXT OPTION...
refused() {
    expect 2 "${bench[@]}" "${@:2}"
    has err "$1"
}

# station KEYS
station() { echo "return { format = 1, $1 }" >my.station; }

for device in spidev spidev:0.0 SPIDEV:1.2 spidev0.1 /dev/spidev0.0; do
    expect 0 "${bench[@]}" --board Inky --device $device
    has out Inky
done
for device in spidev:0 spidev:0.0.0 spidev:-1.0 spidev:a.b spidev:0.99999999999; do
    refused "names no SPI device" --board inky --device $device
done
refused "did you mean waveshare" --board wavshare
refused "pass --board" --device spidev:0.0
refused "--board is for the host's own SPI" --board inky --device FT1ABC
refused "epdlab emulate" --board inky --sim
refused "9 bits" --board waveshare --spi 3

while IFS='|' read -r keys message; do
    station "$keys"
    refused "$message" --station my.station
    has err my.station
done <<'END'
pins = { dc = 25 }|add device = "spidev:0.0"
reset_ms = 2|add board
device = "spidev:0.0", pins = { dc = 25, busy = 24 }|lacks reset
board = "inky", device = "FT1ABC"|is an FTDI adapter
board = "inky", pins = { dc = 27 }|both reset and dc on GPIO 27
board = "inky", pins = { dc = "D4" }|use a GPIO number
board = "inky", pins = { dc = 36 }|not the pin's place
board = "inky", pins = { dc = 2.5 }|pins.dc
board = "inky", pins = { busy = "none" }|lacks busy
board = "inky", pins = { rst = 4 }|rst
board = "inky", pins = { vpp = 4 }|cannot burn
board = "inky", vpp_active_low = true|cannot burn
board = "missing.board"|missing.board
END

# The command line decides which kind of bench it is.
station 'device = "FT1ABC", pins = { vpp = "none" }'
expect 0 "${bench[@]}" --station my.station --board adafruit
station 'device = "spidev:0.1"'
refused "pass --board" --station my.station
expect 0 "${bench[@]}" --station my.station --board adafruit
station 'device = "spidev:0.0", board = "waveshare", pins = { dc = "GPIO 5" }'
expect 0 show white --station my.station --panel GDEW0102I4FC --sim --json
json '.bench == "sim"'

expect 2 meter read --board waveshare --meter opt4048
has err "needs an FTDI adapter"
expect 2 meter read --board waveshare --meter opt4048:address=0x45
has err "opt4048:DEVICE"
