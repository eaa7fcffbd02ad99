#!/usr/bin/env bash
# shellcheck source=tests/support/cli.sh
source "$(dirname "$0")/../support/cli.sh"

read_small=(lut read --sim --panel GDEW0102)

expect 0 "${read_small[@]}" --sim-set temperature=-12 -o cold.lut
has out "for -12 C, by the panel's internal sensor"
has cold.lut "temperature_c = {"
cp cold.lut first.lut
# The refusal comes first, or this dead data line would give status 3.
expect 2 "${read_small[@]}" --sim-set fault=sda-open -o cold.lut
has err "cold.lut exists"
cmp cold.lut first.lut
expect 0 "${read_small[@]}" --temperature 30 -o cold.lut --force --json
json '.origin == "raw" and .temperature_source == "forced" and (.ranges | length) == 1'
json '.ranges[0] | .min_c < 30 and .max_c >= 30'

# One file in the way keeps all of them from being written.
mkdir all
last=$(jq -r '.ranges[0].name' out).lut
echo mine >"all/$last"
expect 2 "${read_small[@]}" --all --out all
[[ $(ls all) == "$last" && $(cat "all/$last") == mine ]] || fail "the folder changed"

expect 2 "${read_small[@]}" --all -o one.lut
expect 2 "${read_small[@]}" --chip uc8175 --differential -o one.lut
expect 2 lut read --sim --panel GDEW0213 --chip uc8151d -o one.lut
has err "no documented layout"

expect 0 lut read --sim --panel GDEH --chip ssd1675b --all --differential --out fast
has out "not a raw image"
[[ $(ls fast) == differential_00* && $(ls fast) != *full* ]] || fail "not mode 2 alone"
