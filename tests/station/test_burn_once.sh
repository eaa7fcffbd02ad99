#!/usr/bin/env bash
# One serial goes into one panel, and a retest of that panel burns nothing and passes.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

any=(station provision meter=no --sim --sim-set otp=blank --allow-otp --accept-unverified)
burn=("${any[@]}" --panel GDEW0102I4FC)

# burned FOLDER LIST: the serials under which VPP was raised, by the journal.
burned() {
    jq -s . "$1"/otp/journal-sim.jsonl >journal.json
    # shellcheck disable=SC2016 # jq's variable
    json '[.[] | select(.vpp_raised).attempt] as $raised
        | [.[] | select(.event == "intent" and (.attempt | IN($raised[]))).label] | sort == '"$2" \
        journal.json
}

printf '%s\n' serial SN-1 SN-2 SN-1 >dup.csv
expect 3 "${burn[@]}" --out list --serials dup.csv
has out "the serial SN-1 was burned into another panel"
burned list '["SN-1", "SN-2"]'
expect 3 "${burn[@]}" --out slots --serials dup.csv --slots 3
burned slots '["SN-1", "SN-2"]'

# The journal alone is enough, as after a kill between the burn and its record.
rm list/records/SN_2-*
expect 3 "${burn[@]}" --out list --serial SN-2
burned list '["SN-1", "SN-2"]'

# A serial whose panel failed before the burn, or took no cell, is still free.
expect 1 "${burn[@]}" --out free --serial SN-1 --sim-set fault=no-hv
expect 3 "${burn[@]}" --out free --serial SN-1 --sim-set fault=no-vpp
has out "VPP"
expect 0 "${burn[@]}" --out free --serial SN-1

status=0
printf 'y\nTotal\nSN-1\n' | "$EPDLAB" "${burn[@]}" --out piped >out 2>err || status=$?
[[ $status == 2 ]] || fail "a stray answer gave status $status"
has out "Not tested: 'y' is an answer"
burned piped '["SN-1"]'
expect 2 "${burn[@]}" --out piped --serial y

printf '%s\n' Seriennummer A001 >header.csv
expect 0 "${burn[@]}" --out headed --serials header.csv
burned headed '["A001"]'

# The option's pattern replaces the plan's.
cat >pattern.lua <<'LUA'
local plan = ...
plan:serial_pattern "EP-[0-9]{2}"
plan:step { "nothing", run = function() end }
LUA
pattern=(station pattern.lua --sim --panel GDEW0102I4FC --out pattern)
expect 0 "${pattern[@]}" --serial EP-01
expect 2 "${pattern[@]}" --serial EP-012
has err "does not match"
expect 0 "${pattern[@]}" --serial EP-012 --serial-pattern 'EP-\d+'
expect 2 "${pattern[@]}" --serials dup.csv --slots 1
has err "dup.csv:2"

# Each glass senses at the VCOM given here, and 0.1 V deeper once it is burned.
while read -r panel vcom_v; do
    printf 'name,min\nvcom_v,%s\n' "${vcom_v}4" >limits.csv
    this=("${any[@]}" --panel "$panel" --out "$panel" --serial SN-1 --limits limits.csv
        --sim-set sensed_vcom=deeper)
    expect 0 "${this[@]}" --sim-state "$panel.state"
    expect 0 "${this[@]}" --sim-state "$panel.state" --json
    json '.retest and .otp.outcome == "unchanged"'
    expect 3 "${this[@]}"
    has out "burned into another panel"
    burned "$panel" '["SN-1"]'
done <<END
GDEW0213Z16 -0.6
GDEW0102I4FC -1.0
SW0213E-SV01 -1.2
GDEH0213D30LT -1.2
WAA0213A2BNA6NXXX000 -2.8
END
