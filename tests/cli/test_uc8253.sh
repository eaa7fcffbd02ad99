#!/usr/bin/env bash
# A user's session with the UC8253's virtual panel.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

bench=(--sim --panel GDEQ031T10)

# Its 0x72 covers the OTP, so it neither passes for the UC8175's nor checks RAM.
for spi in 3 4; do
    expect 0 probe "${bench[@]}" --spi $spi
    has out "09 in the second byte"
    expect 0 check "${bench[@]}" --spi $spi
    has out "no RAM read-back"
done

# VCOM has steps of 0.1 V.
expect 0 vcom sense "${bench[@]}" --sim-set vcom=-2 --json
json '.volts == -2 and .code == 19'

# A window needs the ninth bit of Y. The rows' lengths name the controller.
expect 0 show black "${bench[@]}" --lut full --previous white --window 200,300,40,20 --watch \
    --trace window.vcd --json
json '.busy_ms / .predicted_ms | . > 0.98 and . < 1.02'
has err "watch: 0 findings"
sed -i '/^ *\(panel\|chip\):/d' window.vcd
expect 0 decode window.vcd
has out "C8 EF 01 2C 01 3F"
has err "assuming the uc8253"

# Without a table, the second byte of 0x00 and a picture too large for the UC8151 do.
expect 0 cmd "${bench[@]}" --trace otp.vcd 00 1F 0D 'then' 90 00 EF 00 00 01 3F 01 'then' 04 'then' 02
sed -i '/^ *\(panel\|chip\):/d' otp.vcd
expect 0 decode otp.vcd
has err "assuming the uc8253"

# Seven-byte groups, worked out from the datasheet's table: times, four phases, and two pair counts.
cat >pairs.lut <<'LUA'
return { format = 1, chip = "uc8253", frame_hz = 100, groups = {
  { frames = { 3, 3, 2, 2 }, pair_times = { 2, 4 }, times = 3, black = "-+-+", white = "+-+-" },
  { frames = { 1 }, black = "0", white = "0" } } }
LUA
expect 0 lut export pairs.lut --format hex -o pairs.hex
has pairs.hex "24: 03 83 43 82 42 02 04 01 01 00 00 00 01 01"
expect 0 show white "${bench[@]}" --lut pairs.hex --json
json '.predicted_ms == 10 * (3 * (6 * 2 + 4 * 4) + 1 + 2) and (.busy_ms - .predicted_ms | fabs < 10)'

# The code for -2 V on its siblings.
echo "82: 26" >>pairs.hex
expect 0 lut lint pairs.hex --chip uc8253
has out "-3.9 V is more than panels need"

# Only six groups play without red.
group=" 01 41 81 01 01 01 01"
for row in 20 22 23 24; do echo "$row:$(printf "$group%.0s" 1 2 3 4 5 6 7)"; done >seven.hex
expect 0 lut info seven.hex --chip uc8253 --colours bwr --json
json '.frames == 28'
expect 0 lut info seven.hex --chip uc8253 --colours bw --json
json '.frames == 24'
"$EPDLAB" lut lint seven.hex --chip uc8253 --colours bw >out 2>err || true
has out "only 6 groups play without red"

# Other controllers have such groups too, so the bytes alone do not name this one.
expect 2 lut info seven.hex
has err "--chip uc8253"

own=("${bench[@]}" --sim-state panel.state)
expect 0 otp plan starter "${own[@]}" --sim-set otp=blank
has out "8.25 V"
expect 0 otp burn starter --yes --accept-unverified "${own[@]}" --json
json '.outcome == "verified"'
expect 0 show white "${own[@]}" --temperature 25 --json
json '.busy_ms - 20 * (23 + 2 * 22 + 24 + 2) | fabs < 20'

# With red, a record has four rows of eight groups. Its red rail has no steps of 0.1 V.
echo 'return { format = 1, name = "red", chip = "uc8253", width = 64, height = 96, red = true }' \
    >red.panel
red=(--sim --panel red.panel --sim-state red.state)
expect 0 lut new red --panel red.panel -o red.lut
recipe() {
    echo "return { format = 1, panel = 'red.panel', vcom_v = -1.2, settings = { gate_v = 20 },
          ranges = { { waveform = '$1' } } }" >red.otp
}
sed 's/source_red_v = [0-9.]*/source_red_v = 4.3/' red.lut >fine.lut
recipe fine.lut
expect 1 otp build red.otp -o red.hex
has err narrow-setting
recipe red.lut
expect 0 otp burn red.otp --yes --accept-unverified "${red[@]}" --sim-set otp=blank
expect 0 show red "${red[@]}" --lut red.lut --json
ms=$(jq .busy_ms out)
expect 0 show red "${red[@]}" --json
json ".busy_ms - $ms | fabs < 20"
expect 0 meter read "${red[@]}" --json
json '.a_star > 20'
expect 0 lut read "${red[@]}" -o back.lut
expect 0 lut info back.lut --json
json ".colours == \"bwr\" and (.busy_ms - $ms | fabs < 20)"

expect 0 station incoming "${bench[@]}" --serial A1 --out lot
