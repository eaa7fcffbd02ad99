#!/usr/bin/env bash
# A user's session with the UC8179's virtual panel, on small glass where size is not the point.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

echo 'return { format = 1, name = "small", chip = "uc8179", width = 64, height = 48, red = true }' >small.panel
bench=(--sim --panel small.panel)
starters=$TEST_SOURCE_DIR/lut/GDEW075Z08

for spi in 3 4; do
    expect 0 probe "${bench[@]}" --spi $spi
    has out "0C in the seventh byte"
    expect 0 check "${bench[@]}" --spi $spi
done

# It can make its own VPP, so that bit is guarded even if the profile names a sibling.
expect 1 cmd power_setting internal_vpp=true "${bench[@]}"
has err "internal VPP"
expect 1 cmd 0x01 07 97 26 26 1B --sim --panel GDEW0213Z16 --sim-set chip=uc8179
has err "internal VPP"

# The datasheet's sizes start at 8 x 1.
expect 2 cmd resolution sources=0 "${bench[@]}"
has err "8 to 800"

# If 0x81 only repeats 0x82, the VCOM in OTP must not pass for a measurement.
expect 0 vcom sense "${bench[@]}" --sim-set vcom=-3.6 --json
json '.volts == -3.6'
expect 0 vcom sense "${bench[@]}" --sim-set vcom_value=register
has err "the end of the uc8179's scale"

# Four greys, whose codes come from both planes.
expect 0 lut new grey --chip uc8179 -o grey.lut
expect 0 show black "${bench[@]}" --lut grey.lut --watch
has err "watch: 0 findings"

# A window in the corner, where X needs its tenth bit.
expect 0 show black --sim --panel GDEW075Z08 --lut fast --previous white --window 760,460,40,20 --watch
has err "watch: 0 findings"

# A border row is sent, chosen in 0x50, and kept by each form of file.
sed 's/^  groups = {/  border = { { frames = { 5, 5 }, levels = "+-" } },\n&/' "$starters/fast.lut" >border.lut
expect 0 show black "${bench[@]}" --lut border.lut --previous white --trace border.vcd
expect 0 decode border.vcd
has out "data_interval  39 07"
has out "write_lut_border  60 05 05 00 00 01"
expect 0 lut export border.lut --format c -o border.c
expect 0 lut export border.c --format hex
has out "25: 60 05 05 00 00 01"
expect 0 lut export border.lut --to uc8151d --format hex
has err "dropping the border row"

# Page 51: rate and gates, the three rails, no gates on, VCOM, and with red one byte more.
for kind in full fast; do
    echo "return { format = 1, chip = 'uc8179', vcom_v = -1.5, ranges = { { waveform = 'own.lut' } } }" >own.otp
    if [[ $kind == full ]]; then
        cp "$starters/full.lut" own.lut
        header=67bf3f08001c00
    else
        expect 0 lut new full --chip uc8179 volts=15 -o own.lut --force
        header=67bf3f03001c
    fi
    expect 0 otp build own.otp -o own.bin --force
    [[ $(od -An -v -tx1 -j 73 -N $((${#header} / 2)) own.bin | tr -d ' ') == "$header" ]] || fail "the header of $kind"
    expect 0 lut info own.lut --json
    frames=$(jq .frames out)
    expect 0 otp decode own.bin --chip uc8179 --json
    json ".plausible and .ranges[0].frames == $frames"
done
