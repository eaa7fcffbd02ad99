#!/usr/bin/env bash
# A lot of 200 virtual panels with seeded faults: no escape, no false reject, and the right cause.
# shellcheck source=tests/support/cli.sh
source "$(dirname "$0")/../support/cli.sh"

INCOMING=34 PROVISIONED=6
chips=(uc8151 uc8151d uc8175 ssd1673 ssd1675 ssd1675b ssd1680)
seed=${LOT_SEED:-1}

# Sets `drawn` to a whole number from $1 to $2.
draw() {
    seed=$(((seed * 1103515245 + 12345) % 2147483648))
    drawn=$(($1 + (seed >> 8) % ($2 - $1 + 1)))
}

# What a controller cannot detect, by its datasheet, comes first.
verdict_of() {
    case "$1 $2" in
    "uc8151 broken" | "ssd1675 broken" | "ssd1680 broken") echo PASS ;; # no break check
    "ssd1673 weak-bit") echo PASS ;;                                     # no OTP read
    "ssd1673 no-hv") echo "FAIL (white|contrast)" ;;                     # no HV detector
    *none) echo PASS ;;
    *broken) echo "FAIL break" ;;
    *no-hv) echo "FAIL hv" ;;
    *low-contrast) echo "FAIL contrast" ;;
    *weak-bit) echo "FAIL burn" ;;
    *other-chip) echo "FAIL identity" ;;
    *no-vpp) echo "ERROR burn" ;;
    esac
}

# Adds a panel to serials.csv and to `wanted`: swing within 10%, VCOM within 0.1 V, and the room.
add_unit() {
    local fault=$1 settings=$2 serial=U$((++count))
    draw 90 110
    settings+=" seed=$seed swing_ms=$((swing_ms * drawn / 100))"
    draw -100 100
    settings+=" vcom=$((vcom_mv + drawn))e-3"
    draw 22 "$warmest_c"
    settings+=" temperature=$drawn"
    if [[ $fault == other-chip ]]; then
        until draw 0 6 && [[ ${chips[drawn]} != "$chip" ]]; do :; done
        settings+=" chip=${chips[drawn]}"
    else
        settings+=" fault=$fault"
    fi
    echo "$serial,$settings" >>serials.csv
    wanted[$serial]=$(verdict_of "$chip" "$fault")
}

# test_units PLAN COUNT SETTINGS FAULT...: each fault in turn.
test_units() {
    local plan=$1 units=$2 settings=$3 faults=("${@:4}") i
    echo serial,sim_set >serials.csv
    for ((i = 0; i < units; i++)); do
        add_unit "${faults[i % ${#faults[@]}]}" "$settings"
    done
    "$EPDLAB" station "$plan" --sim --panel "$panel" --out lot --serials serials.csv \
        --allow-otp --accept-unverified >out 2>err </dev/null || [[ $? == [13] ]] ||
        fail "$plan did not run on the $panel"
}

declare -A wanted
count=0
while read -r panel chip swing_ms vcom_mv warmest_c; do
    test_units incoming $INCOMING "" none broken no-hv other-chip low-contrast other-chip none
    test_units provision $PROVISIONED otp=blank none weak-bit no-vpp low-contrast no-hv other-chip
done <<END
GDEW0213Z16 uc8151 150 -600 28
GDEW0102I4FC uc8175 150 -1000 28
SW0213E-SV01 ssd1673 100 -1200 28
GDEH0213D30LT ssd1675 150 -1200 25
WAA0213A2BNA6NXXX000 ssd1680 150 -2800 28
END

find lot -name 'U*.json' -exec cat {} + | jq -s . >records
json 'length == 200 and (map(.serial) | unique | length) == 200' records
while IFS=$'\t' read -r serial verdict reason; do
    [[ $verdict =~ ^${wanted[$serial]}$ ]] ||
        fail "$serial is $verdict ($reason), not ${wanted[$serial]}"
done < <(jq -r '.[] | [.serial, ([.outcome, .cause // empty] | join(" ")), .reason] | @tsv' records)

# Only a panel that passed every check was burned, and each burn is on record.
json 'map(select(.plan.name == "provision")) | length == 30 and all(
    (.otp_journal != null) == (.outcome == "PASS" or .cause == "burn")
    and (.otp_journal == null or (.image_sha256 | length) == 64))' records

expect 1 station incoming --sim --panel GDEW0102I4FC --out blank --serial 1 --sim-set otp=blank
has out "the OTP is blank"
expect 2 station provision --sim --panel GDEW0102I4FC --out refused --serial 1
has err --allow-otp
expect 2 station incoming --sim --panel GDEW0102I4FC --out bare --serial 1 --meter none
has err "meter=no"
lacks out Testing
expect 0 station incoming meter=no --sim --panel GDEW0102I4FC --out bare --serial 2 --meter none

# A burn that rests on an assumption is refused once, before any unit: with no serials, the others start.
for panel in GDEW0213Z16:2 WAA:2 GDEW0102I4FC:0 SW0213E:0 GDEH0213:0; do
    expect "${panel#*:}" station provision --sim --panel "${panel%:*}" --allow-otp --out none </dev/null
    [[ $panel == *:0 ]] || has err "pass --accept-unverified"
done
