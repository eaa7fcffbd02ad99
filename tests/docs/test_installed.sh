#!/usr/bin/env bash
# The installed manual has every page, and no dead link.
# shellcheck source=tests/cli/installed.sh
source "$TEST_SOURCE_DIR/tests/cli/installed.sh"

manual=$prefix/share/doc/epdlab
diff -r "$TEST_SOURCE_DIR/docs" "$manual/docs" >out || fail "the installed manual differs"
mapfile -t pages < <(find "$manual" -name '*.md')
links() { /usr/bin/python3 -B "$TEST_SOURCE_DIR/tests/docs/mentions.py" --links "${pages[@]}" >out; }

links || fail "an installed page has a dead link"
rm "$manual/docs/pictures/report.png"
! links || fail "a missing picture passed"
