#!/usr/bin/env bash
# A unit passes with a waived check or a burn that is partly verified, and every record says so.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

burn=(station provision meter=no --sim --sim-set otp=blank --allow-otp --accept-unverified --out lot)

expect 0 "${burn[@]}" --panel SW0213E-SV01 --serial A1 --vpp-late --json
json '.outcome == "PASS" and .otp.outcome == "partly-verified" and .waived == ["vpp_late"]'
has err "PASS A1 (burn partly verified)"

unknown=(station incoming meter=no --sim --panel GDEH0213D30LT --sim-set lut_read=absent --out other)
expect 3 "${unknown[@]}" --serial C1
has out "pass --waive controller"
expect 0 "${unknown[@]}" --serial C1 --waive controller

burn+=(--panel GDEW0102I4FC --sim-set cpok=low)
expect 1 "${burn[@]}" --serial B1
has out "pass --waive hv_ready"
echo B1 >list.txt
expect 0 "${burn[@]}" --serials list.txt --slots 1 --waive hv_ready --json
json '.waived == ["hv_ready"]'
has err "(waived: the high-voltage check)"
json '.waived == ["hv_ready"] and .otp.outcome == "verified"' lot/records/B1-*-2.json

has lot/lot.csv "otp_outcome,partly-verified"
has lot/lot.csv "waived: the high-voltage check"
for source in lot lot/lot.csv; do
    expect 0 report $source -o lot.html --force --json
    json '[.groups[] | [.burns[].outcome, .waivers[].name]] | sort
        == [["partly-verified", "vpp_late"], ["verified", "hv_ready"]]'
    has lot.html "burned, but not all of it could be read back"
    has lot.html "without the high-voltage check"
done
