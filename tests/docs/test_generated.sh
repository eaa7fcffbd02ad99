#!/usr/bin/env bash
# Each controller has its page, the generated pages are up to date, and they leave nothing out.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

docs=$TEST_SOURCE_DIR/docs
"$TEST_SOURCE_DIR/tests/docs/make-pages" "$EPDLAB" .
{ diff evidence.md "$docs/evidence.md" && diff -r controllers "$docs/controllers"; } >out ||
    fail "a generated page is stale: run 'tests/docs/make-pages build/bin/epdlab docs'"

expect 0 chip reference
mv out reference
for page in controllers/*.md; do
    chip=$(basename "$page" .md)
    has evidence.md "($page)"
    has reference "# $chip"
    expect 0 chip commands "$chip" --json
    json "length == $(grep -c '^### 0x' "$page")"
done

# Each unknown stands in one row, with its operation, its controller and what a wrong guess costs.
expect 0 chip evidence --json
jq -e --rawfile page evidence.md '
    ($page | split("\n") | map(split(" | ") | select(length == 4))) as $rows
    | map(select(.unknown)) | length > 0 and all(. as $entry | $rows | map(select(
        (.[0] | contains("`\($entry.operation)`")) and (.[1] | split(", ") | index($entry.chip))
        and .[2] == $entry.unknown and (.[3] | startswith($entry.if_wrong)))) | length == 1)' \
    out >/dev/null || fail "evidence.md lacks an unknown, or has it twice"
