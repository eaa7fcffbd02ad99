#!/bin/bash
# Small drivers with invented bytes, each in a form that public drivers use. Model-labelled.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"
# They are stored as .txt, which the linters leave alone.
for file in "$TEST_SOURCE_DIR"/tests/cli/drivers/*.txt; do cp "$file" "$(basename "$file" .txt)"; done

# gives CHIP FRAMES ARGUMENT...: leaves the result in out, and the waveform in got.lut.
gives() {
    expect 0 lut import "${@:3}" -o got.lut --force --json
    json ".chip == \"$1\" and .frames == $2"
}
refused() {
    expect 2 lut import "${@:2}" -o got.lut --force
    has err "$1"
}
lasts() {
    expect 0 lut info got.lut --json
    json ".busy_ms == $1"
}
sends() {
    expect 0 lut export got.lut --format hex
    for start in "$@"; do grep -q "^$start" out || fail "no write starts with $start"; done
}
no_settings() {
    sends 32:
    ! grep -qE '^(04|3A|3B):' out || fail "it has settings"
}
repeat() { for ((i = 0; i < $1; i++)); do printf '%s' "$2"; done; }
five_rows=('20: 00 0D 0D 02 00 02' '21: 60 0D' '22: 60 0D' '23: 90 0D' '24: 90 0D')

gives uc8151 56 delay_flag_list.c
json '.waveform.kind == "absolute"'
lasts 1160
sends "${five_rows[@]}"
gives ssd1673 24 list_of_76.c
sends '3A: 06' '3B: 0B' # 6 dummy lines, and 78 us
refused "pass --chip ssd1673" struct_30.c
has err "ssd1608"
gives ssd1673 24 struct_30.c --chip ssd1673
no_settings
sends '32: 99 66 00'
gives uc8151 56 struct_rows.c
sends "${five_rows[@]}"
refused "pass --chip uc8253" seven_byte_groups.c
gives uc8253 30 seven_byte_groups.c --chip uc8253
refused "7-byte groups" seven_byte_groups.c --chip uc8151
gives ssd1673 24 padded_32.c
no_settings
gives uc8151 56 pll_path.rs --array 'QUICK/*'
json '.waveform.frame_hz == 100'
lasts 580
gives ssd1680 74 two_byte_length.c
json '.waveform | [.source_high_v, .source_low_v, .source_red_v, .vcom_v] == [14, -14, 5, -1.2]'
lasts 1480
gives uc8151 56 inline_calls.cpp
sends "${five_rows[@]}"
gives ssd1675 74 array.go
gives ssd1673 24 byte_calls.py
sends '32: 99 66 00'
gives ssd1673 24 macro_list.c
sends '32: 99 66 00'
expect 0 lut import rows_by_code.c
has out "--array 23=NAME"
refused "--array 23=NAME" rows_by_code.c --array lutA_01
gives uc8151 56 rows_by_code.c --array 20=lutA_Vcom --array 24=lutA_00 --array 0x23=lutA_01 \
    --array 22=lutA_10
json '.waveform.colours == "bwr"'
sends '22: B0' '23: 60' '24: 90'
expect 0 lut import self_alias.py --json
json '.candidates[] | select(.name == "LUT_BW") | .line == 4 and (.problem | test("not defined"))'
refused "LUT_BW: line 4" self_alias.py --array 'LUT_*'
gives uc8151 56 self_alias.py --array 'LUT_*' --array 22=LUT_WW
sends "${five_rows[@]}"

# The code outranks the names, and the settings that it sends are named.
for row in vcom:0 ww:0x60 bw:0x60 wb:0x90 bb:0x80; do
    echo "const uint8_t lut_${row%:*}[42] = {${row#*:}, 13, 13, 2, 0, 2};"
done >rows.h
code() {
    cat rows.h
    echo "void load(void) { SendCommand(0x30); SendData(0x3A); $1"
    for pair in "${@:2}"; do
        echo "SendCommand(0x${pair%:*}); for (i = 0; i < 42; i++) SendData(lut_${pair#*:}[i]);"
    done
    echo "}"
}
code '' 20:vcom 21:ww 22:bw 23:bb 24:wb >swapped.c
gives uc8151 56 swapped.c
has err "the code sends lut_bb (line 10) to 0x23"
has err "30=3A (line 6)"
sends '23: 80' '24: 90'
sed 's/(0x23)/(LUT_WHITE_TO_BLACK)/; s/(0x24)/(Command::LutBlackToBlack)/' swapped.c >named.c
gives uc8151 56 named.c
sends '23: 80' '24: 90'
code '' 20:vcom 21:ww 22:ww 23:wb 24:wb >twice.c
gives uc8151 56 twice.c
sends '22: 60' '24: 90'

# Other commands, and the panel's size, show a controller that has tables of the same length.
code 'cmd(0x61); data(1); data(0x90); data(1); data(0x2C);' 20:vcom 21:ww 22:bw 23:wb 24:bb >wide.c
gives uc8176 56 wide.c
code '' 20:vcom 21:ww 22:bw 23:wb 24:bb >plain.c
gives uc8151 56 plain.c
has err "nothing tells it from a table for the uc8176"
{ echo '#if defined(USE_213_BW)' && echo '#elif defined ( USE_420_BW )' && cat plain.c && echo '#endif'; } >switch.c
gives uc8176 56 switch.c
gives uc8176 56 switch.c --define USE_420_BW
sed 's/defined ( USE_420_BW )/!defined(USE_420_BW)/' switch.c >negated.c
gives uc8151 56 negated.c
gives uc8151 56 wide.c --chip uc8151
has err "it may not be for the uc8151"
printf 'const Width = 400\nconst Height = 300\n' | cat array.go - >large.go
gives ssd1619a 74 large.go

# Bytes that a loop or a variable supplies are not guessed.
sed 's/    bus.send_data(0x66)/    bus.send_data(level)/' byte_calls.py >variable.py
refused "line 7: what it sends to 0x32 is known only when the code runs" variable.py
sed 's/    bus.send_data(0x66)/    for i in range(2): bus.send_data(0x66)/' byte_calls.py >loop.py
refused "line 7: what it sends to 0x32" loop.py

table="0x99, 0x66, $(repeat 14 '0, ')11, 11, 2$(repeat 10 ', 0')"
cat >lists.c <<END
struct cmd structs[] = {{0x3A, {6}, 1}, {0x32, {0x99, 0x66, [16] = 11, 11, 2}, 29}, {0, {0}, 0xFF}};
struct cmd literals[] = {{0x3A, (uint8_t[]){6}, 1, 0}, {0x12, NULL, 0, 20}, {0x32, (uint8_t[]){$table}, 29, 0}};
struct cmd named[] = {{.cmd = 0x3A, .data = {6}, .len = 1}, {.cmd = 0x32, .data = {$table}, .len = 29}};
uint8_t counted[] = {3, 0x12, 0x80, 10, 0x3A, 1, 6, 0x32, 29, $table};
uint8_t delays[] = {0x12, 0xFF, 0, 10, 0x3A, 1, 6, 0x32, 29, $table};
uint8_t u8g2[] = {U8X8_START_TRANSFER(), U8X8_CA(0x3A, 6), U8X8_DLY(21), U8X8_C(0x32),
    $(sed -E 's/[0-9x]+/U8X8_A(&)/g' <<<"$table"), U8X8_END_TRANSFER(), U8X8_END()};
END
echo "INIT = ((0x3A, [6]), (0x12, None), (0x32, bytes([$table])))" >tuples.py
echo "MODES = {'fast': {'lut': [$table], 'dummy_line': 6}}" >keys.py
echo "func (d *Dev) load() { d.sendCommand(0x3A); d.sendData([]byte{1<<2 + 2})
d.sendCommand(0x32); d.sendData([]byte{$table}) }" >calls.go
echo "fn load() { cmd_with_data(spi, 0x3A, &[6])?; cmd_with_data(spi, 0x32, &[$table]) }" >calls.rs
for source in 'lists.c --array '{structs,literals,named,counted,delays,u8g2} tuples.py keys.py \
    calls.{go,rs}; do
    read -ra arguments <<<"$source"
    gives ssd1673 24 "${arguments[@]}"
    sends '32: 99 66 00' '3A: 06'
done
echo "void load() { cmd(0x2C, 0x9B); if (cold) cmd(0x3B, 4); cmd(0x3A, 6); cmd(0x32, {$table});
refresh(); cmd(0x2C, 0); }" >unsure.c
gives ssd1673 24 unsure.c
has err "2C=9B (line 1), 3B=04 (line 1), 2C=00 (line 2)"
sends '3A: 06'
! grep -qE '^(2C|3B):' out || fail "a setting that the code may not use was taken"
echo "#define FAST_LUT ((uint8_t[]){$table})" >macro.h
gives ssd1673 24 macro.h
printf '#define FRAMES {%s}\nconst char lut[] = FRAMES;\n' "$table" >alias.h
gives ssd1673 24 alias.h --array lut
printf '/* A fragment,\n   with = and { in its comment. */\n%s\n' "${table//11/0x0B}" >fragment.inc
gives ssd1673 24 fragment.inc

# Other languages, and lists that no declaration claims.
lines=${table//, 11, 11/,$'\n'11, 11}
while IFS='|' read -r name before after; do
    printf '%b%s%b\n' "$before" "$lines" "$after" >"$name"
    gives ssd1673 24 "$name"
    sends '32: 99 66 00'
done <<'END'
numpy.py|LUT = np.array([|], dtype=np.uint8)
subscript.py|self._luts['black'] = [|]
returned.py|def table():\n    return bytes([|])
typed.ts|export const LUT: Uint8Array = new Uint8Array([ // it's fast\n|])
subscript.js|profiles[MODES.quick] = [|];
names.toit|LUT-FAST_ ::= #[|]
binary.ex|def get_luts(:black) do\n  <<\n|\n  >>\nend
sized.zig|pub const lut: [29]u8 = [_]u8{|};
table.lua|--[[ lut = {1} ]] local lut = { -- fast\n|}
vector.cpp|void f() { send(1, 2); }\nvector<uint8_t> lut{|};
quoted.py|lut = numpy.array([|], dtype='uint8')
Panel.cs|class Panel { static readonly byte[] Lut = new byte[] {|}; }
END
echo "const uint8_t lut[] ROM_ATTR __attribute__((aligned(4))) = {
#include \"fragment.inc\"
};
#if 0
const uint8_t lut_old[] = {1};
#endif" >spliced.c
gives ssd1673 24 spliced.c --array lut
has err "an #if leaves out lut_old (line 5)"
echo "self._luts['black'] = [$table] + rest" >piece.py
refused "no table" piece.py

# Each class of a file is judged by its own commands.
{
    cat rows.h
    echo 'void Large::init() { command(0x61, {1, 0x90, 1, 0x2C}); }'
    echo 'void Small::init() { command(0x61, {0x80, 1, 0x28}); }'
    echo 'void Large::load() { upload(lut_vcom, lut_ww, lut_bw, lut_wb, lut_bb); }'
} >classes.cpp
gives uc8176 56 classes.cpp
sed -i 's/Large::load/Small::load/' classes.cpp
gives uc8151 56 classes.cpp

echo "uint8_t gamma[] = {$(seq -s, 0 28)};" >decoy.c
refused "only its length suggests a waveform" decoy.c

# Tables named for colours are no rows of one waveform if that would play nothing.
idle="16, $(printf '0, %.0s' {1..35}) 100, 0, 0, 1, $(printf '0, %.0s' {1..10})"
echo "luts = {'clear-black': [$idle], 'clear-white': [$idle]}" >colours.py
refused "play no frame" colours.py --chip uc8175 --array 'clear-*'
