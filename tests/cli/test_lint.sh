#!/bin/bash
# lut lint, and the gate that keeps a waveform with errors off a real panel.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

# waveform FILE FRAMES [KEYS]: ten frames one way, and FRAMES the other.
waveform() {
    echo "return { format = 1, chip = 'uc8175', kind = 'absolute', colours = 'bw', ${3:-}
      groups = { { frames = { 10, $2, 1 }, black = '-+0', white = '+-0' } } }" >"$1"
}
waveform bad.lut 70
waveform waived.lut 70 "waivers = { { rule = 'dc-balance', reason = 'a stress test' } },"
waveform cold.lut 10 "temperature_c = { min = 0, max = 10 },"
waveform warm.lut 10 "temperature_c = { min = 20, max = 50 },"
panel=(--panel GDEW0102I4FC)

for folder in "$TEST_SOURCE_DIR"/lut/*/; do
    expect 0 lut lint full fast --panel "$(basename "$folder")" --json
    json '.findings == []'
done

expect 1 lut lint bad.lut --json
json '.findings[0] | .rule == "dc-balance" and .severity == "error" and .place == "black"'
expect 0 lut lint waived.lut
has out "note: waived error (a stress test): nets +60 frames"
expect 1 lut lint cold.lut --panel GDEW0213Z16
has out "[wrong-chip]"
expect 0 lut lint cold.lut "${panel[@]}"
expect 1 lut lint cold.lut warm.lut "${panel[@]}"
has out "no waveform covers 10 to 20 C"
expect 2 lut lint missing.lut "${panel[@]}"
expect 2 lut lint

expect 0 lut lint --rules --json
for rule in $(jq -r '.[].rule' out); do
    has "$TEST_SOURCE_DIR/docs/waveforms.md" "| \`$rule\` |"
done

cat >twice.lua <<'LUA'
local epd = require "epdlab"
local bad = epd.wave.load("bad.lut")
local findings, passed = bad:lint()
assert(findings[1].rule == "dc-balance" and not passed)
findings, passed = epd.wave.lint_set { "cold.lut", epd.wave.load("warm.lut") }
assert(findings[1].rule == "temperature-gap" and not passed)
assert(epd.wave.lint_rules()[1].rule == "dc-balance")

local panel = epd.panel()
panel:show("black", { waveform = epd.wave.pulse { frames = 100 } })
panel:show("white", { waveform = "waived.lut" })
panel:show("black", { waveform = bad, ignore_lint = true })
print("overridden")
-- The same bytes as the waived one, which must not let it through.
panel:show("white", { waveform = bad })
panel:show("black", { waveform = "bad.lut" })
LUA
expect 0 run twice.lua --sim "${panel[@]}" --out virtual
[[ $(grep -c "lint error" err) == 1 ]] || fail "the notice must come once"

# real STATUS ARGUMENT...: through libftdi, so that the bench does not know that it is virtual.
real() {
    local wanted=$1 status=0
    shift
    EPDLAB_STANDIN_PANEL=GDEW0102I4FC EPDLAB_STANDIN_REPORT=report.json \
        "$TEST_SOURCE_DIR/tests/standin/with-standin" "$EPDLAB" "$@" "${panel[@]}" >out 2>err ||
        status=$?
    [[ $status == "$wanted" ]] || fail "epdlab $* gave status $status, not $wanted"
    json '.high_voltage | not' report.json
}
real 1 show black --lut bad.lut --trace refused.vcd
has err "dc-balance"
has err "--ignore-lint"
expect 0 decode refused.vcd "${panel[@]}" --json
json '[.commands[].opcode] | length > 0 and (index(4) or index(18) | not)'
real 0 show black --lut bad.lut --ignore-lint
real 1 run twice.lua --out real
has out "overridden"
has err "dc-balance"
real 0 run characterize --out characterized
