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
        # The index leaves out the two closing frames that an SSD1683 plays with end option 0x22.
        tail_ms=0
        [[ $chip != ssd1683 ]] || ! grep -qE '^3F: 22|22( ..){5}$' "$tables/$file" || tail_ms=40
        json ".busy_ms / (${BASH_REMATCH[1]} + $tail_ms) - 1 | fabs < 0.001"
    fi
    checked=$((checked + 1))
done <"$tables/index.csv"
((checked >= 4)) || fail "only $checked tables were read"

# Rows of seven-byte groups come back byte for byte. The UC8276's are the only ones that were timed.
while IFS=, read -r file _ _ frames measured_ms tolerance_pct _; do
    expect 0 lut import "$tables/$file" --chip uc8253 -o seven.lut --force
    expect 0 lut export seven.lut --format hex
    [[ $(grep '^2[0-4]:' out) == "$(grep '^2[0-4]:' "$tables/$file")" ]] || fail "$file changed"
    expect 0 lut info seven.lut --json
    json ".frames == $frames"
    [[ -z $measured_ms ]] || json ".busy_ms / $measured_ms - 1 | 100 * fabs < $tolerance_pct"
done < <(grep '^uc82' "$tables/index.csv")

# Measured BUSY times, which include the time of the analog part where the driver asks for it.
checked=0
while IFS=, read -r file _ _ analog_ms measured_ms _; do
    chip=${file%%-*}
    grep -qx "$chip" supported || continue
    tolerance=0.02
    [[ $chip != ssd1608 ]] || tolerance=0.05
    expect 0 lut info "$tables/$file" --chip "$chip" --json
    json "(.busy_ms + $analog_ms) / $measured_ms - 1 | fabs < $tolerance"
    checked=$((checked + 1))
done <"$tables/../timing.csv"
((checked >= 7)) || fail "only $checked times were compared"

# Each Solomon table comes back byte for byte, through a waveform file.
for file in "$tables"/ssd16{08,19a,77,81,83}-*.hex; do
    name=${file##*/}
    expect 0 lut import "$file" --chip "${name%%-*}" -o "$name.lut"
    expect 0 lut export "$name.lut" --format hex
    table=$(sed -n 's/^32: //p' out)
    [[ ${#table} -gt 80 && $(sed -n 's/^32: //p;/:/!p' "$file") == "$table"* ]] || fail "$name changed"
done

# So does each row of the UC8176's and the UC8179's, and their measured times hold.
while IFS=, read -r file chip _ _ measured_ms tolerance_pct _; do
    [[ $chip == uc817[69] ]] || continue
    expect 0 lut import "$tables/$file" --chip "$chip" -o "$file.lut"
    expect 0 lut export "$file.lut" --format hex
    [[ $(grep '^..:' out | sort) == "$(sort "$tables/$file")" ]] || fail "$file changed"
    [[ $measured_ms ]] || continue
    expect 0 lut info "$file.lut" --json
    json ".busy_ms / $measured_ms - 1 | fabs < $tolerance_pct / 100"
done <"$tables/index.csv"
