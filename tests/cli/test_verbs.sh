#!/bin/bash
# panels, show and run on the virtual bench.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

expect 0 panels
grep -qE '^GDEW0213Z16 +uc8151 +104 +212 +yes' out || fail "no row for GDEW0213Z16"
[[ $(wc -l <out) -ge 6 ]] || fail "panels are missing"
expect 0 panels gdew0102
has out "80 x 128"
expect 0 panels gdew0102 --json
json '.name == "GDEW0102I4FC" and .chip == "uc8175"'
expect 2 panels gdew
has err "use one of GDEW"

sim=(--sim --panel GDEH0213D30LT)
expect 0 show black "${sim[@]}"
has out "(simulated)"
grep -qE '^  refresh +[0-9.]+ ms$' out || fail "no refresh time"
expect 0 show black "${sim[@]}" --lut full --json
json '.bench == "sim" and .panel == "GDEH0213D30LT" and .usb.bytes_out > 104 * 212 / 8'
! grep -qE '\.[0-9]{7}' out || fail "a number shows its binary rounding"
full_ms=$(jq .busy_ms out)
expect 0 show black "${sim[@]}" --lut fast --differential --previous white --json
json ".busy_ms < $full_ms / 2"
expect 2 show black "${sim[@]}" --lut full --differential
has err differential
expect 2 show black "${sim[@]}" --lut fast --previous missing.png
has err "--previous"

printf 'P5 2 2 255\n\0\377\377\0' >small.pgm
expect 2 show small.pgm "${sim[@]}"
has err "--fit"
expect 0 show small.pgm "${sim[@]}" --fit stretch --rotate 0 --sim-picture plain.png
expect 0 show small.pgm "${sim[@]}" --fit stretch --rotate 0 --invert --sim-picture inverted.png
corner() { "$TEST_BUILD_DIR/tests/cli/print_greys" "$1" | sed -n 1p; }
(($(corner plain.png) + 60 < $(corner inverted.png))) || fail "--invert left the corner black"

# A bench that cannot be closed cleanly is an error, and the result survives it.
mkdir folder.png
expect 2 show white "${sim[@]}" --sim-picture folder.png --json
json '.error.message | contains("folder.png")'

expect 0 run
has out characterize
expect 0 run --json
json 'any(.name == "characterize")'

echo 'print("hello") os.execute("echo child") return { answer = 0.1 + 0.2 }' >hello.lua
expect 0 run hello.lua
has out hello
expect 0 run hello.lua --sim --json
json '. == { answer: 0.3, bench: "sim" }'
has err hello
has err simulated

printf '\nerror("broken")\n' >broken.lua
expect 2 run broken.lua --json
json '.error.message | contains("broken.lua:2")'

cat >log.lua <<'LUA'
local log <close> = require("epdlab").csv("log.csv", { "n" })
log:row { n = 1 }
LUA
expect 0 run log.lua --out results
echo earlier >results/log.csv
expect 2 run log.lua -o results
has results/log.csv earlier
expect 0 run log.lua --out results --force
lacks results/log.csv earlier
