#!/usr/bin/env bash
# A user's session with a virtual SSD1608, which cannot be read over SPI.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

# A small glass at the far end of the RAM.
echo "return { format = 1, name = 'own', chip = 'il3820', width = 48, height = 64,
               first_source = 192, setup = { { 0x2C, 0x9B }, { 0x3B, 0x0F } } }" >own.panel
bench=(--sim --panel own.panel)

for words in temp "vcom sense" "otp read -o read.hex" "lut read -o read.lut" "cmd read_lut" \
    "otp burn starter --yes"; do
    # shellcheck disable=SC2086
    expect 2 $words "${bench[@]}"
    has err "cannot be read over SPI"
done
expect 1 probe "${bench[@]}"
has err "cannot be read over SPI"
expect 3 probe "${bench[@]}" --sim-set fault=busy-open
expect 0 check "${bench[@]}" --json
json 'all(.checks[]; .verdict == "unsupported")'
expect 2 show card "${bench[@]}" --vcom -1.2
has err "gives no code"

# A controller that answers is not this one.
expect 1 probe "${bench[@]}" --sim-set chip=ssd1680
has err "the controller is the ssd1680"
expect 1 station incoming "${bench[@]}" --sim-set chip=ssd1680 --serial A0 --out lot

# The oscillator is specified to 5%.
for family in full differential grey; do
    expect 0 lut new $family --panel GDEP015OC1 -o $family.lut
    expect 0 show card --sim --panel GDEP015OC1 --lut $family.lut --spi 3 --watch --json
    json '.busy_ms / .predicted_ms - 1 | fabs < 0.05'
    has err "watch: 0 findings"
done
expect 2 lut new red --chip ssd1608

# A temperature that is given must not be replaced by that of a sensor which is not there.
expect 0 show card --sim --panel GDEP015OC1 --temperature 40 --json
warm_ms=$(jq .busy_ms out)
expect 0 show card --sim --panel GDEP015OC1 --temperature 0 --json
json ".busy_ms > 1.2 * $warm_ms"

# Figure 6-11 of the datasheet: the even phase is in the low nibble, and 0x3B = 0 is 30 us.
zeros() { printf '00 %.0s' $(seq "$1"); }
printf '01: C7 00 00\n3A: 32\n3B: 00\n03: 8A\n32: 18 24 18 %sF2 01 %s\n' "$(zeros 17)" "$(zeros 8)" >own.hex
expect 0 lut import own.hex --chip ssd1608 -o own.lut
has own.lut 'frames = { 2, 15 }'
has own.lut 'gate_v = 19'
expect 0 lut info own.lut --json
json '.frames == 18 and .busy_ms == 18 * 250 * 0.03'

# No VCOM code is known, so a conversion cannot carry one.
expect 0 lut new full --chip ssd1680 vcom_v=-1.2 -o other.lut
expect 0 lut export other.lut --to ssd1608 --gates 200 --format hex
has err "dropping vcom_v"
! grep -q '^2C:' out || fail "a VCOM was made up"

# A table of 30 bytes that is the SSD1673's stays so, and neither panel takes the other's.
expect 0 lut export full.lut --format hex
sed -n 's/^32: //p' out >long.hex
expect 0 lut info long.hex --json
json '.chip == "ssd1608"'
expect 2 lut info long.hex --panel SW0213E-SV01
expect 0 lut export full --panel SW0213E-SV01 --format hex
echo "$(sed -n 's/^32: //p' out) 00" >padded.hex
expect 0 lut info padded.hex --chip ssd1673
echo "32 $(cat padded.hex)" >framed.hex
expect 0 lut info framed.hex --json
json '.chip == "ssd1673"'
expect 2 lut info padded.hex --panel GDEP015OC1

echo "return { format = 1, chip = 'ssd1608',
    ranges = { { min_c = 20, max_c = 25, waveform = 'full.lut' } } }" >own.otp
expect 0 otp build own.otp -o own.bin
[[ $(od -An -tx1 -j224 -N3 own.bin) == " 40 01 19" ]] || fail "the range is not 20 to 25 C"
expect 0 otp decode own.bin --chip ssd1608

expect 0 lut tune "${bench[@]}" -o tuned.lut
expect 0 lut lint tuned.lut
expect 0 station incoming "${bench[@]}" --serial A1 --out lot
