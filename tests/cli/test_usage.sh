#!/bin/bash
# Verbs, options, help, JSON and the standard streams.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

expect 0 --version
grep -qxE 'epdlab [0-9]+\.[0-9]+\.[0-9]+' out || fail "no version"
expect 0 show --version --json
json '.version'
expect 2
has err "a verb is missing"
[[ ! -s out ]] || fail "bad usage wrote to standard output"

# Every verb has help, in both spellings, with an example of itself and no option twice.
expect 0 help --json
json 'all(.[]; (.options | map(.name) | length == (unique | length)))'
# An option before the verb is read before the verb is known, so it must mean one thing.
json '[.[].options[]] | group_by(.name) | all(map(.value == null) | unique | length == 1)'
mapfile -t verbs < <(jq -r '.[].name' out)
expect 0 --help
mv out overview
for verb in "${verbs[@]}"; do
    read -ra words <<<"$verb"
    has overview "  $verb"
    expect 0 "${words[@]}" --help
    mv out help
    expect 0 help "${words[@]}"
    cmp -s out help || fail "the two helps of $verb differ"
    has out "Usage: epdlab $verb"
    has out "  epdlab $verb"
done
# A script's help is its first comment, and names each of its arguments. The script is not run.
for script in "$TEST_SOURCE_DIR"/scripts/{.,plans}/*.lua; do
    [[ $script == */plans/* ]] && verb=station || verb=run
    expect 0 "$verb" "$(basename "$script" .lua)" --help
    keys=$(tr -d '\n' <"$script" | grep -oP 'local args = \S+ \{.*?\}(?!,)' | grep -oP '[{,] +\K\w+(?= =)')
    [[ $keys ]] || fail "$script has no arguments"
    for key in $keys; do has out " $key"; done
done
printf '#!/usr/bin/env epdlab\r\n-- Mine\r\n--\r\n--   n=1\r\nio.open("ran", "w")\r\n-- later' >mine.lua
expect 0 run mine.lua --help --json
json '.description == "Mine\n\n  n=1"'
[[ ! -e ran ]] || fail "--help ran the script"
touch libjansson.so.4 && expect 0 --version && rm libjansson.so.4 # no library is loaded from here
expect 0 show -h
has out "--sim-set KEY=VALUE"
has out "busy-stuck"

# refused MESSAGE ARGUMENT...
refused() {
    expect 2 "${@:2}"
    has err "$1"
}
refused "did you mean 'show'?" shwo white
refused "did you mean 'temperature'?" show white --sim --panel WAA --sim-set temp=3
refused "did you mean 'show'?" help shwo
refused "lists the verbs" xyzzy
refused "unknown option --panle: did you mean --panel?" show white --panle GDEW0213Z16
refused "unknown option --panle: did you mean --panel?" --panle GDEW0213Z16 show white
refused "'devices' does not take --dither" devices --dither
refused "'panels' does not take --out" --out x panels
refused "did you mean --sim-set or" show white --sim-s x
refused "two dashes" show white -sim
refused "unknown option -o" panels -o x
refused "--sim takes no value" show white --sim=yes
refused "--panel needs a value" show white --sim --panel
refused "--panel needs a value" show white --panel --sim
refused "--out needs a value" run characterize --out=
refused "needs IMAGE|PATTERN" show --sim
refused "unexpected argument 'black'" show white black
refused "unexpected argument '-1.5'" show white -1.5
refused "unexpected argument '--json'" show -- white --json

sim=(--sim --panel GDEW0213Z16)
refused "whole number from 3 to 4" show white "${sim[@]}" --spi 5
refused "whole number from 3 to 4" show white "${sim[@]}" --spi 3.5
refused "decimal mark" show white "${sim[@]}" --temperature 2,5
refused "--chip" show white "${sim[@]}" --chip ssd9999
refused "--kind" show white "${sim[@]}" --lut full --kind sideways
refused "add --lut" show white "${sim[@]}" --colours grey
refused "threshold" show white "${sim[@]}" --threshold 128
refused "must be above 0" show white "${sim[@]}" --threshold 0
refused "rotate" show white "${sim[@]}" --rotate 45
refused "contain" show white "${sim[@]}" --fit contian
refused "temperature" show white "${sim[@]}" --sim-set temprature=5
refused "--panel" show white --sim
refused "--sim" show white --panel GDEW0213Z16 --sim-set temperature=5

# Options stand anywhere, may be abbreviated, and the last value counts.
expect 0 --panel nonesuch --sim show --js white --panel=gdew0213 --temperature -5
json '.panel == "GDEW0213Z16"'

# One JSON value on failure too, wherever --json stands.
for arguments in "--json shwo" "show --bad --json" "show white --panel --json" "panels none --json"; do
    read -ra words <<<"$arguments"
    expect 2 "${words[@]}"
    [[ $(jq -s length out) == 1 ]] || fail "epdlab $arguments did not print one value"
    json '.error.status == "input" and (.error.message | length > 10)'
done

# Control codes and broken UTF-8 are shown, never obeyed; other letters pass.
expect 2 panels $'é\e]0;x\a\xc2\x9b\xff' --json
has err 'é\x1b]0;x\x07\xc2\x9b\xff'
json '.error.message | contains("é")'

status=0
"$EPDLAB" panels >/dev/full 2>err || status=$?
[[ $status == 3 ]] || fail "a full standard output gave status $status"
has err "cannot write to standard output"
status=0
"$EPDLAB" panels --json >&- 2>err || status=$?
[[ $status == 3 ]] || fail "a closed standard output gave status $status"
