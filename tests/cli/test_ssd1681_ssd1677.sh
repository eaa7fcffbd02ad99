#!/usr/bin/env bash
# A user's session with virtual panels of the SSD1681 and the SSD1677.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

# Small glasses at the far end of each RAM, where an address needs all its bits.
while read -r chip first; do
    echo "return { format = 1, name = 'own', chip = '$chip', width = 48, height = 64, red = true,
                   first_source = $first }" >own.panel
    bench=(--sim --panel own.panel)

    for read in absent present; do
        expect 0 probe "${bench[@]}" --sim-set unlisted_lut_read=$read --json
        json ".chip == \"$chip\""
    done
    for spi in 3 4; do
        expect 0 check "${bench[@]}" --spi $spi
        expect 0 show card "${bench[@]}" --spi $spi --watch
        has err "watch: 0 findings"
    done
    expect 0 vcom sense "${bench[@]}" --sim-set vcom=-1.5 --json
    json '.volts == -1.5'

    # No source says whether they have 0x33.
    expect 3 lut read "${bench[@]}" --temperature 25 -o read.lut
    has err "lacks the read"
    expect 0 otp read "${bench[@]}" --sim-set unlisted_lut_read=present -o "$chip.hex"
    expect 0 otp decode "$chip.hex"
    has out "$chip: "
    for source in "$chip.hex" starter; do
        expect 2 otp burn "$source" "${bench[@]}" --yes --accept-unverified --sim-set otp=blank
        has err "cannot be burned, because its burn sequence"
    done

    sed -i 's/red = true,//' own.panel
    expect 0 lut new grey --panel own.panel -o "grey-$chip.lut"
    for words in "card --lut grey-$chip.lut" "black --lut fast --previous white --window 8,56,40,8"; do
        # shellcheck disable=SC2086 # several words
        expect 0 show $words "${bench[@]}" --watch
        has err "watch: 0 findings"
    done
    expect 0 run characterize "${bench[@]}" --out "run-$chip"
    expect 0 lut tune "${bench[@]}" -o "$chip.lut"
    expect 0 lut lint "$chip.lut"
    expect 0 station incoming "${bench[@]}" --serial "$chip" --out "lot-$chip"
done <<EOF
ssd1681 152
ssd1677 912
EOF

# A window of just 200 x 200 tells the SSD1681, and two bytes of X the SSD1677.
expect 0 show card --sim --panel GDEY0154D67 --trace small.vcd
expect 0 decode small.vcd --json
json '.chip == "ssd1681" and .findings == []'
expect 0 show card "${bench[@]}" --trace wide.vcd
expect 0 decode wide.vcd --json
json '.chip == "ssd1677" and .findings == []'

# The SSD1681's normal ending was measured at 40.25 ms.
expect 0 lut info fast --panel GDEY0154D67 --json
json '.frames == 16 and (.busy_ms - 360.25 | fabs) < 0.1'

# An SSD1677's array has 105, 110 or 112 bytes. Public drivers use the rate code 0xF, which nobody
# has timed.
zeros() { printf '00 %.0s' $(seq "$1"); }
table="60 $(zeros 9)90 $(zeros 9)60 $(zeros 9)90 $(zeros 19)0A 0A 00 00 00 05 $(zeros 44)"
echo "$table 22 22 22 22 22 17 46 A8 32 30 00 00" >timed.hex
expect 0 lut import timed.hex --chip ssd1677 -o timed.lut
has timed.lut "source_high_v = 16"
expect 0 lut info timed.lut --json
json '.frames == 25 and .busy_ms == 500'
echo "$table 8F 8F 8F 8F 8F" >untimed.hex
expect 0 lut import untimed.hex --chip ssd1677 -o untimed.lut
expect 0 lut info untimed.lut --json
json '.frames == 25 and .busy_ms == null'
expect 0 lut export untimed.lut --format hex
has out "8F 8F 8F 8F 8F"
# Which half of a byte is the first group's is not known, so both must be.
echo "${table/00 00 00 05/00 00 00 00} 8F 22 22 22 22" >half.hex
expect 0 lut info half.hex --chip ssd1677 --json
json '.frames == 20 and .busy_ms == null'
