#!/usr/bin/env bash
# A whole burn on a station with no VPP enable pin, and each way in which its operator can stop.
here=$(cd "$(dirname "$0")" && pwd)
# shellcheck source=tests/support/cli.sh
source "$here/../support/cli.sh"

echo 'return { format = 1, pins = { vpp = "none" } }' >hand.station
ready='Check that it is off, then type off:  => '
apply='to VPP, then type on:  => '
remove='Switch VPP off, then type off:  => '

use() {
    rm -rf panel.state panel.state.journal
    bench=(--sim --panel "$1" --station hand.station --sim-state panel.state --sim-set otp=blank)
    what=("${@:2}" --yes --sim-set vpp_by_hand=1)
}

# talk STATUS STEP...
talk() {
    printf '%s\n' "${@:2}" |
        python3 "$here/converse.py" "$EPDLAB" otp burn "${what[@]}" "${bench[@]}" >out
    has out "status $1 with 0 left"
}

# left STATE FILTER: what the next run finds, and the result in the journal.
left() {
    expect 0 otp status "${bench[@]}" --json
    json ".state == \"$1\" and (.last.result | $2)"
}

echo "return { format = 1, panel = 'GDEW0102I4FC', ranges = { { waveform = 'full' } } }" >one.otp
use GDEW0102 one.otp
expect 1 otp burn "${what[@]}" "${bench[@]}"
has err "run this on a terminal"
talk 1 "$ready\x04"
talk -2 "$ready\x03"
lacks out "nobody confirmed"
left none '. == null'

# Once asked to apply VPP, the operator is told to remove it, whatever follows.
talk 1 "${ready}off\n" "${apply}no\n" "${apply}no\n" "${apply}no\n" "${remove}off\n"
has out "the answer was not 'on'"
left untouched '(.vpp_raised or .vpp_may_be_on) | not'
talk 1 "${ready}off\n" "$apply\x04" "$remove\x04"
has out "VPP may still be on"
talk -2 "${ready}off\n" "$apply\x03"
has out "VPP may still be on"
left untouched '.vpp_may_be_on and (.vpp_raised | not)'
has err "did not record VPP as off"

# VPP left on is no success, although the cells took.
for ending in "1 \x04" "-2 \x03"; do
    use GDEW0102 one.otp
    talk "${ending% *}" "${ready}off\n" "${apply}on\n" "$remove${ending#* }"
    has out "VPP may still be on"
    left complete '.vpp_may_be_on and .vpp_raised and .outcome == "aborted"'
done
expect 0 otp burn "${what[@]}" "${bench[@]}"
has out "Nothing to burn"

# The operator says on, and nothing is connected.
use GDEW0102
what=(one.otp --yes)
talk 1 "${ready}off\n" "${apply}on\n" "${remove}off\n"
has out "check that 7.75 V reaches VPP"
left untouched '.outcome == "failed"'

# With the typed confirmation, a slip of the fingers, and two windows, stopped once between them.
use GDEH0213
what=(--vcom sense --sim-set vpp_by_hand=1)
start=("type 'burn GDEH0213D30LT':  => burn GDEH0213D30LT\n" "$ready OFF \n")
window=("${apply}on\n" "${remove}off\n")
talk -2 "${start[@]}" "${apply}no\n" "${window[@]}" "$apply\x03"
left partial '.vpp_may_be_on'
talk 0 "${start[@]}" "${window[@]}" "${window[@]}"
has out "For burning VCOM, apply 7.5 V"
left none '.outcome == "verified" and (.vpp_may_be_on | not)'
