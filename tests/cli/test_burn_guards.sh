#!/bin/bash
# What a burn sends, what it calls verified, and the ways past a guard that rests on an assumption.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"
export XDG_STATE_HOME=$PWD/state
burn=(otp burn starter --sim --sim-set otp=blank --yes --json)

# A weak bit in a level cannot be seen on an SSD1673.
expect 0 "${burn[@]}" --panel SW0213E --sim-set weak_bit=769
json '.passed and .outcome == "partly-verified" and .journal[-1].outcome == "partly-verified"'
json '(.verification.complete | not) and (.verification.not_checked[0] | test("levels"))'

# UC8175c page 27: a reset, program mode, the data, the burn. The CRC is ours.
expect 0 "${burn[@]}" --panel GDEW0102 --trace uc.vcd
expect 0 decode uc.vcd
[[ $(grep -m1 -B4 ' 0xA1 ' out | grep -oE ' (RST|0x..)' | xargs) == "RST 0xA0 0x10 0x72 0xA1" ]] ||
    fail "the burn departs from the flow chart"
lacks err "CS is high"

# IL3897 9.3 has VPP on before the reset.
expect 0 "${burn[@]}" --panel GDEH --sim-set vpp_order=before-reset
json '.outcome == "verified"'
expect 1 "${burn[@]}" --panel GDEH --vpp-late
json '.outcome == "refused" and .plan.needs_accept_unverified'
expect 1 "${burn[@]}" --panel GDEH --vpp-late --accept-unverified --sim-set vpp_order=before-reset
json '.outcome == "failed" and .journal[0].vpp_late'

# A waiver is named by the refusal, and recorded.
expect 1 "${burn[@]}" --panel GDEW0102 --sim-set cpok=low
has err "pass --waive hv_ready"
expect 0 "${burn[@]}" --panel GDEW0102 --sim-set cpok=low --waive hv_ready
json '.outcome == "verified" and all(.journal[0, -1]; .waived == ["hv_ready"])'
expect 2 "${burn[@]}" --panel GDEH --waive hv_ready
has err "cannot be waived"
sed 's/^return {/return { break_loop = false,/' \
    "$TEST_SOURCE_DIR/fixtures/panels/GDEW0102I4FC.panel" >loopless.panel
expect 0 check --sim --panel loopless.panel
has out "has no loop"

# No waiver lets one family's commands reach the other.
for pair in GDEW0102:ssd1680 GDEH:uc8175; do
    expect 3 "${burn[@]}" --panel "${pair%:*}" --sim-set "chip=${pair#*:}" --waive controller \
        --trace other.vcd --force
    expect 0 decode other.vcd --chip "${pair#*:}" --json
    json '.resets != [] and .commands == []'
done

# A Solomon that answers every read with its status is not a wiring fault.
expect 0 probe --sim --panel GDEH --sim-set undefined_read=status --sim-set over_read=status --json
json '.chip == "ssd1675"'

# A blank panel has no VCOM, and nor has its starter waveform.
for panel in SW0213E GDEH; do
    expect 0 show white --lut full --sim --panel "$panel" --sim-set otp=blank
    has err "states a VCOM"
    expect 0 show white --lut full --sim --panel "$panel" --sim-set otp=blank --vcom -1.2
    lacks err "states a VCOM"
done

# SSD1680 9.1: 10 ms after the soft reset.
expect 0 show white --sim --panel WAA --trace reset.vcd
expect 0 decode reset.vcd --json
json '.commands | .[0].opcode == 18 and .[1].time_ms - .[0].time_ms >= 10'

# UC8175c page 26: a window's last byte lies after its first.
cat >window.lua <<'LUA'
local epd = require "epdlab"
local panel = epd.panel()
panel:show("white", { waveform = "full" })
panel:show("black", { waveform = "fast", window = { x = 8, y = 8, width = 8, height = 8 } })
LUA
expect 0 run window.lua --sim --panel GDEW0102 --trace window.vcd
expect 0 decode window.vcd --json
json '[.commands[] | select(.opcode == 144).bytes[:2]] == [[8, 23]]'

# No datasheet gives the way to a new controller's second bank.
expect 1 otp plan starter --sim --panel GDEW075Z08 --bank 1 --json
json '.obstacles | any(test("unknown: whether clearing"))'
