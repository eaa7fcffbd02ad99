#!/usr/bin/env bash
# A user's session with the SSD1619A's virtual panel.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

bench=(--sim --panel HINK-E042A13-A0)

# Only the length of a row of RAM tells it from the SSD1675: 400 and 160 sources.
for spi in 3 4; do
    expect 0 probe "${bench[@]}" --spi $spi
    has out "a row of RAM has 50 bytes"
    expect 0 check "${bench[@]}" --spi $spi
done
expect 0 probe --sim --panel GDEH0213D30LT
has out "a row of RAM has 20 bytes"

# Their OTP maps are the same, but the image is staged in rows of another length.
expect 1 otp burn starter --vcom -1.2 --yes --accept-unverified --sim --panel GDEH0213D30LT \
    --sim-set otp=blank --sim-set chip=ssd1619a
has err ssd1619a

# Its datasheet gives no sequence for the internal VPP.
expect 1 otp burn starter --vcom sense --yes --accept-unverified --internal-vpp "${bench[@]}" \
    --sim-set otp=blank
has err "internal VPP is refused (unknown: the maker's sequence"

# Nor for a VCOM that was not sensed.
expect 1 otp burn starter --vcom -1.2 --yes --accept-unverified "${bench[@]}" --sim-set otp=blank
has err "only a sensed one"

own=("${bench[@]}" --sim-state panel.state)
expect 0 otp burn starter --vcom sense --yes "${own[@]}" --sim-set otp=blank --trace burn.vcd --json
json '.outcome == "verified"'
expect 0 decode burn.vcd
has out "00 31"
has out "00 00 2B 01"
expect 0 lut read "${own[@]}" --temperature 25 -o read.lut
expect 0 lut info read.lut --json
json '.chip == "ssd1619a" and .frames == 80 + 20 + 3 * 40 + 3 * 100 + 22'

# A window in the corner that an SSD1675 has no RAM for.
expect 0 show black "${bench[@]}" --lut fast --previous white --window 360,280,40,20 --watch
has err "watch: 0 findings"
expect 0 vcom sense "${bench[@]}" --sim-set vcom=-1.5 --json
json '.volts == -1.5'
expect 0 station incoming "${bench[@]}" --serial A1 --out lot
expect 1 station incoming "${bench[@]}" --serial A2 --out lot --sim-set fault=no-hv
expect 0 lut tune "${bench[@]}" -o tuned.lut
expect 0 lut lint tuned.lut

# The datasheet's rails end at 17 V, and its reset values give 50 Hz on 300 gates.
expect 2 lut new full --chip ssd1619a volts=17.5
expect 0 lut new full --panel HINK-E042A13-A0 volts=17 -o new.lut
expect 0 lut export new.lut --format hex
has out "01: 2B 01 00"
has out "04: 4B A8 3A"
grep '^32:' out >table.hex
printf '01: 2B 01 00\n3A: 2C\n3B: 0A\n' | cat table.hex - >reset.hex
expect 0 lut info reset.hex --chip ssd1619a --json
json '.busy_ms / .frames / 20 - 1 | fabs < 0.005'

# A table is the SSD1675's, unless its file names this controller.
expect 0 lut import table.hex --json
json '.chip == "ssd1675"'
echo "// SSD1619A
const uint8_t lut[] = {$(cut -c4- table.hex | sed -E 's/ (..)/0x\1,/g')};" >named.c
expect 0 lut import named.c --json
json '.chip == "ssd1619a"'
