#!/usr/bin/env bash
# A user's session with the UC8176's virtual panel.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

bench=(--sim --panel GDEW042Z15)

# It answers 0x70 as the UC8151 does. Only the length of 0x61 tells them apart.
for spi in 3 4; do
    expect 0 probe "${bench[@]}" --spi $spi
    has out "0x61 takes four bytes"
    expect 0 check "${bench[@]}" --spi $spi
done
expect 0 probe --sim --panel GDEW0213Z16
has out "0x61 takes three bytes"

# Their OTP maps are the same, but not their VPP.
expect 1 otp burn starter --yes --accept-unverified --sim --panel GDEW0213Z16 \
    --sim-set otp=blank --sim-set chip=uc8176
has err uc8176

own=("${bench[@]}" --sim-state panel.state)
expect 0 otp burn starter --vcom sense --yes --accept-unverified "${own[@]}" --sim-set otp=blank --json
json '.outcome == "verified"'
expect 0 lut read "${own[@]}" --temperature 25 -o read.lut
expect 0 lut info read.lut --json
json '.chip == "uc8176" and .frames == 120 + 30 + 3 * 60 + 3 * 110 + 32'

# A window in the corner, where both addresses need their ninth bit.
expect 0 show black "${bench[@]}" --lut fast --previous white --window 360,280,40,20 --watch \
    --trace window.vcd
has err "watch: 0 findings"
expect 0 decode window.vcd
has out "01 68 01 8F 01 18 01 2B"
expect 0 station incoming "${bench[@]}" --serial A1 --out lot

# The datasheet's rails end at 11 V.
expect 2 lut new full --chip uc8176 volts=11.2
