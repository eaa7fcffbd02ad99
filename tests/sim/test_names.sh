#!/usr/bin/env bash
# In the virtual bench's code, only a twin's own file and the list name a controller.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

names='(ssd|uc|il)[0-9]{4}'
cd "$TEST_SOURCE_DIR/core" || exit
# The summaries of the unknowns are for users, and may name one.
grep -riE "$names|epd_chip_family" --include='*.[ch]' sim film | grep -v '^sim/unknowns.c: *"' |
    cut -d: -f1 >"$scratch/naming"
has "$scratch/naming" sim/twins.c
! grep -vE "^sim/(twins|[a-z]+/${names}[a-z]?)\.c$" "$scratch/naming" >"$scratch/out" ||
    fail "these name a controller"
