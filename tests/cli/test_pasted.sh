#!/bin/bash
# Text from a web page or a PDF, and files in a legacy code page.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"
cp "$TEST_SOURCE_DIR"/tests/formats/samples/0.1.0/{*.lut,image.hex,recipe.otp} .
bench=(--sim --panel GDEW0102I4FC)

# pasted FILE: no-break spaces for indents and around =, and a thin one at the end of each line.
pasted() { sed -i 's/^ /\xC2\xA0/; s/ = /\xC2\xA0=\xE2\x80\xAF/; s/$/\xE2\x80\x89/' "$1"; }

expect 0 lut export solomon.lut -o ssd1680.c
expect 0 lut export solomon.lut -o ssd1680.hex
for file in solomon.lut ssd1680.c ssd1680.hex; do
    pasted $file
    expect 0 lut info $file --json
    json '.frames == 73'
done
pasted image.hex
expect 0 otp decode image.hex --chip ssd1680 --json
json '[.ranges[].frames] == [146, 73]'

# Inside a string they are the user's own.
printf '  text = "a\xC2\xA0b" .. [[\xC2\xA0]]\nprint(#text)\n' >script.lua
pasted script.lua
expect 0 run script.lua "${bench[@]}"
[[ $(<out) == 6 ]] || fail "the script's strings changed"
"$EPDLAB" shell "${bench[@]}" <script.lua >out 2>err
[[ $(<out) == 6 ]] || fail "the shell's strings changed"

# 0xC2 is a Latin letter in one code page and a Cyrillic one in another: an identity is not guessed.
station=(station "$TEST_SOURCE_DIR/tests/cli/station_plan.lua" "${bench[@]}" --out lot)
printf 'A1\n\xC22\n' >list.txt
expect 2 "${station[@]}" --serials list.txt
has err "list.txt:2: the serial goes beyond ASCII"
printf 'serial;note\nA1;\xC2\n\xC22;\n' >list.csv
expect 2 "${station[@]}" --serials list.csv
has err "list.csv:3: the serial goes beyond ASCII"
sed -i '$d' list.csv
expect 0 "${station[@]}" --serials list.csv

sed -i 's/sample recipe/\xC2/' recipe.otp
expect 0 otp build recipe.otp -o ascii.hex
sed -i 's/lot 7/\xC2 7/' recipe.otp
expect 2 otp build recipe.otp -o guessed.hex
has err "user_id goes beyond ASCII"
iconv -f CP1251 -t UTF-8 recipe.otp >unicode.otp
expect 0 otp build unicode.otp -o unicode.hex
has out "user_id: D0 92 20 37"
