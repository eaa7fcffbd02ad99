#!/bin/bash
# Each form must give the waveform that a listing of the same bytes gives.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

zeros() { for ((i = 0; i < $1; i++)); do printf '%s' "${2:-00 }"; done; }
reference() {
    expect 0 lut import "$@" --json
    jq -S '.waveform | del(.name, .raw)' out >wanted
}
same() {
    expect 0 lut import "$@" --json
    jq -S '.waveform | del(.name, .raw)' out | cmp -s - wanted || fail "$* gives another waveform"
}
refused() {
    expect 2 lut import "${@:2}"
    has err "$1"
}

table="90 $(zeros 6)60 $(zeros 27)10 0A 00 00 02 $(zeros 30)"
echo "32: $table" >listing.hex
reference listing.hex

mkdir driver
echo 'enum { FIRST = 1, AGAIN }; static const int LONG = 020;' >driver/counts.h
cat >driver/panel.cpp <<'END'
#include "counts.h"
#define SHORT 4 + 3 // textual, so SHORT * 2 is 10
#define LEVELS(a, b) ((a) << 6 | (b) << 4)
#if 0
const uint8_t lut_old[70] = {1};
#endif
/* const uint8_t lut_ghost[70] = {2}; */
const UBYTE Panel::lut[2 * 35] PROGMEM = {
    LEVELS(2, 1), 0x0, 0, 0, 0, 0, 0, // 7 groups
    // 0x11, 0x22,
    '`', 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
    (uint8_t)LONG, SHORT * 2, 0, 0b0, AGAIN,
};
void clear() { UBYTE line[100] = {0}; }
END
same driver/panel.cpp
has err "padding lut to its declared size with 30 zeros"
json '.candidates == [{name: "lut", line: 8, length: 70, form: "array", chip: "ssd1675",
    arrays: ["lut"], problem: null, default: true}]'
mkdir driver/panels
printf '#include "counts.h"\n#include "panels/bare.h"\n' >driver/all.h
tail -n +2 driver/panel.cpp >driver/panels/bare.h
same driver/panels/bare.h
has err "all.h, which includes it"
printf '#include "counts.h"\n#include "tables.inl"\n#define LONG 1\n' >driver/main.cpp
cp driver/panels/bare.h driver/tables.inl
same driver/tables.inl
has err "main.cpp, which includes it"
cp driver/panel.cpp alone.txt
refused '"LONG" is not defined' alone.txt
same alone.txt --define LONG=16 --define AGAIN=2

# Set-up commands that happen to be as long as a table are not one.
echo "uint8_t panel_init[] = {$(zeros 23 2,0x50,0x37,) 0};" >setup.h
refused "load no table" setup.h --array panel_init

# The compiler says what designators mean.
cat >designated.h <<END
enum { SLOW, QUICK, TIMING = 35 };
unsigned char sparse[70] = {[TIMING] = 16, 10, [7] = 0x11, [TIMING + 4] = 2, [0] = 0x90, [7] = 0x60};
unsigned char open[] = {[1 ... 69] = 7, [0] = 0x90, [1 ... 34] = 0, 16, 10, [7] = 0x60};
unsigned char grid[2][35] = {[1] = {16, 10, [4] = 2}, [0][7] = 0x60, 0x40, [0][0] = 0x90};
unsigned char many[][70] = {[QUICK] = {0x90, [TIMING] = 3}, [SLOW] = {0x60, [TIMING] = 9}};
struct wave { unsigned char lut[70], vgh, vsh1, vsh2, vsl; int tag; };
struct wave waves[] = {
    [SLOW] = {.lut = {0x60, [TIMING] = 9}},
    [QUICK] = {.tag = 900, .vsl = 0x2A, .lut = {0x90, [TIMING] = 3}, .vsh1 = 0x37, .vsh2 = 0xA8},
};
struct { unsigned char levels[35], timing[35]; } pieces = {.levels = {0x90}, .timing = {16, 10}};
END
for pair in sparse open grid 'many[1]' 'SLOW/lut=waves[0].lut' pieces; do
    printf '#include <stdio.h>\n#include "designated.h"\nint main(void) { %s }\n' \
        "fwrite(&${pair#*=}, 1, 70, stdout);" | cc -w -x c -o main - || fail "designated.h is not C"
    expect 0 lut export designated.h --array "${pair%=*}" -o got.bin --force
    ./main | cmp - got.bin || fail "${pair%=*} has other bytes than the compiler's"
done
expect 0 lut import designated.h --array QUICK/lut --json
json '.waveform | .source_high_v == 13 and .source_low_v == -13'
has err "leaving out these fields: tag"
for pair in '[70] = 1|71 bytes where 70' '[-1] = 1|not a place' '[9 ... 3] = 1|before the start' \
    '[3] = {1, 2}|size is not declared' '[0][3] = 1|beyond the declared size'; do
    echo "uint8_t lut[70] = {${pair%|*}};" >wrong.h
    refused "${pair#*|}" wrong.h --array lut
done
cat >either.h <<END
struct wave one = {.lut = {0x90, $(zeros 68 1,) 0},
#ifdef NEW
    .vcom = 0x28,
#else
    .vcom = 0x50,
#endif
};
END
expect 0 lut import either.h --json
json '.waveform.vcom_v == null'
has err "vcom depends on the #ifdef at line 2: pass --define"
expect 0 lut import either.h --define NEW --json
json '.waveform.vcom_v == -1'
printf 'struct wave one = {.levels = {%s},\n#ifdef NEW\n.timing = {%s},\n#endif\n};\n' \
    "$(zeros 35 1,)" "$(zeros 35 1,)" >half.h
expect 2 lut import half.h --array one
expect 0 lut import half.h --array one --define NEW
echo "struct W { lut: [u8; 70], vcom: u8 } const A: W = W { lut: [0x90, $(zeros 68 1,) 0], vcom: 0x50 };" >struct.rs
expect 0 lut import struct.rs --json
json '.waveform.vcom_v == -2'

cat >forms.h <<END
constexpr std::array<uint8_t, 70> modern{{0x90, $(zeros 6 0,) 0x60, $(zeros 27 0,) 16, 10, 0, 0, 2}};
uint8_t grid[2][35] = {{0x90, 0, 0, 0, 0, 0, 0, 0x60}, {16, 10, 0, 0, 2}};
uint8_t many[][70] = {{1}, {0x90, $(zeros 6 0,) 0x60, $(zeros 27 0,) 16, 10, 0, 0, 2}};
#define BODY 0x90, $(zeros 6 0,) 0x60, $(zeros 27 0,) 16, 10, 0, 0, 2, $(zeros 29 0,) 0
uint8_t opcode[] = {0x32, BODY};
uint8_t adafruit[] {0xFF, 20, 0x32, 70, BODY, 0xFE};
uint8_t bitbank[] = {1, 0x12, 0xFF, 71, 0x32, BODY, 0};
#ifdef COLD
#define FRAMES 99
#else
#define FRAMES 16
#endif
uint8_t twins[70] = {0x90, $(zeros 6 0,) 0x60, $(zeros 27 0,) FRAMES, 10, 0, 0, 2};
uint8_t split[] = {
#if defined(COLD)
    1,
#endif
    BODY};
uint8_t wide[70] = {256};
END
for name in modern grid 'many[1]' opcode adafruit bitbank; do same forms.h --array "$name"; done
same forms.h --array twins --define COLD=0
same forms.h --array split --define COLD=0
refused "FRAMES has one value at line" forms.h --array twins
refused "depend on the #if at line 15" forms.h --array split
refused "256 is not a byte" forms.h --array wide
refused "did you mean 'modern'" forms.h --array modren
refused "pass --array" forms.h -o out.lut
expect 2 lut info forms.h
has err "pass --array with one of 'modern', 'grid'"

cat >driver.py <<'END'
"""lut = [1, 2, 3]"""
LONG = const(16)
class Panel:
    lut: list = [0x90] + [0] * 6 + [0x60] + 27 * [0] + [LONG, 10, 0, 0, 2] + [0] * 30
    alias = lut
    def __init__(self):
        self.luts = {"fast": (bytearray(b"\x90\0\0\0\0\0\0"  # black
                                        b'`') + bytes(27) + bytes.fromhex("10 0a 000002") + bytes(30))}
END
for name in Panel.lut alias luts/fast; do same driver.py --array $name; done

cat >constants.rs <<END
const LONG: u8 = 0x1_0u8;
#[cfg(feature = "old")]
pub(crate) const LUT: [u8; 70] = [0; 70];
#[cfg(feature = "new")] /* a /* nested */ comment */
pub const LUT: &'static [u8] = &[0x90, $(zeros 6 0,) b'\x60', $(zeros 27 0,) LONG as u8, 010, 0, 0, 2, $(zeros 30 0,)];
END
same constants.rs --array LUT@5
refused "'LUT@3', 'LUT@5'" constants.rs --array LUT

for byte in $table; do printf '%b' "\\x$byte"; done >dump
same dump
refused "does not fit the ssd1680" dump --chip ssd1680

echo "32: $table"$'\n3A: 30\n04: 41 A8 32\n01: F9 00 00' >listing.hex
reference listing.hex
same dump --register 3A=30 --register '04=41 A8 32' --gates 250
refused "settings, with their most bytes" dump --register 30=3A
cat >board.overlay <<END
/ { #address-cells = <1>;
    epd: display@0 { compatible = "solomon,ssd1675a"; width = <250>;
        full { lut = [$(zeros 70)]; dummy-line = <1>; };
        partial { sdv = [41a8 32]; dummy-line = <48>; lut = [$table]; };
}; };
END
same board.overlay --array partial/lut

printf '%s 09 00 00 00 01\n' '20: 00' '21: 00' '22: 80' '23: 40' '24: 00' >listing.hex
reference listing.hex --frame-hz 100
json '.waveform.frame_hz == 100'
for row in 20_vcom0:0 21_ww:0 22_kw:0x80 23_wk:0x40 24_kk:0; do
    echo "uint8_t lut_${row%:*}_partial[] = {${row#*:}, 9, 0, 0, 0, 1};"
done >set.c
for row in vcomDC:0 ww:0 bw:0x80 wb:0x40 bb:0; do
    echo "uint8_t EPD_2IN9B_lut_${row%:*}1[] = {${row#*:}, 9, 0, 0, 0, 1};"
done >>set.c
expect 0 lut import set.c --json
json '[.candidates[].name] == ["lut_*_partial", "EPD_2IN9B_lut_*1"]'
same set.c --array 'lut_2*_partial' --frame-hz 100
has err "padding with zeros"
same set.c --array 'EPD_2IN9B_lut_*1' --register 30=3A
refused "no array is chosen for register 0x24" set.c --array 'lut_2[0-3]*'
echo '// Controller: UC8159' | cat - set.c >other.c
refused "names the UC8159" other.c --array 'lut_2*'

cat >script.lua <<'END'
local epd = require("epdlab")
local found = epd.wave.candidates("set.c")
assert(#found == 2 and found[2].line == 6)
assert(epd.wave.load("set.c", { arrays = { found[2].name } }).frames == 9)
END
expect 0 run script.lua --sim

# A .lut file is not written under the name of another format.
expect 2 lut import full --panel GDEH0213D30LT -o table.h
has err "table.h would hold a .lut file"
[[ ! -e table.h ]] || fail "the refused file was written"
