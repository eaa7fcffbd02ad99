#!/bin/bash
# An option of release 0.1.0 keeps every abbreviation that it had, whatever has been added since.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"
released=$TEST_SOURCE_DIR/tests/cli/options-0.1.0.txt

expect 0 help --json
mv out now.json
# Each verb, option and prefix that was unique then, and that any option added since also has.
jq -r --rawfile released "$released" '
    ($released | split("\n")[:-1] | map(split(":") | {(.[0]): (.[1] | split(" "))}) | add) as $old
    | [$old[][]] as $any_old
    | ([.[].options[].name] - $any_old) as $anywhere
    | .[] | select($old[.name]) | .name as $verb | $old[$verb] as $had
    | ((.options | map(.name)) - $had + $anywhere) as $new
    | $had[] as $option | range(1; $option | length) | $option[:.] as $prefix
    | select(($had | map(select(startswith($prefix))) | length) == 1 and
             ($prefix | IN($any_old[]) | not) and any($new[]; startswith($prefix)))
    | "\($verb):\($option):\($prefix)"' now.json >cases
has cases "check:watch:wa"

while IFS=: read -r verb option prefix; do
    read -ra words <<<"$verb"
    # An empty value is an error that names the option.
    expect 2 "${words[@]}" "--$prefix="
    grep -qE -- "--$option (takes no|needs a) value" err || fail "$verb --$prefix is not --$option"
done <cases
jq -e --rawfile released "$released" 'map({(.name): [.options[].name]}) | add as $now
    | $released | split("\n")[:-1] | map(split(":")) | all((.[1] | split(" ")) - $now[.[0]] == [])' \
    now.json >/dev/null || fail "an option of 0.1.0 is gone"

# Before the verb too, where --y has since become an option of report.
expect 0 --y otp burn starter --sim --panel GDEW0102I4FC --sim-set otp=blank --out journal
