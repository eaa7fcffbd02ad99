#!/usr/bin/env bash
# shellcheck source=tests/support/cli.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/cli.sh"

small=(--sim --panel GDEW0102I4FC --json)
value() { echo "(.checks[] | select(.name == \"$1\") | .value)"; }

expect 0 run response pulse_ms=40,120,320,960 volts=11,7 "${small[@]}" --out all --lut full
json '.table.rows | .[0].volts == 7 and .[0].swing_ms > 1.3 * .[1].swing_ms'
json '.format == 1 and .script == "response" and .complete and .simulated and
      .arguments.volts == [11, 7] and .settings.lut == "full"' all/response.json
hash=$(jq -r .waveforms.lut.sha256 all/response.json)
expect 0 run characterize frames= "${small[@]}" --out again --lut "all/waveforms/${hash:0:12}.lut"
has again/characterize.csv "$hash"
expect 0 run response pulse_ms=100 --sim --panel SW0213E --out fixed
has out "5 V is skipped: the ssd1673 has no setting for 5 V"

expect 0 run temperature set_c=0,25 "${small[@]}" --out all
json '.verdict == "pass" and (.table.rows | map(.temperature_c) == [0, 25] and
      .[0].update_ms > .[1].update_ms)'

expect 0 run vcom step=0.2 "${small[@]}" --sim-set vcom=-1.73 --out all
json "($(value optimum_vcom_v) + 1.73 | fabs) < 0.08 and ($(value sensed_vcom_v) + 1.73 | fabs) < 0.1"
json '.verdict == "no limit"'
has err "starter waveform"
expect 0 run vcom from=-1 step=0.2 "${small[@]}" --sim-set vcom=-2 --out narrow
json '.verdict == "incomplete"'

expect 0 run vcom "${small[@]}" --meter none --out dark
json '.verdict == "incomplete" and .rows == 1' dark/vcom.json

expect 0 run ghosting updates=8 "${small[@]}" --out all
json "$(value fast_last_l_star) > 5 * $(value ghosting_l_star)"

# The film model drifts by 1 L* in 24 hours.
expect 0 run bistability readings=2 "${small[@]}" --out all
json ".verdict == \"pass\" and ($(value white_drift_l_star) - 1 | fabs) < 0.3"
expect 0 run bistability readings=2 hours=1 "${small[@]}" --out short
json '.verdict == "incomplete"'
sed 's/drift_l_star = { max = 3 }/drift_l_star = { max = 0.5 }/' \
    "$TEST_SOURCE_DIR"/fixtures/panels/GDEW0102I4FC.* >strict.panel
expect 1 run bistability readings=2 --sim --panel ./strict.panel --out strict
has err "white drift"

expect 1 run endurance cycles=3 every=2 "${small[@]}" --sim-set fault=low-contrast --out all
json '.verdict == "fail" and .complete and .rows == 6' all/endurance.json

expect 0 run compare repeats=3 "${small[@]}" --out all
json '.table.rows[] | select(.figure == "update_ms") | .significant and .high < 0'
expect 0 run compare b=full repeats=3 confidence_pct=99 "${small[@]}" --out same
json '.table.rows[0].significant == false'
expect 2 run compare repeats=1 "${small[@]}" --out none

# With a blank OTP the starter clears the panel. One controller never starts such a refresh, and
# the other ends it at once.
for panel in GDEW0102I4FC SW0213E; do
    blank=(--sim --panel "$panel" --sim-set otp=blank --json)
    expect 0 run ghosting updates=2 fast=fast "${blank[@]}" --lut full --out "$panel"
    json "$(value fast_first_l_star) < 5 and any(.notes[]; test(\"OTP is blank\"))"
    lacks "$panel/ghosting.csv" ,otp,
    expect 2 run characterize "${blank[@]}" --out "$panel"
    has err "the panel's OTP is blank"
done
expect 2 run bistability "${blank[@]}" --out none
has err "the panel's OTP is blank"
