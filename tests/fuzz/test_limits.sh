#!/usr/bin/env bash
# Input beyond each limit of docs/command-line.md is refused with status 2, under a cap of 512 MB
# unless the build is sanitised. LIMITS_TIMES=1 adds the large cases, and prints their times.
# shellcheck source=tests/support/cli.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/cli.sh"

cap_kib=500000
[[ $(ldd "$EPDLAB") != *libasan* ]] || cap_kib=unlimited

export XDG_STATE_HOME=$PWD/state

# ends STATUS TEXT ARGUMENT...: standard input is the file $input, and `err` must have the text.
ends() {
    local wanted=$1 text=$2 status=0 TIMEFORMAT="%R s, CPU %U + %S s, status $1: ${*:3:9}"
    shift 2
    { time (ulimit -v $cap_kib && timeout 120 "$EPDLAB" "$@" >out 2>err <"${input:-/dev/null}") ||
        status=$?; } 2>took
    [[ ! ${LIMITS_TIMES:-} ]] || cut -c-150 took
    [[ $status == "$wanted" ]] || fail "epdlab ${*:1:9} gave status $status, not $wanted"
    [[ ! $text ]] || has err "$text"
}
refused() { ends 2 "$@"; }
taken() { ends 0 "" "$@"; }

repeat() { head -n "$1" < <(yes -- "$2"); }
sized() { truncate -s $((($1 << 20) + 1)) "$2"; }
letters() { head -c "$1" /dev/zero | tr '\0' "${2:-x}"; }
bench=(--sim --panel GDEW0102I4FC)
show=(show "${bench[@]}")

for file in big.lut big.c big.hex big.{panel,station,otp,cal,csv}; do sized 4 "$file"; done
refused "limit of 4 MiB" lut info big.lut
refused "limit of 4 MiB" lut import big.c
refused "limit of 4 MiB" otp decode big.hex --chip uc8151
refused "limit of 4 MiB" show white --sim --panel big.panel
refused "limit of 4 MiB" "${show[@]}" white --station big.station
refused "limit of 4 MiB" otp build big.otp -o image.hex
refused "limit of 4 MiB" meter read --meter "command:echo raw=1" --calibration big.cal
refused "limit of 4 MiB" lut info /dev/zero
sized 64 big.lua && refused "limit of 64 MiB" run big.lua --sim
sized 64 big.state && refused "limit of 64 MiB" "${show[@]}" white --sim-state big.state
sized 256 big.png && refused "limit of 256 MiB" "${show[@]}" big.png
echo "P4 32769 1" >wide.pbm && refused "32768 a side" "${show[@]}" wide.pbm
echo "P4 8400 8400" >large.pbm && refused "70 megapixels" "${show[@]}" large.pbm

# bomb NAME REASON LUA: as a waveform, and among the large cases as each other kind of data file.
bomb() {
    echo "return (function() $3 end)()" | tee "$1".{lut,panel,station} >"$1.otp"
    refused "$2" lut info "$1.lut"
    [[ ${LIMITS_TIMES:-} ]] || return 0
    refused "$2" show white --sim --panel "$1.panel"
    refused "$2" "${show[@]}" white --station "$1.station"
    refused "$2" otp build "$1.otp" --chip uc8151 -o image.bin
}
bomb loop "too many steps" 'while true do end'
bomb string "over 64 MiB" 'local s = "x" while true do s = s .. s end'
bomb cycle "hold themselves" 'local t = {} t[1] = t return t'
bomb shared "over 64 MiB" 'local t = {} for _ = 1, 30 do t = { t, t } end return t'
bomb deep "32 deep" 'local t = {} for _ = 1, 33 do t = { t } end return t'
repeat 800000 '--[[' >comments.lut && refused "unfinished long comment" lut info comments.lut

{ echo "#define A0 1" && for i in {1..40}; do echo "#define A$i A$((i - 1)), A$((i - 1))"; done &&
    echo "const uint8_t lut[] = {A40};"; } >macros.c
refused "too long for a waveform" lut info macros.c
echo "lut = [0] * 1000000000" >times.py && refused "4096" lut info times.py
echo "const LUT: [u8; 4097] = [0; 4097];" >long.rs && refused "4096" lut info long.rs
seq -f 'const uint8_t lut%g[] = {1};' 2049 >many.c && refused "2048" lut info many.c
{ repeat 65 '#if 1' && echo 'const uint8_t lut[] = {1};' && repeat 65 '#endif'; } >deep.c
refused "64 deep" lut info deep.c
{ echo "#define A0 1" && for i in {1..65}; do echo "#define A$i A$((i - 1))"; done &&
    echo "const uint8_t lut[] = {A65};"; } >names.c
refused "64 names" lut info names.c
repeat 257 '03: 17' >listing.hex && refused "256 commands" lut info listing.hex --chip ssd1680
# commands COUNT: a list that ends in a table
commands() {
    echo "const uint8_t lut[] = {" && repeat $(($1 - 1)) "0x03, 1, 0x17," &&
        echo "0x32, 153, 0x80," && repeat 59 0, && echo 9, && repeat 92 0, && echo "0xFE};"
}
commands 64 >list.c && taken lut info list.c --chip ssd1680
commands 65 >list.c && refused "64 commands" lut info list.c --chip ssd1680

# headers COUNT [nested]: the last one defines a name that the table needs.
headers() {
    rm -f h*.h driver.c
    for ((i = 1; i <= $1; i++)); do
        echo "#include \"h$i.h\"" >>"$([[ ${2:-} ]] && ((i > 1)) && echo "h$((i - 1)).h" || echo driver.c)"
        : >"h$i.h"
    done
    echo "#define LAST 9" >"h$1.h"
    { echo "const uint8_t lut[] = {0x80," && repeat 59 0, && echo LAST, && repeat 92 0, &&
        echo "};"; } >>driver.c
}
import=(lut info driver.c --chip ssd1680)
headers 8 nested && taken "${import[@]}"
headers 9 nested && refused "8 deep" "${import[@]}"
headers 257 && refused "256 files" "${import[@]}"
headers 2 && letters $((4 << 20)) ' ' >h1.h && refused "4 MiB" "${import[@]}"

letters $((5 << 20)) 0 >line.csv
refused "4 MiB" decode line.csv
head -c $((3 << 20)) line.csv | iconv -t UTF-16 >utf16.csv && refused "4 MiB" decode utf16.csv
input=/dev/zero refused "pipe or device" decode /dev/stdin
# columns COUNT: levels
columns() { echo "sck,sda,dc,$(seq -s, -f 'n%g' 4 "$1")" && repeat "$1" 0 | paste -sd,; }
columns 1024 >wide.csv && taken decode wide.csv --chip ssd1680
columns 1025 >wide.csv && refused "1024 columns" decode wide.csv --chip ssd1680
# shellcheck disable=SC2016 # VCD's keywords start with a dollar
{ seq 1025 | sed 's/.*/$var wire 1 c& n& $end/' && echo '$enddefinitions $end'; } >channels.vcd
refused "1024" decode channels.vcd
mkdir columns row
seq -s, -f 'c%g' 16385 >columns/run.csv && refused "16384" report columns -o page.html
{ echo time,test && head -c $(((1 << 20) + 1)) line.csv; } >row/run.csv
refused "1 MiB" report row -o page.html

mkdir record && sized 16 record/characterize.json
refused "limit of 16 MiB" run characterize "${bench[@]}" --out record --resume
{ echo "[" && repeat 1000000 "{}," && echo "{}]"; } >record/characterize.json
refused "2 million" run characterize "${bench[@]}" --out record --resume

letters 65537 >typed && input=typed refused "64 KiB" shell "${bench[@]}"
{ echo "if false then" && repeat 500 "print 'ran'" && echo end; } >typed
input=typed refused "500 lines" shell "${bench[@]}" && lacks out ran

cat >send.lua <<'LUA'
local epd, bytes = require "epdlab", {}
for i = 1, epd.args { n = 0 }.n do bytes[i] = 0 end
epd.panel():command(0x13, bytes)
LUA
refused "65536" run send.lua n=65537 "${bench[@]}"
refused "65536" cmd 0x71 --count 65537 "${bench[@]}"

{ echo 35 && letters $((65536 - 3)) ' '; } >answer && taken meter read --meter "command:cat answer"
echo >>answer && ends 3 "64 KiB" meter read --meter "command:cat answer"
ends 3 "64 KiB" meter read --meter command:yes

mkdir burns && sized 1 burns/journal-sim.jsonl
refused "1 MiB" otp status "${bench[@]}" --out burns

station=(station "$TEST_SOURCE_DIR/tests/cli/station_plan.lua" "${bench[@]}" --out lot)
refused "limit of 64 MiB" station big.lua "${bench[@]}" --out lot --serial A
refused "limit of 4 MiB" "${station[@]}" --serial A --limits big.csv
refused "limit of 64 MiB" "${station[@]}" --serials big.lua
refused "1 MiB" "${station[@]}" --serials line.csv
refused "limit is 128" "${station[@]}" --serial "$(letters 129)"
seq 1048577 >serials.txt && refused "1048576 lines" "${station[@]}" --serials serials.txt
# No part of an overlong line is a serial, and the next line is.
{ letters 69700 && echo && letters 128; } >typed
input=typed refused "limit is 128" "${station[@]}" --json && json '.attempts == 1'
sized 17 lot/lot.csv && sized 16 lot/records/huge-1.json
ends 0 "is kept as" "${station[@]}" --serial B && has err "huge-1.json"
[[ $(stat -c %s lot/lot.csv.*.bak) -gt $((17 << 20)) ]] || fail "lot.csv was not kept"

[[ ${LIMITS_TIMES:-} ]] || exit 0

{ cat "$TEST_SOURCE_DIR/lut/GDEW0102I4FC/fast.lut" && letters $((4 << 20)) ' '; } >full.lut
truncate -s 4M full.lut && taken lut info full.lut
{ echo "x = '$(letters $((65536 - 6)))'" && echo "do" && repeat 498 "x = 1" && echo end; } >typed
input=typed taken shell "${bench[@]}"
taken run send.lua n=65536 "${bench[@]}"
headers 256 && taken "${import[@]}"
input=/dev/zero refused "64 KiB" shell "${bench[@]}"
{ echo "t = {" && repeat 499 "$(letters 66 1 | sed 's/1/1,/g')"; } >typed
input=typed refused "64 KiB" shell "${bench[@]}"
bomb tables "too many steps" 'local t = {} while true do t = { t } end'
bomb calls "over 64 MiB" 'local function f() return 1 + f() end return f()'
bomb compare "too many steps" 'local s = "x" for _ = 1, 24 do s = s .. s end
    local t = s .. "y" while s < t do end'
seq -f 'SERIAL-%056.0f' 1048576 | head -c -1 | sed '1s/.*/A\nB/' >serials.txt
refused "1048576 lines" "${station[@]}" --serials serials.txt

# table COUNT ROW: an SPI analyser's. What is past the end of the list is not refused.
table() { printf 'Time [s],Packet ID,MOSI,MISO\n0,0,36,0\n0,0,1,255\n' && repeat "$@"; }
table 600000 0,0,18,0 >commands.csv
ends 0 "not listed" decode commands.csv --chip ssd1680
table 21000000 0,0,1,255 >words.csv
ends 0 "not listed" decode words.csv --chip ssd1680
