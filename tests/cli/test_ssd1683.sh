#!/usr/bin/env bash
# A user's session with a virtual SSD1683, and with tables in its two layouts.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

# Small glasses at the far end of the RAM.
profile() { echo "return { format = 1, name = 'own', chip = 'ssd1683', width = 48, height = 64,
                           first_source = 352, $1 }"; }
profile "" >bw.panel
profile "red = true" >red.panel
bench=(--sim --panel bw.panel)

for spi in 3 4; do
    expect 0 probe "${bench[@]}" --spi $spi
    expect 0 check "${bench[@]}" --spi $spi
done
expect 0 temp "${bench[@]}" --sim-set temperature=-12 --json
json '.celsius == -12'

# The display mode follows the layout: 0x22 is 0x0C for black-white, and 0x04 for three-colour.
while read -r family panel layout stages; do
    expect 0 lut new "$family" --chip ssd1683 -o "$family.lut"
    has "$family.lut" "layout = \"$layout\""
    expect 0 show card --sim --panel "$panel" --lut "$family.lut" --trace "$family.vcd" --json
    json '.busy_ms / .predicted_ms - 1 | fabs < 0.02'
    expect 0 decode "$family.vcd" --out "$family" --json
    json ".chip == \"ssd1683\" and .findings == [] and any(.commands[]; .opcode == 34 and .bytes == [$stages])"
    has "$family/lut-0001.lut" "layout = \"$layout\""
done <<EOF2
full bw.panel black-white 12
differential bw.panel black-white 12
grey bw.panel black-white 12
red red.panel three-colour 4
EOF2

# Figures 6-6 and 6-7 of the datasheet: white's row starts at byte 112 or 126, and black's at 168.
# A group plays RP x (SR_AB x (A + B) + SR_CD x (C + D)) frames, and rate code 0xA is 62.5 Hz.
zeros() { printf '00 %.0s' $(seq "$1"); }
white="02 85 45 83 00 03 01" black="02 45 85 43 00 03 01"
echo "$(zeros 112)$white $(zeros 49)$black $(zeros 49)0A 00 00 22 17 41 A8 32 30" >three.hex
echo "$(zeros 126)$white $(zeros 35)$black $(zeros 49)0A 00 00 07 17 41 A8 32 30" >five.hex
expect 0 lut info three.hex --json
json '.layout == "three-colour" and .frames == 66 and .busy_ms == 68 * 16'
expect 0 lut info five.hex --json
json '.layout == "black-white" and .frames == 66 and .busy_ms == 66 * 16'

# Black's row is at the same place in both, so only the user or the display mode can tell.
table="$(zeros 168)$black $(zeros 49)08 00 00"
echo "$table" >either.hex
expect 2 lut info either.hex
has err "--layout black-white"
expect 0 lut import either.hex --layout three-colour -o either.lut
expect 0 lut export either.lut -o either.h
expect 0 lut info either.h --json
json '.layout == "three-colour" and .frames == 66 and .busy_ms == null'
printf '32: %s\n22: CF\n' "$table" >listing.hex
expect 0 lut info listing.hex --json
json '.layout == "black-white"'
expect 2 lut info either.hex --layout three-colour --kind differential
has err "use the black-white layout"
expect 2 lut info fast --panel GDEH0213D30LT --layout three-colour

# An OTP range is two bytes of whole degrees, and a full refresh plays the three-colour layout.
recipe() { echo "return { format = 1, chip = 'ssd1683', vcom_v = -1.2,
    settings = { gate_v = 20, source_red_v = 5 },
    ranges = { { min_c = $1, max_c = 25, waveform = 'full.lut' } } }"; }
recipe 20.5 >own.otp
expect 2 otp build own.otp -o own.bin
has err "whole degrees"
recipe 20 >own.otp
expect 0 otp build own.otp -o own.bin
[[ $(od -An -tx1 -j5592 -N2 own.bin) == " 14 19" ]] || fail "the range is not 14 19"
[[ $(od -An -tx1 -j112 -N1 own.bin) == " 01" ]] || fail "white's row is not at byte 112"
expect 2 otp burn own.otp "${bench[@]}" --yes --accept-unverified --sim-set otp=blank
has err "cannot be burned"

# No source says whether it has 0x33. With it, what is read plays as long as the OTP does.
expect 3 lut read "${bench[@]}" --temperature 25 -o read.lut
has err "lacks the read"
expect 0 otp read "${bench[@]}" --sim-set unlisted_lut_read=present -o read.hex
expect 0 otp decode read.hex --json
json '[.. | objects | select(has("max_c")) | .min_c, .max_c] | length > 0 and all(. == floor)'
expect 0 lut read "${bench[@]}" --sim-set unlisted_lut_read=present --temperature 25 -o read.lut
has read.lut 'layout = "three-colour"'
expect 0 show card "${bench[@]}" --temperature 25 --json
otp_ms=$(jq .busy_ms out)
expect 0 show card "${bench[@]}" --lut read.lut --json
json ".busy_ms / $otp_ms - 1 | fabs < 0.01"

# The datasheets of these three want VSH1 >= VSH2.
for chip in ssd1683 ssd1681 ssd1677; do
    expect 0 lut new full --chip $chip -o $chip.lut
    sed 's/source_red_v = [0-9.]*,//; s/source_high_v = 15,/& source_red_v = 16,/' $chip.lut >red-above.lut
    expect 0 lut lint red-above.lut
    has out "allows no more than source_high_v, 15 V"
done
# GxEPD2's GDEY042Z98 driver sends the temperature in two bytes, as an SSD1619A takes it.
printf '%s\n' 12 '01: 2B 01 00' '18: 80' '11: 03' '44: 00 31' '45: 00 00 2B 01' '4E: 00' '4F: 00 00' \
    '24: FF FF' '1A: 5A 00' '22: D7' 20 | sed '/:/!s/$/:/' >driver.txt
expect 0 decode driver.txt --json
json '.chip == "ssd1683"'
echo 'A4: FF FF' >>driver.txt
expect 0 decode driver.txt --json
json 'any(.findings[]; .rule == "second-chip")'

expect 0 lut tune "${bench[@]}" -o tuned.lut
expect 0 lut lint tuned.lut
expect 0 station incoming "${bench[@]}" --serial A1 --out lot
