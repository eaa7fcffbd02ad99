#!/usr/bin/env bash
# otp build, decode and read, and Intel HEX against srec_cat.
# shellcheck source=tests/support/cli.sh
source "$(dirname "$0")/../support/cli.sh"

same() { cmp "$1" "$2" || fail "$1 and $2 differ"; }

for panel in GDEW0102 GDEW0213 SW0213 GDEH0213 WAA0213; do
    expect 0 otp build starter --panel $panel -o $panel.bin --json
    json ".sha256 == \"$(sha256sum <$panel.bin | cut -c -64)\" and .plausible"
    expect 0 otp build starter --panel $panel -o $panel.hex
    srec_cat $panel.hex -intel -o theirs.bin -binary
    same theirs.bin $panel.bin
done

reads_as_built() {
    expect 0 otp build "$1" --chip ssd1680 -o ours.bin --force
    same ours.bin WAA0213.bin
}
srec_cat WAA0213.bin -binary -o linear.hex -intel -obs=255 -execution-start-address=0
srec_cat WAA0213.bin -binary -o segment.hex -intel -obs=1 -address-length=3
tr A-F a-f <linear.hex | sed 's/$/\r/' | iconv -t UTF-16 >windows.txt
for file in linear.hex segment.hex windows.txt; do
    reads_as_built $file
done
printf '%s\n' :020000020010EC :0100000042BD :00000001FF >based.hex
expect 0 otp build based.hex --chip uc8175 -o based.bin
has err "left alone"
srec_cat based.hex -intel -fill 0xFF 0 2048 -o theirs.bin -binary
same theirs.bin based.bin

refuses() {
    expect 2 otp build "$1" --chip uc8175 -o never.bin
    has err "$2"
    [[ ! -e never.bin ]] || fail "$1 was written"
}
sed '3s/^:10002000FF/:10002000FE/' GDEW0102.hex >bad.hex && refuses bad.hex "bad.hex:3: the checksum"
sed 2p GDEW0102.hex >bad.hex && refuses bad.hex "bad.hex:3: the record overlaps"
head -n 9 GDEW0102.hex >bad.hex && refuses bad.hex "bad.hex:9: the end record"
head -c 100 GDEW0102.hex >bad.hex && refuses bad.hex "bad.hex:3: the record has"
cat GDEW0102.hex GDEW0102.hex >bad.hex && refuses bad.hex "bad.hex:130: something follows"
tail -n 1 GDEW0102.hex >bad.hex && refuses bad.hex "no data"
printf '%s\n' :020000040001F9 :0100000042BD :00000001FF >bad.hex && refuses bad.hex ":2: address 0x10000"
refuses GDEW0213.hex "GDEW0213.hex:129: address 0x800 is beyond"
head -c 1500 GDEW0102.bin >short.bin && refuses short.bin truncated
expect 0 otp decode short.bin --chip uc8175 --json
has err "1500 of the uc8175's 2048 bytes"
json '[.ranges[].max_c] == [10, 20, 35, 127]'

# Decoded waveforms, named relative to a recipe, build the same bytes again.
expect 0 otp decode GDEW0102.bin --panel GDEW0102 --out set/luts
{
    echo 'return { format = 1, panel = "GDEW0102I4FC", version = 1, ranges = {'
    (cd set && printf '{ waveform = "%s" },\n' luts/*.lut)
    echo '} }'
} >set/again.otp
expect 0 otp build set/again.otp -o again.bin
same again.bin GDEW0102.bin
expect 2 otp build "$TEST_SOURCE_DIR/lut/GDEW0102I4FC/full.lut" -o never.bin
has err "a waveform, and not a recipe"
expect 2 lut info set/again.otp
has err "an OTP recipe, and not a waveform"
expect 2 otp build set/again.otp -o again.bin
expect 2 otp build set/again.otp -o set/again.otp --force
sed -i 3d set/again.otp
expect 1 otp build set/again.otp -o never.bin --json
json 'any(.findings[]; .rule == "temperature-gap" and .severity == "error")'

# Extras travel in Intel HEX alone.
sed 's/format = 1,/& vcom_v = -1.5, user_id = "lot 7",/' "$TEST_SOURCE_DIR/lut/GDEH0213D30LT/recipe.otp" >extras.otp
expect 0 otp build extras.otp -o extras.bin
has err "the user ID. To burn that too"
expect 0 otp build extras.otp -o extras.hex
srec_cat extras.hex -intel -o rewritten.hex -intel -obs=7
expect 0 otp decode rewritten.hex --json
json '.chip == "ssd1675" and .vcom_v == -1.5 and (.user_id | startswith("6C 6F 74 20 37 00"))'

expect 0 otp read --sim --panel GDEW0102 --sim-set otp=blank -o blank.bin --json
json '.origin == "raw" and .blank'
same blank.bin <(head -c 2048 /dev/zero | tr '\0' '\377')
expect 2 otp read --sim --panel GDEW0102 -o blank.bin
expect 3 otp read --sim --panel GDEW0102 --sim-set fault=sda-open -o never.bin
expect 2 otp read --sim --panel SW0213 -o never.bin
has err "no documented way to read"
expect 0 otp read --sim --panel GDEH0213 -o recovered.bin
has out "not a raw image"
[[ $(head -c 6 recovered.bin) == EPDOTP ]] || fail "recovered.bin is not marked"
expect 0 otp build recovered.bin -o recovered.hex
expect 0 otp decode recovered.hex --json
json '.origin == "recovered" and (.ranges | length) > 1'
