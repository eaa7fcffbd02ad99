#!/usr/bin/env bash
# Every example in a verb's help works.
# shellcheck source=tests/docs/pages.sh
source "$TEST_SOURCE_DIR/tests/docs/pages.sh"

replay --help-examples
