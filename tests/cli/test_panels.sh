#!/bin/bash
# The catalogue from the command line: its filters, its names in files, and panels without limits.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

expect 0 panels --match "2.13 WAVESHARE" --chip ssd1680 --colours bw --json
json 'map(.name) == ["waveshare-2in13-v3", "waveshare-2in13-v4"]'
expect 0 panels weact --size '2.9"' --colour red --json
json 'map(.name) == ["weact-2in9-bwr"]'
for size in 128x80 "80 × 128" "80*128" 1,02; do
    expect 0 panels --size "$size" --json
    json 'map(.name) == ["GDEW0102I4FC", "GDEW0102T4", "waveshare-1in02"]'
done
expect 0 panels --match 0213b7 --chip IL3897 --json
json 'map(.name) == ["GDEH0213B72"]'
expect 0 panels --match nothing --json
json '. == []'
has err "no shipped profile fits"
for wrong in --size=big --size= --size=1x2x3 --colours=green --chip=ssd9; do
    expect 2 panels "$wrong"
done

expect 0 panels "waveshare 2.13 v4"
has out "Source: Waveshare's"
has out "states no limits"
station=(station incoming --sim --panel GDEW0102T4 --out lot)
expect 0 "${station[@]}" --serial A
has err "no limit for contrast or white_reflectance_pct"
printf 'name,min\ncontrast,8\nwhite_reflectance_pct,20\n' >limits.csv
expect 0 "${station[@]}" --serial B --limits limits.csv
lacks err "no limit"
expect 0 show white --sim --panel gdeh
has err "GDEH0213B72, GDEH0213B73"

# A station and a recipe take the name on a box, though it has a point.
mkdir files
echo '{ format = 1, panel = "Waveshare 2.13 V4" }' >files/my.station
expect 0 show white --sim --station files/my.station --json
json '.panel == "waveshare-2in13-v4"'
recipe() { sed "s/panel = \"[^\"]*\"/panel = \"$1\"/" "$TEST_SOURCE_DIR/lut/GDEW0102I4FC/recipe.otp" |
    sed 's/"full.lut"/"full"/' >files/my.otp; }
recipe "Waveshare 1.02"
expect 0 otp build files/my.otp -o box.bin

# A user's profile is not replaced by a shipped one that later took its name.
sed 's/name = "[^"]*"/name = "GDEY0213B74"/' "$TEST_SOURCE_DIR/fixtures/panels/GDEW0102I4FC.panel" >my.panel
recipe GDEY0213B74
expect 0 otp build files/my.otp --panel my.panel -o own.bin

# Nor is it in a trace of release 0.1.0, which could not have meant the shipped one.
expect 0 show white --sim --panel GDEW0102T4 --trace now.vcd
sed '1s/epdlab [0-9.]*/epdlab 0.1.0/' now.vcd >then.vcd
expect 0 decode now.vcd --json
json '.panel == "GDEW0102T4"'
expect 0 decode then.vcd --json
json '.panel != "GDEW0102T4"'

# Each panel of the census has a profile that agrees with it, or is refused with a reason.
if [[ -f $TEST_SHARED_DIR/reference/more/census.csv ]]; then
    expect 0 panels --json
    jq -Rrn --slurpfile panels out --rawfile refused "$TEST_SOURCE_DIR/fixtures/panels/unsupported.list" '
        inputs | rtrimstr("\r") | split(",") as [$class, $name, $_, $chip, $width, $height, $inks] |
        select($class != "class" and ($refused | contains("\"\($name)\"") | not)) |
        [$name, ($chip | ascii_downcase), ($width | tonumber), ($height | tonumber), $inks == "bwr"] |
        select(IN($panels[0][] | [.name, .chip, .width, .height, .red]) | not) | $name' \
        "$TEST_SHARED_DIR/reference/more/census.csv" >missing
    [[ ! -s missing ]] || fail "the catalogue lacks $(xargs <missing)"
fi
