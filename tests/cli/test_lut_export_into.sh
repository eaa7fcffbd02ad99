#!/bin/bash
# lut export --into: the copy of a driver differs in the table's numbers and in nothing else.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

zeros() { for ((i = 0; i < $1; i++)); do printf '%s' "${2:-0x00, }"; done; }

# into WAVEFORM SOURCE SED_SCRIPT [OPTION...]: the script makes what the copy has to be.
into() {
    expect 0 lut export "$1" --into "$2" -o copy --force "${@:4}"
    sed "$3" "$2" | diff - copy >&2 || fail "$1 into $2 gives another copy"
}

# refused STATUS TEXT WAVEFORM SOURCE [OPTION...]
refused() {
    expect "$1" lut export "$3" --into "$4" -o refused "${@:5}"
    has err "$2"
    [[ ! -e refused ]] || fail "a refusal left a file"
}

# The tutorial's copy compiles, and the compiler sees the tuned table and the other one as it was.
vendor=$TEST_SOURCE_DIR/docs/examples/epd_2in13.c
expect 0 lut edit "$vendor" --array lut_full_update --panel GDEH0213D30LT --drop-group 2 \
    --scale-time 0.6 --rebalance -o quick.lut
expect 0 lut export quick.lut --into "$vendor" --array lut_full_update -o tuned.c --json
json '.format == "source" and .chip == "ssd1675"'
has err "in place of SHAKE"
bytes_of() {
    printf '#include <stdio.h>\n#include "%s"\nint main(void) { fwrite(%s, 1, sizeof %s, stdout); }\n' \
        "$1" "$2" "$2" >main.c
    cc -std=c11 -Wall -Wextra -Werror -o main main.c || fail "$1 does not compile"
    ./main
}
expect 0 lut export quick.lut -o quick.bin
bytes_of tuned.c lut_full_update | cmp - quick.bin || fail "the compiler sees another table"
bytes_of "$vendor" lut_partial_update >partial.bin
bytes_of tuned.c lut_partial_update | cmp - partial.bin || fail "the other table has changed"

# Zeros that the compiler supplied are written out, and settings without a place are named.
expect 0 lut export quick.lut --into "$vendor" --array lut_partial_update -o padded.c
has err "source_low_v -15 (0x32 as byte 3 to 0x04)"
has err "its old table looks differential"
bytes_of padded.c lut_partial_update | cmp - <(head -c 70 quick.bin) || fail "the padding is wrong"

# A vendor's 159 bytes stay 159, and keep the settings that the waveform leaves open.
cat >fast.lut <<'LUT'
return { format = 1, chip = "ssd1680", kind = "absolute", colours = "bw", source_high_v = 14,
  groups = { { frames = { 26, 26 }, black = "-+", white = "+-" } } }
LUT
row() { echo "    $1, $(zeros 11)"; }
cat >vendor.c <<EOF
// SSD1680, 5 µs
const unsigned char lut[159] = {
$(row 0x90; row 0x60; row 0x90; row 0x60; row 0x00)
    0x2b, 43, $(zeros 82) /* 0x2b */
    $(zeros 6 '0x22, ') $(zeros 3)
    0x22, 0x17, 0x41, 0x00, 0x32, 0x36,
};
EOF
change='s/0x2b, 43/0x1a, 26/; s/0x41/0x3c/'
into fast.lut vendor.c "$change"
has err "keeping what the waveform leaves open: gate_v 20,"
lacks err "not written"
expect 0 lut export fast.lut --format c
has out "lut[153]"
has err "has 153 bytes, but many drivers expect 159"
has err "--into"
expect 0 lut export vendor.c --format c
has out "lut[159]"
lacks err "--into"
echo "32: 99 66 $(zeros 14 '00 ') 0B 0B $(zeros 11 '00 ')" >short.hex
expect 0 lut export short.hex --chip ssd1673 --format c
has err "has 29 bytes, but many drivers expect 30"

# Encodings, byte-order marks and line ends stay.
for recode in "sed s/$/\r/" "tr \n \r" "iconv -f UTF-8 -t CP1252" "iconv -f UTF-8 -t UTF-16" \
    "sed 1s/^/\xEF\xBB\xBF/"; do
    $recode <vendor.c >recoded.c
    expect 0 lut export fast.lut --into recoded.c -o copy --force
    sed "$change" vendor.c | $recode | cmp - copy || fail "the copy of '$recode' differs"
done

# A command list, with a setting; a struct's fields; and a devicetree node's properties.
table="$(row 0x90; row 0x60; row 0x90; row 0x60; row 0x00) 0x2b, 43, $(zeros 82) $(zeros 6 '0x22, ') 0, 0, 0"
echo "// SSD1680
const char init[] = { 0x03, 1, 0x17, 0x04, 3, 0x41, 0x00, 0x32, 0x32, 153, $table, 0xfe };" >list.c
into fast.lut list.c "$change"
echo "// SSD1680
const struct mode full = { .lut = { $table }, .vsh1 = 0x41, .vcom = 0x36 };" >struct.c
into fast.lut struct.c "$change"
sed '1a enum { V15 = 0x41 };' struct.c | sed 's/vsh1 = 0x41/vsh1 = V15/' >named.c
into fast.lut named.c 's/0x2b, 43/0x1a, 26/; s/vsh1 = V15/vsh1 = 0x3c/'
echo "/* ssd1680 */ / { full { lut = [$(echo "$table" | sed 's/43,/2b/; s/ 0, 0, 0$/ 00 00 00/; s/0x//g; s/,//g')];
    sdv = [41 a8 32]; vcom = <0x36>; }; };" >panel.dts
into fast.lut panel.dts 's/2b 2b/1a 1a/; s/41 a8/3c a8/'

# UltraChip rows, cut short as GxEPD2 has them.
cat >rows.lut <<'LUT'
return { format = 1, chip = "uc8151", kind = "absolute", colours = "bw", frame_hz = 100,
  groups = { { frames = { 9, 9 }, black = "-+", white = "+-" } } }
LUT
cat >rows.py <<'EOF'
# UC8151
lut_vcom = b"\x00\x14\x14\x00\x00\x01"
lut_ww = bytes.fromhex("60 14 14 00 00 01")
lut_bw = [0x60, 20, 20, 0, 0, 1]
lut_wb = (0b10010000, 0o24, 0o24, 0, 0, 1)
lut_bb = lut_wb
EOF
into rows.lut rows.py 's/x14/x09/g; s/14 14/09 09/; s/20/9/g; s/0o24/0o11/g'
has err "frame_hz 100 (0x3A to 0x30)"

sed 's/white = "+-" }/&, { frames = { 2 } }/' rows.lut >long.lut
refused 1 "lut_vcom has 6 bytes for register 0x20, and the waveform needs 12" long.lut rows.py
sed 's/white = "+-"/&, black_alt = "0+"/' rows.lut >uneven.lut
refused 1 "share these bytes" uneven.lut rows.py
sed 's/^lut_bw = .*/lut_bw = [0x60] + [20] * 2 + [0, 0, 1]/' rows.py >repeat.py
into rows.lut repeat.py 's/x14/x09/g; s/14 14/09 09/; s/20/9/g; s/0o24/0o11/g'
sed 's/9, 9/9, 8/' rows.lut >unequal.lut
refused 1 "write the repeat out" unequal.lut repeat.py
sed '1a #define TWICE(n) n, n' vendor.c | sed 's/0x2b, 43/TWICE(43)/' >macro.c
into fast.lut macro.c 's/TWICE(43)/TWICE(26)/; s/0x41/0x3C/'
sed '1a #define TIMES 43, 43' vendor.c | sed 's/0x2b, 43/TIMES/' >macro.c
refused 1 "it comes from the macro TIMES" fast.lut macro.c

# One array that the code sends to two registers, or that --array assigns to them.
cat >shared.c <<'EOF'
// UC8151
const char rest[] = {0x00, 20, 20, 0, 0, 1}, down[] = {0x60, 20, 20, 0, 0, 1};
const char up[] = {0x90, 20, 20, 0, 0, 1};
void load(void) {
    command(0x20, rest); command(0x21, down); command(0x22, down);
    command(0x23, up); command(0x24, up);
}
EOF
into rows.lut shared.c 's/20, 20/9, 9/g'
refused 1 "sends these bytes of up twice" uneven.lut shared.c
assigned=(--array "20=rest" --array "21=down" --array "22=down" --array "23=up" --array "24=up")
into rows.lut shared.c 's/20, 20/9, 9/g' "${assigned[@]}"
refused 1 "share these bytes" uneven.lut shared.c "${assigned[@]}"
refused 1 "needs register 0x24" rows.lut shared.c "${assigned[@]:0:8}" --chip uc8151

# A file of our own says in a comment what its bytes do not.
expect 0 lut export rows.lut -o own.c
expect 0 lut export long.lut --into own.c -o copy --force
has err "still describes the old waveform"

refused 2 "pass --to ssd1680" rows.lut vendor.c
expect 0 lut export rows.lut --to ssd1680 --into vendor.c -o converted.c
refused 2 "--array" quick.lut "$vendor"
refused 2 "is not source code" quick.lut quick.bin
refused 2 "leave out --format" fast.lut vendor.c --format c
expect 2 lut export fast.lut --into vendor.c
has err "-o FILE"
expect 2 lut export fast.lut --into vendor.c -o vendor.c
has vendor.c "0x2b, 43"
