#!/bin/bash
# Runs a JavaScript test in an empty folder of its own, which is also its state folder.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

command -v node >/dev/null || skip "Node.js is not installed"
mkdir work
cd work
XDG_STATE_HOME=$scratch/state TMPDIR=$scratch node "$@"
