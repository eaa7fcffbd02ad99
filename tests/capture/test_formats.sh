#!/bin/bash
# One exchange with a UC8151 in each form of capture, and a driver's log.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"
cases=$TEST_SOURCE_DIR/tests/capture/cases
sent='[.commands[] | [.opcode] + .bytes] == [[4], [0, 31], [18], [2]] and .findings == []'
timed='[.commands[].time_ms * 1000 | round] == [3, 107, 213, 500317]'

# reads FILE FORMAT
reads() {
    expect 0 decode "$1" --chip uc8151 --json
    json "$sent and $timed and (.commands[2].busy_ms | round) == 500 and .format == \"$2\""
}

# refuses FILE TEXT
refuses() {
    expect 2 decode "$1" --chip uc8151
    has err "$2"
}

reads "$cases/busy_same_sample.csv" csv
reads "$cases/dsview.csv" csv
expect 0 decode "$cases/logic1_results.csv" --chip uc8151 --json
json "$sent and .spi == 3"
expect 1 decode "$cases/typed_log.txt" --chip ssd1680 --json
json '[.commands[] | [.opcode] + .bytes] == [[18], [36, 255, 0], [34, 199], [32]]'
json '.findings | any(.rule == "no-lut" and .place == "command 4")'

# A log may leave out a picture, but not a table.
printf 'CMD 0x12\nCMD 0x24 DATA (4000 bytes)\nCMD 0x22 DATA 0xF7\nCMD 0x20\n' >picture.log
expect 0 decode picture.log --chip ssd1680
has err "does not print all the bytes of 1 command, from line 2"
# What RAM held before is then neither judged nor extracted.
{
    printf 'CMD 0x12\nCMD 0x01 DATA 0x27 0x01 0x00\nCMD 0x44 DATA 0x00 0x01\nCMD 0x45 DATA 0 0 1 0\n'
    printf 'CMD 0x24 DATA 0xFF x4\nCMD 0x26 DATA ...\nCMD 0x22 DATA 0xF7\nCMD 0x20\n'
    printf 'CMD 0x24 DATA 0x00 ...\nCMD 0x22 DATA 0xFF\nCMD 0x20\n'
} >twice.log
expect 0 decode twice.log --chip ssd1680 --out found --json
json '[.images[].unseen_pixels] == [0, 24] and (.findings | all(.rule | startswith("old-plane") | not))'
printf 'CMD 0x32 DATA 0x80 0x60 ...\nCMD 0x20\n' >table.log
expect 2 decode table.log --chip ssd1680
has err "leaves out bytes of command 1"

python3 "$TEST_SOURCE_DIR/tests/capture/make_sessions.py" "$cases/busy_same_sample.csv"
reads whole.sr sr
reads early.sr sr
reads whole.dsl dsl
head -c 3000 whole.sr >short.sr
refuses short.sr "cut short"
refuses gap.sr "a block of samples is missing"
refuses uneven.dsl "differ in length"
refuses bomb.sr "limit of 16 GiB"
refuses liar.sr "is damaged"
refuses header.sr "limit of 1 MiB"
refuses other.zip "unpack it"
refuses saleae.sal "export its raw data as CSV"

# sigrok takes our sample for a session, and we read the one that it writes.
if command -v sigrok-cli >/dev/null; then
    sigrok-cli -i whole.sr -P spi:clk=SCK:mosi=SDA:cs=CS -A spi=mosi-data | cut -c8- | xargs >words
    has words "04 00 1F 12 02"
    expect 0 show black --sim --panel GDEW0102 --trace run.vcd
    expect 0 decode run.vcd --json
    jq '[.commands[] | [.opcode] + .bytes]' out >wanted
    sigrok-cli -I vcd:compress=1000 -i run.vcd -o run.sr
    expect 0 decode run.sr --chip uc8175 --json
    json "[.commands[] | [.opcode] + .bytes] == $(cat wanted)"
fi
