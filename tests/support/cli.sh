# shellcheck shell=bash
# What every black-box test sources. The test then runs in an empty folder of its own.
set -euo pipefail

: "${EPDLAB:?run this through ctest, which says where the program is}"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

fail() {
    echo "FAILED at ${BASH_SOURCE[-1]##*/}:${BASH_LINENO[-2]}: $*" >&2
    tail -n 40 out err >&2 || true
    exit 1
}

skip() {
    echo "skipped: $*"
    exit 77
}

require_shared() {
    [[ -d $TEST_SHARED_DIR/reference ]] || skip "no reference material in $TEST_SHARED_DIR"
}

# expect STATUS ARGUMENT...: runs epdlab, leaving what it wrote in the files out and err.
expect() {
    local wanted=$1 status=0
    shift
    timeout 120 "$EPDLAB" "$@" >out 2>err </dev/null || status=$?
    [[ $status == "$wanted" ]] || fail "epdlab $* gave status $status, not $wanted"
}

# Prints a shipped panel for each controller: the one with a recipe, or else the smallest.
panel_for_each_chip() {
    "$EPDLAB" panels --json | jq -r --arg recipes "$(ls "$TEST_SOURCE_DIR"/lut/*/recipe.otp)" '
        group_by(.chip)[] | min_by([(.name as $name | $recipes | contains("/\($name)/") | not),
            .width * .height]).name'
}

# has FILE TEXT, lacks FILE TEXT
has() { grep -qF -- "$2" "$1" || fail "$1 lacks '$2'"; }
lacks() { ! grep -qF -- "$2" "$1" || fail "$1 has '$2'"; }

# json FILTER [FILE]: the jq filter must be true of the file, by default out.
json() { jq -e "$1" "${2:-out}" >/dev/null || fail "not true of ${2:-out}: $1"; }
