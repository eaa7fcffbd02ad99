#!/usr/bin/env bash
# lut info gives the frames and times of public drivers' tables for the newer controllers.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

require_shared
tables=$TEST_SHARED_DIR/reference/more/waveforms

expect 0 chip list --json
jq -r '.[].name' out >supported
checked=0
while IFS=, read -r file chip _ frames _ _ rest; do
    grep -qx "$chip" supported || continue
    expect 0 lut info "$tables/$file" --chip "$chip" --json
    json ".frames == $frames"
    if [[ $rest =~ computed\ waveform\ ms=([0-9.]+) ]]; then
        json ".busy_ms / ${BASH_REMATCH[1]} - 1 | fabs < 0.001"
    fi
    checked=$((checked + 1))
done <"$tables/index.csv"
((checked >= 4)) || fail "only $checked tables were read"
