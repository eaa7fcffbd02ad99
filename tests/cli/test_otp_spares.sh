#!/usr/bin/env bash
# Second chances, display options and the journal's folder: where a wrong burn is easiest to ask for.
# shellcheck source=tests/support/cli.sh
source "$(dirname "$0")/../support/cli.sh"
go=(--yes --accept-unverified)

# recipe NAME PANEL KEYS
recipe() { echo "return { format = 1, panel = '$2', $3 }" >"$1"; }
use() { bench=(--sim --panel "$1" --sim-state "$2" "${@:3}"); }

# The SSD1673's selection is bit 5 of its options, which the virtual OTP keeps at 514.
use SW0213 a
recipe quick.otp SW0213E-SV01 "ranges = { { waveform = 'full', scale_time = 0.5 } }"
recipe slow.otp SW0213E-SV01 "ranges = { { waveform = 'full' } }"
cold_ms() { "$EPDLAB" show white --temperature 0 "${bench[@]}" --json | jq .busy_ms; }
factory_ms=$(cold_ms)
expect 1 otp burn quick.otp --bank 1 "${go[@]}" "${bench[@]}" --sim-set weak_bit=$((8 * 514 + 5)) --json
has err "the image was not burned"
json '[.journal[].step // empty] == ["spare_bank"]'
[[ $(cold_ms) == "$factory_ms" ]] || fail "bank 0 changed"
expect 1 otp plan quick.otp "${bench[@]}"
has err "go on with --bank 1"
expect 0 otp burn quick.otp --bank 1 "${go[@]}" "${bench[@]}" --json
expect 0 otp burn quick.otp --bank 1 "${bench[@]}" --json
json '.outcome == "unchanged"'
# There is no third chance, and asking for one spoils nothing.
expect 1 otp burn slow.otp --bank 1 "${go[@]}" "${bench[@]}"
has err "the spare is used up"
expect 0 otp verify quick.otp "${bench[@]}"

# Bank 0 can take as long as the image for bank 1, and still be another.
use SW0213 b --sim-set otp=blank
expect 0 otp plan quick.otp --bank 1 "${bench[@]}"
has out "nothing can show that the spare bank's selection took"
expect 0 otp burn quick.otp --yes "${bench[@]}"
expect 0 otp plan quick.otp --bank 1 "${bench[@]}" --json
json '[.steps[].name] == ["spare_bank", "waveforms"]'

use SW0213 c --sim-set otp=blank
expect 0 otp build quick.otp -o quick.bin
{ head -c 256 quick.bin && head -c 242 quick.bin; } >both.bin
expect 2 otp burn both.bin "${go[@]}" "${bench[@]}"
has err "fills both banks"
expect 2 otp burn --vcom -1.5 --bank 1 "${go[@]}" "${bench[@]}"
has err --spare-vcom
expect 1 otp burn quick.otp --vcom sense --yes "${bench[@]}"
has err "if one is burned already"
expect 2 otp plan --display-register 25 "${bench[@]}"
has err "select a spare"
expect 1 otp burn --display-register 05 "${go[@]}" "${bench[@]}" --json
json '.outcome == "unverifiable"'

# Register 0x37 is a byte for the spare VCOM, the display options, and the version.
use GDEH0213 d --sim-set otp=blank
expect 1 otp burn starter --display-register "00 04000000 0000" --yes "${bench[@]}"
has err "waveform 2 to display mode 2"
expect 2 otp plan --display-register 0000 "${bench[@]}"
has err "exactly 7 bytes"
expect 0 otp burn --display-register "00 00000000 12:34" --yes "${bench[@]}" -o records --label A
expect 0 otp read -o d.hex "${bench[@]}"
has out "version: 12 34"
expect 1 otp plan --display-register 00000000001230 "${bench[@]}"
has err "byte 1 of the version"

# A panel's unfinished burn outlasts the burn of another, and only in the folder that -o names.
recipe one.otp GDEH0213D30LT "settings = { source_red_v = 5 }, ranges = { { waveform = 'full' } }"
expect 1 otp burn starter --yes "${bench[@]}" -o records --label A --sim-set burn_cut_at=0.1
expect 1 otp verify starter "${bench[@]}" -o records
has err "(label A, image"
expect 0 otp status "${bench[@]}" --json
json '.state == "none"'
expect 0 otp status "${bench[@]}" -o records --json
json '.state == "partial" and .journal_path == "records/journal-sim.jsonl"'
expect 0 otp burn one.otp --yes --sim --panel GDEH0213 --sim-set otp=blank -o records --label B --new-panel
expect 1 otp plan one.otp "${bench[@]}" -o records --label A
has err "left other waveforms unfinished"
expect 0 otp burn starter --yes "${bench[@]}" -o records --label A
[[ ! -e d.journal/journal-sim.jsonl ]] || fail "a journal outside the folder"
expect 2 otp burn starter --yes --sim --panel GDEH0213 --sim-set otp=blank -o d.hex

expect 0 otp decode one.otp -o luts

use WAA0213 e --sim-set otp=blank
expect 0 otp plan --display-register "00 0002000040 00000000" "${bench[@]}"
has out "give waveform 9 to display mode 2"
expect 2 otp plan starter --display-register "00 0100000000 00000000" "${bench[@]}"
has err "another display mode"

recipe modes.otp WAA0213A2BNA6NXXX000 "ranges = { { waveform = 'full' }, { waveform = 'fast' } }"
expect 0 otp build modes.otp -o modes.bin
expect 1 otp burn modes.bin "${go[@]}" "${bench[@]}"
has err "waveform 0 (range -128 to 127.9375 C) would never play"

# Nor can a raw image hold the request to sense VCOM, only the blank that was left for it.
recipe sense.otp WAA0213A2BNA6NXXX000 "vcom_v = 'sense', ranges = { { waveform = 'full' } }"
expect 0 otp build sense.otp -o sense.bin
expect 1 otp burn sense.bin "${go[@]}" "${bench[@]}"
has err "pass --vcom"
expect 0 otp burn sense.bin --vcom sense --display-register "00 0000000040 01020304" "${go[@]}" "${bench[@]}"
expect 0 otp read -o e.hex "${bench[@]}"
has out "display_options: 00 00 00 00 40"
has out "version: 01 02 03 04"
