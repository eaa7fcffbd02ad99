#!/usr/bin/env bash
# A shift with a plan, a list and limits of the user's own, and what its report must tell.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"
cp "$TEST_SOURCE_DIR"/tests/station/lot/* .

"$EPDLAB" station line.lua --sim --panel GDEW0102I4FC --out lot --serials serials.csv \
    --limits limits.csv >out 2>&1 </dev/null && fail "a lot with faults gave status 0"
has out "the glass is cracked"
has out "epdlab: note:"
sed -n '/^Testing EP24-0001/,/^  teardown/p' out >table
lacks table "note:"

for source in lot lot/lot.csv; do
    expect 0 report $source -o lot.html --force --json
    json '.groups[0].needs_test | map(.serial[-2:]) == ["20", "22", "25", "28"]'
    json '.groups[0].retested | map([.serial, .reason[:5]])
        == [["EP24-0004", "FAIL:"], ["EP24-0012", "ERROR"]]'
    # The list gives 0017 a contrast of 32.9 / 3.53, between the file's 8.5 and 9.5.
    json '.groups[0].marginal[0] | .serial == "EP24-0017" and (.value - 9.32 | fabs) < 0.2'
    json '.groups[0].limits | INDEX(.name) | .contrast.min == 8.5 and .fast_black_l.max == 24.5'
    json ".groups[0].limits_files[0].sha256 == \"$(sha256sum <limits.csv | cut -c-64)\""
    has lot.html "4 units still need a test"
    has lot.html "Marginal values of units that passed"
    has lot.html "FAIL: contrast ratio is"
done
expect 0 report lot -o lot.html --force --json
json '.groups[0].limits | INDEX(.name) | map_values(.limits_from)
    | [.contrast, .update_ms, .fast_ms] == ["file", "profile", "plan"]'
has lot.html "<code>limits.csv</code>"
