#!/bin/bash
# The film against the public measurements of real ink, and the figures that docs/film.md gives.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"
require_shared

expect 0 run "$TEST_SOURCE_DIR/tests/film/real_ink.lua" --sim
cat out
