#!/usr/bin/env bash
# Runs a Lua test with `epdlab run` on the virtual bench, in an empty folder. Comments in the test
# choose how:
#
#   -- panels: NAME...     once for each; "all" is one for each controller, and "recipes" those
#                          that have one (default: GDEW0102I4FC)
#   -- options: WORD...    more for the command line
#   -- needs: shared       skip without the reference material
#
# A test can also skip itself, by printing a line that starts with "skipped:" and returning.
test_file=$(realpath "$1")
support=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
# shellcheck source=tests/support/cli.sh
source "$support/cli.sh"
export LUA_PATH_5_4="$support/?.lua;;"

header() { sed -n "s/^-- $1: *//p" "$test_file" | xargs; }

read -ra panels <<<"$(header panels)"
read -ra options <<<"$(header options)"
[[ $(header needs) != shared ]] || require_shared
if [[ ${panels[0]:-} == all ]]; then
    mapfile -t panels < <(panel_for_each_chip)
    ((${#panels[@]} > 0)) || fail "the panels cannot be listed"
elif [[ ${panels[0]:-} == recipes ]]; then
    mapfile -t panels < <(find "$TEST_SOURCE_DIR/lut" -name recipe.otp -printf '%P\n' | cut -d/ -f1)
fi

for panel in "${panels[@]:-GDEW0102I4FC}"; do
    echo "== $panel"
    cd "$(mktemp -d -p "$scratch")" || exit
    expect 0 run "$test_file" --sim --panel "$panel" --out results "${options[@]}"
    cat out
    if grep -q '^skipped:' out; then
        exit 77
    fi
done
