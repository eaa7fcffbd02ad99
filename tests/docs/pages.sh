# shellcheck shell=bash
# Sourced in place of support/cli.sh by the tests that check what the manual shows.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

pages=("$TEST_SOURCE_DIR"/README.md "$TEST_SOURCE_DIR"/docs/*.md)

replay() { /usr/bin/python3 -B "$TEST_SOURCE_DIR/tests/docs/replay.py" "$@"; }
mentions() { /usr/bin/python3 -B "$TEST_SOURCE_DIR/tests/docs/mentions.py" "$@"; }

# replay_half 0|1: every other page, so that two tests share the work.
replay_half() {
    local half=() i
    for ((i = $1; i < ${#pages[@]}; i += 2)); do
        half+=("${pages[i]}")
    done
    replay "${half[@]}"
}
