#!/usr/bin/env bash
# What stops a burn, what a failed one reports, and what the journal makes of it.
here=$(cd "$(dirname "$0")" && pwd)
# shellcheck source=tests/support/cli.sh
source "$here/../support/cli.sh"
export XDG_STATE_HOME=$PWD/state
go=(--yes --accept-unverified)

# use PANEL STATE [OPTION...]
use() { bench=(--sim --panel "$1" --sim-state "$2" --sim-set otp=blank "${@:3}"); }

vpp_rose() {
    local id
    id=$(awk '$1 == "$var" && $5 == "vpp" { print $4 }' pins.vcd)
    [[ -n $id ]] || fail "the trace has no VPP"
    grep -qxF -- "1$id" < <(tr ' ' '\n' <pins.vcd)
}

# stopped STATUS TEXT ARGUMENT...: the burn ends with VPP never on, and the OTP as it was.
stopped() {
    [[ -e before.hex ]] || expect 0 otp read -o before.hex "${bench[@]}"
    rm -f pins.vcd
    expect "$1" otp burn "${@:3}" "${bench[@]}" --trace pins.vcd
    has err "$2"
    [[ ! -e pins.vcd ]] || ! vpp_rose || fail "VPP rose"
    expect 0 otp read -o after.hex --force "${bench[@]}"
    cmp -s before.hex after.hex || fail "the OTP changed"
}

use GDEW0102 a
expect 0 otp build starter --panel GDEW0102 -o whole.bin
head -c 700 whole.bin >short.bin
head -c 2048 /dev/zero >zeros.bin
stopped 2 short.bin short.bin "${go[@]}"
stopped 1 implausible zeros.bin "${go[@]}"
stopped 1 supply starter "${go[@]}" --sim-set vci=2.0
stopped 1 "no confirmation" starter
backup=(a.journal/sim-backup-*)
mkdir -p "blocked/${backup[0]##*/}"
stopped 2 "without a saved backup" starter "${go[@]}" --out blocked
mkdir -p closed && ln -s /nonexistent/journal closed/journal-sim.jsonl
stopped 2 "without a journal" starter "${go[@]}" --out closed
wrong=(starter "${go[@]}" --sim --panel GDEW0102 --trace pins.vcd --force --sim-set)
expect 1 otp burn "${wrong[@]}" chip=uc8151
has err "the controller is the uc8151"
! vpp_rose || fail "VPP rose"
expect 3 otp burn "${wrong[@]}" chip=ssd1680
has err "Solomon controller"
! vpp_rose || fail "VPP rose"

# A failed burn, a torn journal, a swapped panel, and the completion.
expect 1 otp burn starter "${go[@]}" "${bench[@]}" --sim-set fault=no-vpp --json
json '.outcome == "failed" and (.passed | not) and any(.verification.differences[]; .address == 0)'
expect 0 otp status "${bench[@]}" --json
json '.state == "untouched"'
printf '{"format":1,"event":"res' >>a.journal/journal-sim.jsonl
expect 1 otp burn starter "${go[@]}" "${bench[@]}" --sim-set weak_bit=1 --trace pins.vcd --force
has err "at 0x000"
vpp_rose || fail "the trace does not show VPP"
expect 0 otp status "${bench[@]}" --json
json '.state == "partial"'
has err torn
expect 0 otp status --sim --panel GDEW0102 --out a.journal --json
json '.state == "unknown"'

python3 "$here/on_terminal.py" "type '" $'y\n' "$EPDLAB" otp burn starter "${bench[@]}" >out
has out "status 1"
has out "was not 'burn GDEW0102I4FC'"
python3 "$here/on_terminal.py" "type '" $'burn GDEW0102I4FC\n' "$EPDLAB" otp burn starter "${bench[@]}" >out
has out "Cannot be undone"
has out "status 0"
# As if the process had been killed before its last entry.
sed -i '$d' a.journal/journal-sim.jsonl
expect 0 otp verify starter "${bench[@]}"
has err "is unfinished"
echo 'assert(require("epdlab").panel():verify_otp("starter", { out = "a.journal" }).passed)' >verify.lua
expect 0 run verify.lua "${bench[@]}"
has err "is unfinished"
expect 0 otp burn starter "${bench[@]}" --json
json '.plan.unfinished.state == "complete" and .outcome == "unchanged"'
expect 0 otp status "${bench[@]}" --json
json '.unfinished | not'

rm before.hex
stopped 1 "--bank 1" starter --vcom -1.5 "${go[@]}"
expect 1 otp plan starter --vcom -1.5 "${bench[@]}" --json
json '.impossible_bits[0].address == 52' # the first record's VCOM
expect 0 otp burn starter --vcom sense --bank 1 --user-id CAFE --yes "${bench[@]}" --json
json '.plan.bank == 1 and .outcome == "verified"'
expect 0 otp verify "$(jq -r .image out)" "${bench[@]}"
expect 1 otp verify starter "${bench[@]}"
has err "the controller uses bank 1"

use GDEH0213 b
rm before.hex
stopped 1 supply starter "${go[@]}" --sim-set vci=2.0
stopped 1 --accept-unverified starter --yes --internal-vpp
expect 0 otp burn --vcom sense --user-id "CA FE" --yes "${bench[@]}" --sim-set vcom=-1.5 --json
json '[.plan.steps[].name] == ["options", "vcom"]'
expect 1 otp plan --vcom -1 --user-id 01 "${bench[@]}"
has out "byte 0 of the user ID"
has out --spare-vcom

# Records without their ranges look blank, and only the journal knows of them.
expect 1 otp burn starter --yes "${bench[@]}" --sim-set burn_cut_at=0.1
echo 'return { format = 1, panel = "GDEH0213D30LT", ranges = { { waveform = "full" } } }' >other.otp
expect 1 otp burn other.otp "${go[@]}" "${bench[@]}"
has err --new-panel
expect 0 otp burn starter --yes "${bench[@]}"

expect 1 otp plan starter --sim --panel SW0213
has err "holds other waveforms"
expect 0 otp burn starter --bank 1 "${go[@]}" --sim --panel SW0213
has out "timed refresh"

echo 'return require("epdlab").panel():burn_otp { image = "starter", yes = true, label = "S7" }' >burn.lua
use GDEW0102 c
expect 1 run burn.lua "${bench[@]}"
has err --allow-otp
expect 0 run burn.lua "${bench[@]}" --allow-otp
json '.label == "S7"' c.journal/journal-sim.jsonl
