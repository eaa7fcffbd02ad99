#!/usr/bin/env bash
# The blocks of half of the manual's pages do what the pages say.
# shellcheck source=tests/docs/pages.sh
source "$TEST_SOURCE_DIR/tests/docs/pages.sh"

replay_half 1
