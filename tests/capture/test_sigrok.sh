#!/bin/bash
# Debian's sigrok-cli must read our traces as the words that the datasheets call for.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"
command -v sigrok-cli >/dev/null || skip "sigrok-cli is not installed"

# decode FILE OPTIONS ROW: the words in hexadecimal, on one line.
decode() {
    sigrok-cli -I vcd -i "$1" -P "spi:clk=sck:mosi=sda:cs=cs:$2" -A "spi=$3-data" |
        sed 's/^spi-1: //' | tr '\n' ' '
}

# The GDEW0102I4FC's UC8175: resolution (0x61) 80 x 128, and a new picture (0x13) of 1280 bytes,
# which are 0x00 for black; later refresh (0x12), power off (0x02) and deep sleep (0x07, 0xA5).
for spi in 4 3; do
    expect 0 show black --sim --panel GDEW0102 --spi $spi --trace $spi.vcd
done
decode 4.vcd wordsize=8 mosi >8.txt
has 8.txt "61 50 80 "
has 8.txt " 13 $(printf '00 %.0s' {1..1280})"
has 8.txt " 12 02 07 A5 "
decode 3.vcd wordsize=9 mosi >9.txt
has 9.txt "61 150 180 "
has 9.txt " 13 $(printf '100 %.0s' {1..1280})"
has 9.txt " 12 02 07 1A5 "

# SSD1680: write the temperature register (0x1A) and read it back (0x1B).
for spi in 4 3; do
    expect 0 cmd 0x1A 0xC9 0x20 "then" 0x1B --sim --panel WAA --spi $spi --trace $spi.vcd --force
done
has <(decode 4.vcd wordsize=8 mosi) "1A C9 20 1B C9 20 "
has <(decode 4.vcd miso=dc miso) "00 FF FF 00 FF FF "
has <(decode 3.vcd wordsize=9 mosi) "1A 1C9 120 1B 1C9 120 "

# Every format says how long the analyser went on: only a long silence is the end of the run.
# The UC8151's power-on (0x04) and refresh (0x12), in ticks of 1 ms.
# shellcheck disable=SC2016
left_on() {
    printf '$timescale 1 ms $end\n'
    printf '$var wire 1 %s %s $end\n' a sck b sda c cs d dc e busy f rst
    printf '$enddefinitions $end\n#0 0a 0b 1c 0d 1e 1f\n#1 0f\n#11 1f\n'
    local now=30 opcode bit
    for opcode in 0x04 0x12; do
        for bit in {7..0}; do
            printf '#%d 0c 0a %db\n#%d 1a\n' $((now += 1)) $((opcode >> bit & 1)) $((now += 1))
        done
        printf '#%d 0a 1c 0e\n#%d 1e\n' $((now += 1)) $((now += 100))
    done
    echo "#$((now + $1))"
}
for quiet in 9000:0 11000:1; do
    left_on "${quiet%:*}" >on.vcd
    sigrok-cli -I vcd -i on.vcd -o on.sr
    sigrok-cli -I vcd -i on.vcd -O csv -o on.csv
    for file in on.vcd on.sr on.csv; do
        expect "${quiet#*:}" decode $file --chip uc8151
        has out "[high-voltage-left-on]"
    done
done

# A trace replaces nothing unasked, and is whole after a fault.
cp 4.vcd kept.vcd
expect 2 show black --sim --panel WAA --trace 4.vcd
has err "--force"
cmp 4.vcd kept.vcd
expect 2 show black --sim --panel WAA --trace missing/4.vcd
expect 3 show black --sim --panel GDEW0102 --sim-set unplug_at=30 --trace fault.vcd
has fault.vcd "chip: uc8175"
has <(decode fault.vcd wordsize=8 mosi) "61 50 80 "
[[ -z $(find . -name '.epdlab-*') ]] || fail "a temporary file was left"
